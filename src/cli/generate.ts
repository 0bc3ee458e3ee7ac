import { openapi, pythonClient } from "../openapi/index.ts";
import { type Command, UsageError } from "./command.ts";

function onWarning(message: string): void {
  process.stderr.write(`pointsman: warning: ${message}\n`);
}

export const openapiCommand: Command = {
  summary: "Print the OpenAPI document, as JSON.",
  operands: [],
  options: {
    title: { value: "text", help: "The API's title. Default: from the app's openapiResource." },
    "api-version": { value: "text", help: "The API's version. Default: from the app's openapiResource." },
    "openapi-version": { value: "version", help: "3.1 or 3.2. Default: from the app's openapiResource, or 3.1." },
    server: { value: "url", multiple: true, help: "Where the API is served. You can repeat it." },
  },
  example: "pointsman openapi app.js --out openapi.json",
  prepare(_, values) {
    const servers = (values.server as string[] | undefined)?.map((url) => ({ url }));
    const wanted = values["openapi-version"];
    if (wanted !== undefined && wanted !== "3.1" && wanted !== "3.2") {
      throw new UsageError(`Unknown OpenAPI version "${wanted}". Use 3.1 or 3.2. Your API's version is --api-version.`);
    }
    return (app) => {
      const document = openapi(app, undefined, { version: wanted, servers, onWarning });
      const { title = document.info.title, "api-version": version = document.info.version } = values;
      return `${JSON.stringify({ ...document, info: { ...document.info, title, version } }, null, 2)}\n`;
    };
  },
};

export const python: Command = {
  summary: "Print a typed Python client, which needs only requests.",
  operands: [],
  options: { raw: { help: "Make methods return the Response, instead of returning its body or raising." } },
  example: "pointsman python app.js --out client.py",
  prepare: (_, values) => (app) => pythonClient(app, { raw: values.raw === true, onWarning }),
};
