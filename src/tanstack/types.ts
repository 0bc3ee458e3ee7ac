import type { DataTag, InfiniteData } from "@tanstack/query-core";
import type { Method, ResourceAt, RoutesFor, RoutesHaving } from "../client/endpoints.ts";
import type { Problem } from "../client/index.ts";
import type { DataOf, ErrorsOf } from "../client/responses.ts";
import type { CallBy, CallOf, Lists, Rest } from "../client/types.ts";

type Key = readonly string[];

/** A `ProblemError`, whose problem narrows by the route's `errors`. */
type Failure<Listed> = Error & { readonly problem: Problem<Listed> };

/** The cursor of a page, and once it has come, that of the next. */
type PageParam = { cursor?: string | undefined; next?: string | undefined };

/** For `useQuery`, `useSuspenseQuery` and `fetchQuery`. */
export interface ReadOptions<Data, Listed> {
  queryKey: DataTag<Key, Data, Failure<Listed>>;
  queryFn(context: { signal: AbortSignal }): Promise<Data>;
  /** It is `false`, since the client retries. TanStack Query takes the type of `error` from here. */
  retry: false | ((failures: number, error: Failure<Listed>) => boolean);
}

/** For `useInfiniteQuery`. Each page is an array of items. */
export interface ListOptions<Page, Listed> {
  queryKey: DataTag<Key, InfiniteData<Page, PageParam>, Failure<Listed>>;
  queryFn(context: { signal: AbortSignal; pageParam: PageParam }): Promise<Page>;
  initialPageParam: PageParam;
  getNextPageParam(page: Page, pages: Page[], param: PageParam): PageParam | undefined;
  /** As in `ReadOptions`. */
  retry: false | ((failures: number, error: Failure<Listed>) => boolean);
}

/** For `useMutation`. `mutate` takes what the client's method takes after the route. */
export interface WriteOptions<Data, Listed, Call> {
  mutationKey: Key;
  mutationFn: (call: Call) => Promise<Data>;
  /** As in `ReadOptions`. */
  retry: false | ((failures: number, error: Failure<Listed>) => boolean);
}

/** TanStack Query takes `undefined` for a mistake, so no body is `null`. */
type Present<Data> = unknown extends Data ? Data : Data extends undefined ? null : Data;

/** TanStack Query gives the signal, and a write's options make no sense here. */
type Reading<Call> = Call & { readonly signal?: never; readonly ifMatch?: never; readonly idempotencyKey?: never };

type Read<Routes, Allowed> = <Route extends Allowed>(
  route: Route,
  ...rest: Rest<Reading<CallOf<Route, ResourceAt<Routes, Route>, "GET">>>
) => ReadOptions<Present<DataOf<ResourceAt<Routes, Route>, "GET">>, ErrorsOf<ResourceAt<Routes, Route>, "GET">>;

/** With `void`, `mutate()` needs no argument. */
type Variables<Call> = Record<never, never> extends Call ? Call | void : Call;

type Write<Routes, Name extends Method> = <Route extends RoutesFor<Routes, Name>>(
  route: Route,
) => WriteOptions<
  DataOf<ResourceAt<Routes, Route>, Name>,
  ErrorsOf<ResourceAt<Routes, Route>, Name>,
  Variables<CallOf<Route, ResourceAt<Routes, Route>, Name>>
>;

/** What `createQueries` returns. Each method takes a route as the client's does. */
export interface Queries<Routes> {
  get: Read<Routes, RoutesFor<Routes, "GET">>;
  /** Like `get`, for a live resource. It is kept current for as long as it is observed. */
  watch: Read<Routes, RoutesHaving<Routes, "GET", "live">>;
  /** The pages of a paged list. */
  list<Route extends Lists<Routes>[Name], Name extends "GET" | "QUERY" = "GET">(
    route: Route,
    ...rest: Rest<Reading<CallBy<Route, ResourceAt<Routes, Route>, Name>>>
  ): ListOptions<DataOf<ResourceAt<Routes, Route>, Name>, ErrorsOf<ResourceAt<Routes, Route>, Name>>;
  post: Write<Routes, "POST">;
  put: Write<Routes, "PUT">;
  patch: Write<Routes, "PATCH">;
  delete: Write<Routes, "DELETE">;
  /** Refreshes the queries of a path, such as `/notes/1`, and of every path above it, as a write to it does. */
  invalidate(path: string): Promise<void>;
}
