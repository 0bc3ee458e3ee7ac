import { openapi, pythonClient } from "../openapi/index.ts";
import type { Command } from "./command.ts";

function onWarning(message: string): void {
  process.stderr.write(`pointsman: warning: ${message}\n`);
}

export const openapiCommand: Command = {
  summary: "Print the OpenAPI 3.1 document, as JSON.",
  operands: [],
  options: {
    title: { value: "text", help: "The API's title. Default: that of the app's openapiResource." },
    "api-version": { value: "text", help: "The API's version. Default: that of the app's openapiResource." },
    server: { value: "url", multiple: true, help: "Where the API is served. It may be repeated." },
  },
  example: "pointsman openapi app.js --out openapi.json",
  prepare: (_, values) => (app) => {
    const servers = (values.server as string[] | undefined)?.map((url) => ({ url }));
    const document = openapi(app, undefined, { servers, onWarning });
    const { title = document.info.title, "api-version": version = document.info.version } = values;
    return `${JSON.stringify({ ...document, info: { ...document.info, title, version } }, null, 2)}\n`;
  },
};

export const python: Command = {
  summary: "Print a typed Python client, which needs only requests.",
  operands: [],
  options: { raw: { help: "Have methods return the Response, in place of its body or an error." } },
  example: "pointsman python app.js --out client.py",
  prepare: (_, values) => (app) => pythonClient(app, { raw: values.raw === true, onWarning }),
};
