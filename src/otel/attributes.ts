// What OpenTelemetry's semantic conventions for HTTP ask of a server span.
import type { Attributes } from "@opentelemetry/api";
import { memberOf } from "../base/errors.ts";
import { insideOf } from "../base/inside.ts";
import type { Context } from "../index.ts";

/** A client can make up any method, and each would be a series of its own in every metric. */
const OTHER = "_OTHER";

const STANDARD_METHODS = "CONNECT,DELETE,GET,HEAD,OPTIONS,PATCH,POST,PUT,QUERY,TRACE";

/** The conventions name this variable, and have it replace the whole list. */
export function knownMethods(): ReadonlySet<string> {
  const list = globalThis.process?.env.OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS || STANDARD_METHODS;
  return new Set(list.split(",").map((method) => method.trim()));
}

/** With `basePath`. A host's mount path is left out, since it may hold a parameter's value. */
export function routeOf(ctx: Context): string | undefined {
  return ctx.route && (insideOf(ctx)?.basePath ?? "") + ctx.route;
}

export function spanName(method: string | undefined, route: string | undefined): string {
  return route === undefined ? (method ?? "HTTP") : `${method ?? "HTTP"} ${route}`;
}

function serverOf({ host }: Context["request"], scheme: string): Attributes {
  const origin = `${scheme}://${host}`;
  if (host === undefined || !URL.canParse(origin)) return {};
  const { hostname, port } = new URL(origin);
  return {
    "server.address": hostname.replace(/^\[|\]$/g, ""),
    "server.port": Number(port) || (scheme === "https" ? 443 : 80),
  };
}

/** `method` is `undefined` if it is not a known one. `url.query` is left out, since a query may hold a secret. */
export function requestAttributes({ request }: Context, method: string | undefined): Attributes {
  const scheme = request.secure ? "https" : "http";
  return {
    "http.request.method": method ?? OTHER,
    "http.request.method_original": method === undefined ? request.method : undefined,
    "url.path": request.path,
    "url.scheme": scheme,
    ...serverOf(request, scheme),
    "client.address": request.remoteAddress,
    "user_agent.original": request.headers.get("user-agent"),
  };
}

/** An exception's class. Many classes never set `name`, and a bundler may have taken the constructor's. */
export function errorTypeOf(error: unknown): string {
  const name = memberOf(error, "name");
  const type = name === "Error" ? (memberOf(error, "constructor") as { name?: unknown } | undefined)?.name : name;
  return typeof type === "string" && type !== "" ? type : OTHER;
}
