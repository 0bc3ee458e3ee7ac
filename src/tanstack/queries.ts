import type { QueryClient } from "@tanstack/query-core";
import { type Client, ProblemError, type Result, unwrap } from "../client/index.ts";
import type { AnyCall } from "../client/types.ts";
import { invalidate, keyOf, type Target } from "./keys.ts";
import type { ListOptions, Queries } from "./types.ts";
import { keepCurrent } from "./watching.ts";

type Verb = "get" | "query" | "post" | "put" | "patch" | "delete";

/** A client, whatever its routes are. */
type AnyClient = Record<Verb, (route: string, call: AnyCall) => Promise<Result<unknown>>> & {
  watch(route: string, call: AnyCall): AsyncIterable<Result<unknown>>;
  "~target": Target;
};

type PageParam = ListOptions<unknown, never>["initialPageParam"];

type Context = { signal: AbortSignal; pageParam?: PageParam };

/** Stands in for a param that cannot be changed. Immer freezes all that it is shown, and a refetch reuses the first param. */
const thawed = new WeakMap<PageParam, PageParam>();

function nextAfter(last: PageParam | undefined): PageParam | undefined {
  const next = last && (thawed.get(last) ?? last).next;
  return next ? { cursor: next } : undefined;
}

/**
 * Makes option objects for TanStack Query 5, typed by the client's routes. Every failure is a `ProblemError`, whose
 * `problem.status` is 0 if there was no response.
 *
 * @example
 * const queryClient = new QueryClient();
 * const queries = createQueries(createClient<typeof routes>("https://api.example"), queryClient);
 * const note = await queryClient.fetchQuery(queries.get("/notes/:id", { params: { id: 1 } }));
 */
export function createQueries<Routes>(api: Client<Routes>, queryClient: QueryClient): Queries<Routes> {
  const client = api as unknown as AnyClient;
  const target = client["~target"];

  async function send(verb: Verb, route: string, call: AnyCall): Promise<Result<unknown>> {
    try {
      return await client[verb](route, call);
    } catch (cause) {
      const title = (cause as Error | undefined)?.message ?? `${cause}`;
      throw Object.assign(new ProblemError({ type: "about:blank", title, status: 0 }), { cause });
    }
  }

  function read(kind: string, route: string, call: AnyCall = {}) {
    return {
      queryKey: keyOf(target, kind, route, call),
      queryFn: async ({ signal }: Context) => unwrap(await send("get", route, { ...call, signal })) ?? null,
      retry: false,
    };
  }

  function watch(route: string, call?: AnyCall): object {
    const options = read("watch", route, call);
    keepCurrent(queryClient, options.queryFn, (signal) => client.watch(route, { ...call, signal, "~fresh": true }));
    return { ...options, staleTime: Number.POSITIVE_INFINITY };
  }

  function list(route: string, call: AnyCall = {}): object {
    async function queryFn({ signal, pageParam = {} }: Context): Promise<unknown> {
      const verb = call.method === "QUERY" ? "query" : "get";
      const page = await send(verb, route, { ...call, signal, cursor: pageParam.cursor ?? call.cursor });
      const items = unwrap(page);
      // A page is a plain array, so its param keeps the next cursor, where it outlasts hydration and `setQueryData`.
      if (!Reflect.set(pageParam, "next", page.next)) thawed.set(pageParam, { next: page.next });
      return items;
    }
    return {
      ...read("list", route, call),
      queryFn,
      initialPageParam: {},
      getNextPageParam: (_: unknown, __: unknown, last?: PageParam) => nextAfter(last),
    };
  }

  const write = (verb: Verb) => (route: string) => ({
    mutationKey: ["pointsman", route, verb],
    // Here, so that the caller's `onSuccess` does not replace it. It is not waited for, so a rollback comes before its data.
    async mutationFn(call: AnyCall = {}): Promise<unknown> {
      const result = await send(verb, route, call);
      if (result.ok || result.status === 412)
        invalidate(queryClient, target(route, call), verb === "delete" && result.ok);
      return unwrap(result);
    },
    retry: false,
  });

  return {
    get: (route: string, call?: AnyCall) => read("get", route, call),
    watch,
    list,
    post: write("post"),
    put: write("put"),
    patch: write("patch"),
    delete: write("delete"),
    invalidate: (path: string) => invalidate(queryClient, path),
  } as unknown as Queries<Routes>;
}
