import type { App, OperationDescription, RouteDescription } from "../index.ts";
import { requestBodyOf } from "./bodies.ts";
import { Components } from "./components.ts";
import { docsOf } from "./docs.ts";
import type { OpenApiDocument, OpenApiInfo, Operation } from "./model.ts";
import { Names } from "./names.ts";
import { parametersOf } from "./parameters.ts";
import { templateOf } from "./paths.ts";
import { responsesOf } from "./responses.ts";
import { Security } from "./security.ts";
import { servedDocumentOf } from "./served-document.ts";
import type { Subject } from "./subject.ts";

/** The options of `openapi` and `openapiResource`. */
export interface OpenApiOptions {
  /** Where the API is served. Default: beside the document. */
  servers?: readonly { url: string; description?: string }[];
  /** Is told, by route and key, what the document cannot say. Default: print it to standard error. */
  onWarning?: (message: string) => void;
}

export function checkInfo(info: OpenApiInfo): void {
  if (typeof info?.title === "string" && typeof info.version === "string") return;
  throw new TypeError('info: Give a title and a version, as in { title: "Notes", version: "1.0.0" }.');
}

/** HEAD goes without saying beside GET, and OPTIONS always. Unknown methods are those that something performs. */
function listedOperations({ methods, definition, operations }: RouteDescription): OperationDescription[] {
  const { contentTypesAccepted, postAction, patchTypesAccepted, deleteResource } = definition;
  const performers: Record<string, unknown> = {
    GET: true,
    POST: contentTypesAccepted ?? postAction,
    PUT: contentTypesAccepted,
    PATCH: patchTypesAccepted,
    DELETE: deleteResource,
  };
  return operations.filter(({ method }) => {
    if (methods === undefined) return performers[method] !== undefined;
    return method !== "OPTIONS" && (method !== "HEAD" || !methods.includes("GET"));
  });
}

function subjectsOf(route: RouteDescription, components: Components, report: (message: string) => void): Subject[] {
  const warn = (message: string): void => report(`${route.route}: ${message}`);
  const { path, words } = templateOf(route.route);
  return listedOperations(route).flatMap((operation) => {
    const { docs, unknownKeys } = docsOf(route, operation);
    if (docs.hidden) return [];
    for (const key of unknownKeys) warn(`docs has "${key}" where it means nothing. Check its spelling and its place.`);
    if (route.methods === undefined) {
      warn("allowedMethods is a callback, so each method that something performs is listed. Give a list to be exact.");
    }
    const id = docs.operationId ?? `${operation.method.toLowerCase()}_${words}`;
    return { ...route, ...operation, path, id, docs, components, warn };
  });
}

/** OpenAPI cannot tell `/files/*` from `/files/:name`, and forbids a document to have both. */
function withoutAmbiguousPaths(subjects: Subject[]): Subject[] {
  const shapeOf = ({ path }: Subject): string => path.replace(/\{\w+\}/g, "{}");
  const exact = new Map(subjects.filter(({ route }) => !route.endsWith("*")).map((one) => [shapeOf(one), one.route]));
  return subjects.filter((subject) => {
    const other = exact.get(shapeOf(subject)) ?? subject.route;
    if (other !== subject.route) subject.warn(`It is left out, since OpenAPI cannot tell it from ${other}.`);
    return other === subject.route;
  });
}

/** The names that `docs` gives are handed out first. */
function makeIdsUnique(subjects: Subject[]): void {
  const ids = new Names();
  for (const subject of subjects.toSorted((a, b) => Number(!a.docs.operationId) - Number(!b.docs.operationId))) {
    const id = ids.claim(subject.id);
    if (id !== subject.id && subject.docs.operationId) {
      subject.warn(`The operationId "${subject.id}" is taken, so that of ${subject.method} is "${id}".`);
    }
    subject.id = id;
  }
}

function operationOf(subject: Subject, security: Security): Operation {
  const { summary, description, tags, deprecated } = subject.docs;
  const parameters = parametersOf(subject);
  return {
    operationId: subject.id,
    summary,
    description,
    tags: tags?.slice(),
    deprecated,
    security: security.requiredBy(subject),
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: requestBodyOf(subject),
    responses: responsesOf(subject),
  };
}

/**
 * Describes an app in OpenAPI 3.1. Each operation lists the statuses that its graph can reach, and no others. With no
 * `info`, it is that of the app's own `openapiResource`, or else a placeholder.
 *
 * @example writeFileSync("openapi.json", JSON.stringify(openapi(app, { title: "Notes", version: "1.0.0" })));
 */
export function openapi(app: App, info?: OpenApiInfo, options: OpenApiOptions = {}): OpenApiDocument {
  if (typeof app?.describe !== "function") throw new TypeError("Give the app that createApp returned.");
  if (info !== undefined) checkInfo(info);
  const { routes } = app.describe();
  const allServed = info ? [] : routes.map(({ definition }) => servedDocumentOf(definition));
  const own = allServed.find((served) => served?.app() === app);
  const { servers = own?.servers, onWarning = (message) => console.warn(`pointsman/openapi: ${message}`) } = options;

  const warnings = new Set<string>();
  const components = new Components();
  const security = new Security();
  const subjects = withoutAmbiguousPaths(
    routes.flatMap((route) => subjectsOf(route, components, (text) => warnings.add(text))),
  );
  makeIdsUnique(subjects);
  const paths: OpenApiDocument["paths"] = {};
  for (const subject of subjects) {
    paths[subject.path] = { ...paths[subject.path], [subject.method.toLowerCase()]: operationOf(subject, security) };
  }
  const document = {
    openapi: "3.1.0",
    info: info ?? own?.info ?? { title: "API", version: "0.0.0" },
    servers,
    paths,
    components: { schemas: components.settle(), securitySchemes: security.schemes },
  };
  for (const warning of warnings) onWarning(warning);
  // Drops what is undefined, and leaves no object shared with the app or between two places.
  return JSON.parse(JSON.stringify(document));
}
