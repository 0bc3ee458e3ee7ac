import type { Awaitable } from "../../base/eventual.ts";
import { decodeSegment, encodeSegment, encodeUri, localReference } from "../../http/uri.ts";
import type { InputContext, RawHeaders, RawParams, RawQuery } from "./context.ts";

/** Segments, which are percent-encoded, or a path. Either follows the request's path, unless it starts with `/`. */
export type CreatePath = string | readonly (string | number | bigint)[];

/** What a POST does, as the graph reads it. */
export type PostPlan =
  | { readonly create: CreatePath; readonly process?: undefined; readonly redirect: boolean }
  | { readonly create?: undefined; readonly process: (ctx: never) => unknown; readonly redirect: boolean };

/**
 * The answer to `postAction`. It is a function of `ctx`, since only then does TypeScript infer the context of a
 * `postProcess` callback from the rest of the definition.
 */
export type PostAction<Ctx> = (ctx: Ctx) => PostPlan;

const PLAN = Symbol.for("pointsman.postPlan");

function action<Ctx>(plan: PostPlan): PostAction<Ctx> {
  const marked = Object.assign(plan, { [PLAN]: plan });
  return Object.assign(() => marked, { [PLAN]: marked });
}

export function planOf(value: unknown): PostPlan | undefined {
  return (value as { [PLAN]?: PostPlan } | null | undefined)?.[PLAN];
}

function creating(path: CreatePath, redirect: boolean): PostAction<unknown> {
  const isSegment = (segment: unknown): boolean =>
    ["string", "number", "bigint"].includes(typeof segment) && !/^\.{0,2}$/.test(String(segment));
  if (typeof path === "string" ? path !== "" : Array.isArray(path) && path.length > 0 && path.every(isSegment)) {
    return action({ create: path, redirect });
  }
  throw new TypeError('postCreate takes a path, or a list of segments of which none is "", "." or "..".');
}

function processing<Ctx>(process: (ctx: Ctx) => unknown, redirect: boolean): PostAction<Ctx> {
  if (typeof process !== "function") throw new TypeError("postProcess takes a function of ctx.");
  return action({ process, redirect });
}

/**
 * For `postAction`: names the new resource in `Location` and `ctx.request.dispatchPath`, and then runs the function
 * in `contentTypesAccepted`. The response is 201.
 *
 * @example postAction: () => postCreate([crypto.randomUUID()])
 */
export function postCreate(path: CreatePath): PostAction<unknown> {
  return creating(path, false);
}

/**
 * Like `postCreate`, but the response is 303, which sends a browser to the new resource.
 *
 * @example postAction: () => postCreateRedir(`/notes/${crypto.randomUUID()}`)
 */
export function postCreateRedir(path: CreatePath): PostAction<unknown> {
  return creating(path, true);
}

// These two name each part of the context: as one type, it would be inferred only where a definition gives every part.

/**
 * For `postAction`: runs this function in place of the one in `contentTypesAccepted`. It may return a reply.
 *
 * @example postAction: postProcess(() => accepted({ state: "queued" }))
 */
export function postProcess<
  Params = RawParams,
  Query = RawQuery,
  Headers = RawHeaders,
  Principal = object | true,
  Entity = unknown,
  Input = unknown,
>(
  process: (ctx: InputContext<Params, Query, Headers, Principal, Entity, Input>) => unknown,
): PostAction<InputContext<Params, Query, Headers, Principal, Entity, Input>> {
  return processing(process, false);
}

/**
 * Like `postProcess`, but the response is 303 to the URI that the function returns.
 *
 * @example postAction: postProcessRedir(() => "/notes")
 */
export function postProcessRedir<
  Params = RawParams,
  Query = RawQuery,
  Headers = RawHeaders,
  Principal = object | true,
  Entity = unknown,
  Input = unknown,
>(
  process: (ctx: InputContext<Params, Query, Headers, Principal, Entity, Input>) => Awaitable<string | URL>,
): PostAction<InputContext<Params, Query, Headers, Principal, Entity, Input>> {
  return processing(process, true);
}

/** Where `postCreate` puts the new resource, and the segments that it was given. */
export function resolveCreatePath(requestPath: string, path: CreatePath): { location: string; segments: string[] } {
  const encoded =
    typeof path === "string" ? encodeUri(path) : path.map((part) => encodeSegment(String(part))).join("/");
  const location = localReference(encoded.startsWith("/") ? encoded : `${requestPath.replace(/\/$/, "")}/${encoded}`);
  const segments = encoded.replace(/[?#].*/, "").split("/");
  return { location, segments: segments.filter((segment) => segment !== "").map(decodeSegment) };
}
