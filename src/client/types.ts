import type { Address, Body, Method, PageChoice, ResourceAt, RoutesFor, RoutesHaving, SentBy } from "./endpoints.ts";
import type { DataOf, ErrorsOf, ItemOf, RowOf } from "./responses.ts";

// An interface would not fit the index signature of a plain `Problem`.
type ProblemMembers = {
  title: string;
  status: number;
  detail?: string;
  /** Each place where the request does not fit a schema. */
  errors?: { in: "params" | "query" | "headers" | "body"; pointer: string; detail: string }[];
};

type KeyProblem = `urn:pointsman:problem:idempotency-${"key-in-flight" | "outcome-unknown"}`;

/** What went wrong (RFC 9457). Where a resource lists `errors`, comparing `type` narrows it to one of them. */
export type Problem<Listed = never> = [Listed] extends [never]
  ? ProblemMembers & { type: string; [member: string]: unknown }
  : ProblemMembers & (Listed | { type: "about:blank" | KeyProblem });

interface Head {
  status: number;
  headers: Headers;
  /** Give it to a write as `ifMatch`. */
  etag: string | undefined;
  /** In a paged list: the `cursor` of the next page, if there is one. */
  next?: string | undefined;
}

/** A response. Test `ok` to have its `data` or its `problem`. */
export type Result<Data, Listed = never> =
  | (Head & { ok: true; data: Data; problem?: undefined })
  | (Head & { ok: false; problem: Problem<Listed>; data?: undefined });

/** An item of a stream, with the `id` and `name` that its event had. */
export interface StreamEvent<Data> {
  data: Data;
  id: string | undefined;
  name: string | undefined;
}

type HeaderValues = Headers | Readonly<Record<string, string | undefined>>;

/** What `createClient` takes beside the URL. */
export interface ClientOptions {
  /** Headers for every request. A function is asked for each attempt, so it can give a token that changes. */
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

// An alias, so that a user's declarations need not name it.
type CallOptions = {
  /** The `etag` of the version that was read. If that is no longer current: 412. */
  readonly ifMatch?: string | undefined;
  /** Makes a write safe to retry, on a resource that has `idempotency`. `true` makes a new key. */
  readonly idempotencyKey?: string | boolean | undefined;
  readonly retries?: number;
  readonly signal?: AbortSignal | undefined;
};

/** A call, of any types at all. */
export interface AnyCall extends CallOptions {
  readonly params?: Readonly<Record<string, unknown>>;
  readonly query?: Readonly<Record<string, unknown>>;
  readonly headers?: Readonly<Record<string, unknown>>;
  readonly input?: unknown;
  readonly attempts?: number;
  readonly method?: string;
  readonly sort?: string | undefined;
  readonly size?: number | undefined;
  readonly cursor?: string | undefined;
  /** For `pointsman/tanstack`: this watch joins no other, whose state may be older than a read that has just ended. */
  readonly "~fresh"?: boolean;
}

/** The second argument may be left out where nothing in it is required. */
export type Rest<Call> = Record<never, never> extends Call ? [call?: Call] : [call: Call];

/** All that a call of one method may have. As a conditional type, it leaves no name in a user's declarations. */
export type CallOf<Route, Resource, Name extends Method> = [Name] extends [unknown]
  ? Address<Route, Resource, Name> & Body<Resource, Name> & PageChoice<Resource, Name> & CallOptions
  : never;

/** A call whose `method` is GET unless it says otherwise. */
export type CallBy<Route, Resource, Name extends Method> = CallOf<Route, Resource, Name> & { readonly method?: Name };

type NoRoute<Routes, Name extends string> = unknown extends Routes
  ? "Give the routes' type, as in createClient<typeof routes>(url)."
  : `No route allows ${Name}.`;

/** A route that is not known is compared with those that are, so that the error is about it, and lists them. */
type Known<Route, Allowed, Otherwise> = Route extends Allowed ? Route : [Allowed] extends [never] ? Otherwise : Allowed;

type Send<Routes, Name extends Method> = <Route extends string>(
  route: Known<Route, RoutesFor<Routes, Name>, NoRoute<Routes, Name>>,
  ...rest: [Route] extends [RoutesFor<Routes, Name>]
    ? Rest<CallOf<Route, ResourceAt<Routes, Route>, Name>>
    : [call?: unknown]
) => Promise<Result<DataOf<ResourceAt<Routes, Route>, Name>, ErrorsOf<ResourceAt<Routes, Route>, Name>>>;

/** For a method that is inferred too. `RoutesFor` would go through every route again for each such call. */
type ByMethod<Routes> = {
  GET: RoutesFor<Routes, "GET">;
  QUERY: RoutesFor<Routes, "QUERY">;
  POST: RoutesFor<Routes, "POST">;
  PUT: RoutesFor<Routes, "PUT">;
  PATCH: RoutesFor<Routes, "PATCH">;
};

export type Lists<Routes> = {
  GET: RoutesHaving<Routes, "GET", "paging">;
  QUERY: RoutesHaving<Routes, "QUERY", "paging">;
};

/** What `createClient` returns. Each method's first argument is the route as it is written, prefixes included. */
export interface Client<Routes> {
  get: Send<Routes, "GET">;
  query: Send<Routes, "QUERY">;
  post: Send<Routes, "POST">;
  put: Send<Routes, "PUT">;
  patch: Send<Routes, "PATCH">;
  delete: Send<Routes, "DELETE">;
  /**
   * Reads the resource, applies `change`, and writes the result with If-Match, by PUT or by the `method` PATCH. If someone
   * else has written meanwhile, it starts again, so `change` may run more than once. It throws if there is no strong ETag.
   */
  update<Route extends RoutesFor<Routes, "GET"> & ByMethod<Routes>[Name], Name extends "PUT" | "PATCH" = "PUT">(
    route: Route,
    call: Address<Route, ResourceAt<Routes, Route>, "GET"> &
      Omit<CallOptions, "ifMatch"> & { readonly attempts?: number; readonly method?: Name },
    change: (
      now: DataOf<ResourceAt<Routes, Route>, "GET">,
    ) => SentBy<ResourceAt<Routes, Route>, Name> | Promise<SentBy<ResourceAt<Routes, Route>, Name>>,
  ): Promise<
    Result<
      DataOf<ResourceAt<Routes, Route>, Name>,
      ErrorsOf<ResourceAt<Routes, Route>, "GET"> | ErrorsOf<ResourceAt<Routes, Route>, Name>
    >
  >;
  /** Iterates the items of a paged list, and fetches each page when it is needed. An HTTP error throws a `ProblemError`. */
  list<Route extends Lists<Routes>[Name], Name extends "GET" | "QUERY" = "GET">(
    route: Route,
    ...rest: Rest<CallBy<Route, ResourceAt<Routes, Route>, Name>>
  ): AsyncGenerator<RowOf<DataOf<ResourceAt<Routes, Route>, Name>>, void, undefined>;
  /**
   * Iterates the states of a live resource, as results like those of `get`. The first is the current one. It ends after a
   * 4xx, and reconnects after any other failure.
   */
  watch<Route extends RoutesHaving<Routes, "GET", "live">>(
    route: Route,
    ...rest: Rest<CallOf<Route, ResourceAt<Routes, Route>, "GET">>
  ): AsyncGenerator<
    Result<DataOf<ResourceAt<Routes, Route>, "GET">, ErrorsOf<ResourceAt<Routes, Route>, "GET">>,
    void,
    undefined
  >;
  /**
   * Iterates the items of a stream. Events that have ids are resumed after a lost connection, unless the `method` is POST.
   * An HTTP error, or a problem that the stream sends, throws a `ProblemError`.
   */
  stream<Route extends ByMethod<Routes>[Name], Name extends "GET" | "QUERY" | "POST" = "GET">(
    route: Route,
    ...rest: Rest<CallBy<Route, ResourceAt<Routes, Route>, Name>>
  ): AsyncGenerator<ItemOf<ResourceAt<Routes, Route>, Name>, void, undefined>;
  /** Like `stream`, but gives each item with its event's `id` and `name`. */
  events<Route extends ByMethod<Routes>[Name], Name extends "GET" | "QUERY" | "POST" = "GET">(
    route: Route,
    ...rest: Rest<CallBy<Route, ResourceAt<Routes, Route>, Name>>
  ): AsyncGenerator<StreamEvent<ItemOf<ResourceAt<Routes, Route>, Name>>, void, undefined>;
}
