// The resources that serve the document and its reference page.
import {
  type App,
  type Context,
  type Definition,
  etagFromBody,
  type Resource,
  type RouteDescription,
  resource,
  werrorWith,
} from "../index.ts";
import { checkInfo, checkOptions, openapi } from "./document.ts";
import type { OpenApiDocument, OpenApiInfo, OpenApiOptions } from "./model.ts";
import { marked, type ServedDocument, servedAt, servedByAny } from "./served-document.ts";
import { DOCUMENT, POLICY, viewerFiles } from "./viewer.ts";

/** The prefix before a route in the request's path, or `undefined` if the path does not end with that route. */
function before(route: RouteDescription, { path, dispatchPath }: Context["request"]): string | undefined {
  const pattern = route.segments.filter(
    (one) => one.kind === "parameter" || (one.kind === "literal" && one.text !== ""),
  );
  const segments = path.split("/").filter((segment) => segment !== "");
  const start = segments.length - dispatchPath.length - pattern.length;
  const fits = (segment: (typeof pattern)[number], index: number): boolean =>
    segment.kind !== "literal" || segment.text === decodeURIComponent(segments[start + index] as string);
  return start >= 0 && pattern.every(fits) ? ["", ...segments.slice(0, start)].join("/") : undefined;
}

/** The document. If a host such as Express has mounted the app under a prefix, that prefix is its server. */
function documentFor(served: ServedDocument, { request }: Context): OpenApiDocument {
  const document = served.document();
  if (served.options.servers !== undefined || request.contextPath === "") return document;
  const [url] = served
    .routes()
    .flatMap((route) => before(route, request) ?? [])
    .sort((a, b) => a.length - b.length);
  return url ? { ...document, servers: [{ url }] } : document;
}

/** As bytes, which neither an `output` in the app's defaults nor a codec of the app's can change. */
function bytesFor(served: ServedDocument, ctx: Context): Buffer {
  return Buffer.from(JSON.stringify(documentFor(served, ctx)));
}

/**
 * The app's defaults decide who may read the document. Those that describe a response were written for the app's own
 * resources, so each of them is replaced here.
 */
const REPRESENTATION = {
  allowedMethods: ["GET"],
  languagesProvided: [],
  charsetsProvided: [],
  encodingsProvided: ["gzip"],
  generateETag: etagFromBody,
  lastModified: () => undefined,
  expires: () => undefined,
  cacheControl: "no-cache",
  multipleChoices: false,
  reuseBodies: false,
} satisfies Definition;

function once<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= make();
    return value;
  };
}

/**
 * Returns a resource that serves an app's OpenAPI document as JSON. It takes a function that returns the app, so that
 * the resource can be one of that app's own routes.
 *
 * @example const app: App = createApp({ ...routes, "/openapi.json": openapiResource(() => app, info) });
 */
export function openapiResource(
  app: () => App,
  info: OpenApiInfo,
  options: OpenApiOptions = {},
): Resource & Readonly<Definition> {
  if (typeof app !== "function") throw new TypeError("openapiResource: Give a function, as in () => app.");
  checkInfo(info);
  checkOptions(options);
  const served: ServedDocument = {
    app,
    info,
    options,
    document: once(() => openapi(app(), info, options)),
    routes: once(() => {
      const { routes } = app().describe();
      return routes.filter((route) => servedAt(route) === served);
    }),
  };
  return resource({
    docs: { hidden: true },
    ...REPRESENTATION,
    contentTypesProvided: { "application/json": marked((ctx: Context) => bytesFor(served, ctx), served) },
  });
}

/**
 * Returns a resource that shows the document of an `openapiResource` in Swagger UI. It serves all of the page's files
 * from its one route, and has the same guards as the document. You need to install swagger-ui-dist.
 *
 * @example createApp({ ...routes, "/openapi.json": document, "/docs": referenceResource(document) });
 */
export function referenceResource(document: Resource): Resource & Readonly<Definition> {
  const entries = document as Definition | undefined;
  const served = servedByAny(Object.values(entries?.contentTypesProvided ?? {}));
  if (served === undefined) throw new TypeError("referenceResource: Give the resource that openapiResource returned.");
  const files = viewerFiles(served.info.title);
  // An unknown file is refused here, since the document's own `resourceExists` may be one of its guards.
  function render(ctx: Context): unknown {
    const name = new URLSearchParams(ctx.request.queryString).get("file") ?? "";
    ctx.response.headers.set("content-security-policy", POLICY);
    if (name !== DOCUMENT) return files(name) ?? werrorWith(404, "The API reference has no such file.");
    return new Blob([bytesFor(served as ServedDocument, ctx)], { type: "application/json" });
  }
  return resource({
    ...entries,
    contentTypesProvided: { "*/*": marked(render, served) },
  }) as Resource & Readonly<Definition>;
}
