// Keeps watched queries current. A stream runs only between fetches, and starts after the last has ended, so what it gives
// is never older than what the query has.
import type { Query, QueryClient } from "@tanstack/query-core";
import { type ProblemError, type Result, unwrap } from "../client/index.ts";

export type Watch = (signal: AbortSignal) => AsyncIterable<Result<unknown>>;

/** By their `queryFn`, which survives spreading the options. A query that was hydrated may never call that. */
const watches = new WeakMap<object, Watch>();
const running = new WeakMap<Query, AbortController>();
const subscribed = new WeakSet<QueryClient>();

async function run(queryClient: QueryClient, query: Query, watch: Watch, signal: AbortSignal): Promise<void> {
  try {
    for await (const result of watch(signal)) {
      if (!signal.aborted) queryClient.setQueryData(query.queryKey, unwrap(result));
    }
  } catch (error) {
    if (signal.aborted) return;
    const errorUpdateCount = query.state.errorUpdateCount + 1;
    query.setState({
      status: "error",
      error: error as Error,
      errorUpdatedAt: Date.now(),
      errorUpdateCount,
      isInvalidated: true,
    });
  }
}

/** After a 4xx, asking again is of no use. After any other failure, the stream keeps trying. */
function watchFor({ observers, state }: Query): Watch | undefined {
  const status = (state.error as ProblemError | null)?.problem?.status ?? 0;
  if (state.fetchStatus !== "idle" || (status >= 400 && status < 500)) return undefined;
  return observers.map(({ options }) => watches.get(options.queryFn as object)).find(Boolean);
}

export function keepCurrent(queryClient: QueryClient, queryFn: object, watch: Watch): void {
  watches.set(queryFn, watch);
  if (subscribed.has(queryClient)) return;
  subscribed.add(queryClient);
  const cache = queryClient.getQueryCache();
  cache.subscribe(({ query }) => {
    if (query.queryKey[2] !== "watch") return;
    const wanted = query.isActive() && cache.get(query.queryHash) === query && watchFor(query);
    if (!wanted) {
      running.get(query)?.abort();
      running.delete(query);
    } else if (!running.has(query)) {
      const stopper = new AbortController();
      running.set(query, stopper);
      run(queryClient, query, wanted, stopper.signal);
    }
  });
}
