import { QueryClient, QueryObserver } from "@tanstack/query-core";
import { createQueries } from "pointsman/tanstack";
import { expect, onTestFinished } from "vitest";
import { eventually } from "../support/waiting.ts";

/** A front end that would retry everything by itself, at once. */
export function frontEnd(api) {
  const eager = { retry: 3, retryDelay: 0 };
  const queryClient = new QueryClient({ defaultOptions: { queries: eager, mutations: eager } });
  onTestFinished(() => queryClient.clear());

  /** What a mounted component does. `seen` has each new `data`. */
  function observe(options, Observer = QueryObserver) {
    const observer = new Observer(queryClient, options);
    const seen = [];
    const unmount = observer.subscribe(({ data }) => data !== seen.at(-1) && seen.push(data));
    onTestFinished(unmount);
    const shows = (result) => eventually(() => expect(observer.getCurrentResult()).toMatchObject(result));
    return { observer, seen, unmount, shows };
  }

  const mutate = (options, call) => queryClient.getMutationCache().build(queryClient, options).execute(call);
  return { queryClient, queries: createQueries(api, queryClient), observe, mutate };
}
