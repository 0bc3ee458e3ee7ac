import { AsyncResource } from "node:async_hooks";

/** Keeps today's async context for a function that an event or another reader will call. */
export function inThisContext<Args extends unknown[], Result>(
  work: (...args: Args) => Result,
): (...args: Args) => Result {
  // `AsyncResource.bind` does the same at many times the cost.
  const resource = new AsyncResource("pointsman");
  return (...args) => resource.runInAsyncScope(work, undefined, ...args);
}
