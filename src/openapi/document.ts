import type { App } from "../index.ts";
import { Components } from "./components.ts";
import type { OpenApiDocument, OpenApiInfo, OpenApiOptions, Operation } from "./model.ts";
import { snakeCase } from "./names.ts";
import { isReserved, parametersOf } from "./parameters.ts";
import { requestBodyOf } from "./request-body.ts";
import { responsesOf } from "./responses.ts";
import { Security } from "./security.ts";
import { servedAt } from "./served-document.ts";
import type { Subject } from "./subject.ts";
import { isExtension, subjectsOf } from "./subjects.ts";

export function checkInfo(info: OpenApiInfo): void {
  if (typeof info?.title === "string" && typeof info.version === "string") return;
  throw new TypeError('info: Give a title and a version, as in { title: "Notes", version: "1.0.0" }.');
}

export function checkOptions({ version = "3.1", tags = [] }: OpenApiOptions): void {
  if (version !== "3.1" && version !== "3.2") {
    throw new TypeError('version: Give "3.1" or "3.2", the version of OpenAPI. The version of your API goes in info.');
  }
  if (!Array.isArray(tags) || !tags.every((tag) => typeof tag?.name === "string")) {
    throw new TypeError('tags: Give a list, as in [{ name: "Notes", description: "Reading and writing notes." }].');
  }
}

/** Linters and viewers expect a summary. The default is the operationId in words: "Get notes by id". */
function summaryOf({ docs, id }: Subject): string {
  return (
    docs.summary ??
    (snakeCase(id)
      .replaceAll("_", " ")
      .replace(/^./, (first) => first.toUpperCase()) ||
      id)
  );
}

function operationOf(subject: Subject, security: Security, keepsReserved: boolean): Operation {
  const { description, tags, deprecated } = subject.docs;
  const all = parametersOf(subject);
  const parameters = keepsReserved ? all : all.filter((parameter) => !isReserved(parameter));
  return {
    operationId: subject.id,
    summary: summaryOf(subject),
    description,
    tags: tags?.slice(),
    deprecated: subject.deprecation === undefined ? deprecated : true,
    security: security.requiredBy(subject, all),
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: requestBodyOf(subject),
    responses: responsesOf(subject),
  };
}

function pathsOf(subjects: Subject[], security: Security, keepsReserved: boolean): OpenApiDocument<"3.2">["paths"] {
  const paths: OpenApiDocument<"3.2">["paths"] = {};
  for (const subject of subjects) {
    const { method, template } = subject;
    const item = paths[template.path] ?? {};
    const operation = operationOf(subject, security, keepsReserved);
    if (isExtension(method)) item.additionalOperations = { ...item.additionalOperations, [method]: operation };
    else item[method.toLowerCase()] = operation;
    paths[template.path] = item;
  }
  return paths;
}

/** The tags from the options, in their order, and then any other tags that operations use. */
function tagsOf(subjects: Subject[], given: OpenApiOptions["tags"] = []): OpenApiDocument["tags"] {
  const used = new Set(subjects.flatMap(({ docs }) => docs.tags ?? []));
  for (const { name } of given) used.delete(name);
  const tags = [...given, ...Array.from(used, (name) => ({ name }))];
  return tags.length > 0 ? tags : undefined;
}

/** Returns an app's OpenAPI 3.2 document, which also describes QUERY, extension methods and stream items. */
export function openapi(
  app: App,
  info: OpenApiInfo | undefined,
  options: OpenApiOptions & { version: "3.2" },
): OpenApiDocument<"3.2">;
/**
 * Returns an app's OpenAPI document. Each operation lists the statuses that it can send. Without `info`, it uses the
 * info and options of the app's `openapiResource`, or a placeholder title and version if the app has none.
 *
 * @example writeFileSync("openapi.json", JSON.stringify(openapi(app, { title: "Notes", version: "1.0.0" })));
 */
export function openapi(app: App, info?: OpenApiInfo, options?: OpenApiOptions): OpenApiDocument;
export function openapi(app: App, info?: OpenApiInfo, options: OpenApiOptions = {}): OpenApiDocument {
  return documentOf(app, info, options, false);
}

/** The Python client has an argument for every header of a schema, even one that OpenAPI reserves. */
export function documentOf(
  app: App,
  info: OpenApiInfo | undefined,
  options: OpenApiOptions,
  keepsReserved: boolean,
): OpenApiDocument<"3.2"> {
  if (typeof app?.describe !== "function") throw new TypeError("Give the app that createApp returned.");
  if (info !== undefined) checkInfo(info);
  checkOptions(options);
  const description = app.describe();
  const allServed = info ? [] : description.routes.map(servedAt);
  const own = allServed.find((served) => served?.app() === app);
  const {
    version = own?.options.version ?? "3.1",
    servers = own?.options.servers ?? [{ url: description.basePath || "/" }],
    tags = own?.options.tags,
    onWarning = (message) => console.warn(`pointsman/openapi: ${message}`),
  } = options;

  const warnings = new Set<string>();
  const components = new Components();
  const security = new Security();
  const subjects = subjectsOf({ app: description, version, components }, (text) => warnings.add(text));
  const document = {
    openapi: `${version}.0`,
    info: info ?? own?.info ?? { title: "API", version: "0.0.0" },
    servers,
    // An operation needs no credentials unless it says so.
    security: [],
    tags: tagsOf(subjects, tags),
    paths: pathsOf(subjects, security, keepsReserved),
    components: { schemas: components.settle(), securitySchemes: security.schemes },
  };
  for (const warning of warnings) onWarning(warning);
  // A deep copy: it drops undefined values, and shares no object with the app or between two parts of the document.
  return JSON.parse(JSON.stringify(document));
}
