import { ignore } from "../../base/eventual.ts";
import { startTimer } from "../../base/timers.ts";

/** The third argument of `fetch`, on hosts that may stop a request's work half way. */
interface HostContext {
  waitUntil?(work: Promise<unknown>): void;
}

/**
 * Keeps a request running until the function that this gives is called. Cloudflare Workers stops one whose client has
 * left, and one that waits only for another request's promise, which it takes for hung. No `finally` runs then, so a
 * write would keep its lock for good. `waitUntil` prevents the first, and a pending timer the second.
 */
export function keepAlive(context: unknown): (() => void) | undefined {
  const host = context as HostContext | undefined;
  if (typeof host?.waitUntil !== "function") return undefined;
  let letGo = ignore;
  const ended = new Promise<void>((resolve) => {
    letGo = resolve;
  });
  const timer = startTimer(ignore, Number.POSITIVE_INFINITY);
  // Not every runtime's timer is an object.
  timer.unref?.();
  host.waitUntil(ended.then(() => clearTimeout(timer)));
  return letGo;
}
