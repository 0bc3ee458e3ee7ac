import type { Address, Body, DataOf, ErrorsOf, InputOf, ItemOf, ResourceAt, RoutesFor } from "./endpoints.ts";

interface ProblemMembers {
  title: string;
  status: number;
  detail?: string;
  /** Each place where the request does not fit a schema. */
  errors?: { in: "params" | "query" | "headers" | "body"; pointer: string; detail: string }[];
}

/** What went wrong (RFC 9457). Where a resource lists `errors`, comparing `type` narrows it to one of them. */
export type Problem<Listed = never> = [Listed] extends [never]
  ? ProblemMembers & { type: string; [member: string]: unknown }
  : ProblemMembers & (Listed | { type: "about:blank" | "urn:pointsman:problem:idempotency-key-in-flight" });

interface Head {
  status: number;
  headers: Headers;
  /** Give it to a write as `ifMatch`. */
  etag: string | undefined;
}

/** A response. Test `ok` to have its `data` or its `problem`. */
export type Result<Data, Listed = never> =
  | (Head & { ok: true; data: Data; problem?: undefined })
  | (Head & { ok: false; problem: Problem<Listed>; data?: undefined });

type HeaderValues = Headers | Readonly<Record<string, string | undefined>>;

/** What `createClient` takes beside the URL. */
export interface ClientOptions {
  /** Headers for every request. A function is asked each time, so it can give a token that changes. */
  headers?: HeaderValues | (() => HeaderValues | Promise<HeaderValues>);
  /** What sends the requests. With `app.fetch`, no socket is used. Default: the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** Whether a browser sends cookies to another origin, as in `fetch`. */
  credentials?: "omit" | "same-origin" | "include";
  /**
   * How often to send a read, or a write that has a key, again after a network failure, 429 or 503. Default: 2,
   * and 10 for a stream that reconnects.
   */
  retries?: number;
  /** How often `update` tries before it gives the 412. Default: 10. */
  attempts?: number;
}

interface CallOptions {
  /** The `etag` of the version that was read. If that is no longer current: 412. */
  readonly ifMatch?: string | undefined;
  /** Makes a write safe to retry, on a resource that has `idempotency`. `true` makes a new key. */
  readonly idempotencyKey?: string | boolean | undefined;
  readonly retries?: number;
  readonly signal?: AbortSignal | undefined;
}

/** A call, of any types at all. */
export interface AnyCall extends CallOptions {
  readonly params?: Readonly<Record<string, unknown>>;
  readonly query?: Readonly<Record<string, unknown>>;
  readonly headers?: Readonly<Record<string, unknown>>;
  readonly input?: unknown;
  readonly attempts?: number;
}

/** The second argument may be left out where nothing in it is required. */
type Rest<Call> = Record<never, never> extends Call ? [call?: Call] : [call: Call];

type Method = "GET" | "QUERY" | "POST" | "PUT" | "PATCH" | "DELETE";

type NoRoute<Routes, Name extends string> = unknown extends Routes
  ? "Give the routes' type, as in createClient<typeof routes>(url)."
  : `No route allows ${Name}.`;

/** A route that is not known is compared with those that are, so that the error is about it, and lists them. */
type Known<Route, Allowed, Otherwise> = Route extends Allowed ? Route : [Allowed] extends [never] ? Otherwise : Allowed;

type Send<Routes, Name extends Method> = <Route extends string>(
  route: Known<Route, RoutesFor<Routes, Name>, NoRoute<Routes, Name>>,
  ...rest: [Route] extends [RoutesFor<Routes, Name>]
    ? Rest<Address<Route, ResourceAt<Routes, Route>, Name> & Body<ResourceAt<Routes, Route>, Name> & CallOptions>
    : [call?: unknown]
) => Promise<Result<DataOf<ResourceAt<Routes, Route>, Name>, ErrorsOf<ResourceAt<Routes, Route>, Name>>>;

/** What `createClient` returns. Each method's first argument is the route as it is written, prefixes included. */
export interface Client<Routes> {
  get: Send<Routes, "GET">;
  query: Send<Routes, "QUERY">;
  post: Send<Routes, "POST">;
  put: Send<Routes, "PUT">;
  patch: Send<Routes, "PATCH">;
  delete: Send<Routes, "DELETE">;
  /**
   * Reads the resource, applies `change`, and PUTs the result with If-Match. If someone else has written meanwhile, it
   * starts again, so `change` may run more than once. It throws if the resource has no strong ETag.
   */
  update<Route extends RoutesFor<Routes, "GET"> & RoutesFor<Routes, "PUT">>(
    route: Route,
    call: Address<Route, ResourceAt<Routes, Route>, "GET"> &
      Omit<CallOptions, "ifMatch"> & { readonly attempts?: number },
    change: (
      now: DataOf<ResourceAt<Routes, Route>, "GET">,
    ) => InputOf<ResourceAt<Routes, Route>, "PUT"> | Promise<InputOf<ResourceAt<Routes, Route>, "PUT">>,
  ): Promise<
    Result<
      DataOf<ResourceAt<Routes, Route>, "PUT">,
      ErrorsOf<ResourceAt<Routes, Route>, "GET"> | ErrorsOf<ResourceAt<Routes, Route>, "PUT">
    >
  >;
  /**
   * Iterates the items of a stream. Events that have ids are resumed after a lost connection. An HTTP error throws an
   * error that has a `problem`.
   */
  stream<Route extends RoutesFor<Routes, "GET">>(
    route: Route,
    ...rest: Rest<Address<Route, ResourceAt<Routes, Route>, "GET"> & Pick<CallOptions, "retries" | "signal">>
  ): AsyncGenerator<ItemOf<ResourceAt<Routes, Route>>, void, undefined>;
}
