import { networkOf } from "../base/addresses.ts";
import type { AuthorizedContext, Context, RawHeaders, RawParams, RawQuery } from "../resource/context/context.ts";
import { LiveContext } from "../resource/context/live-context.ts";
import type { Docs } from "../resource/define/docs.ts";
import { consume, isListed, type Limiter, type Standing, storable } from "./limiters.ts";

const HEADERS = {
  "X-RateLimit-Limit": "How many requests the client may make in one period.",
  "X-RateLimit-Remaining": "How many of them are left.",
  "X-RateLimit-Reset": "When the period ends, in seconds since 1970.",
};

/** Of two limits on one request, the client is told of the one that it is nearer to. */
function tell({ response: { headers } }: Context, { limit, remaining, wait }: Standing): void {
  if (Number(headers.get("x-ratelimit-remaining")) < remaining) return;
  // An empty list removes what was said of the other limit.
  headers.set("x-ratelimit-limit", limit ?? []);
  headers.set("x-ratelimit-remaining", remaining);
  headers.set("x-ratelimit-reset", wait === Infinity ? [] : Math.ceil((Date.now() + wait) / 1000));
}

function keyOf({ request }: Context, limiter: Limiter, given: unknown): string {
  if (typeof given === "object" && String(given).includes("[object ")) {
    throw new TypeError("rateLimit: The key must be a string or a number.");
  }
  // A server that listens on IPv6 sees an IPv4 client's address with a prefix.
  const key = String(given ?? request.remoteAddress?.replace(/^::ffff:(?=\d+\.)/, "") ?? "unknown");
  if (isListed(limiter, key)) return key;
  return storable(given === undefined || given === null ? (networkOf(key) as string) : key);
}

/**
 * A plain `Context`, so that one limit fits either entry. The branch that is never taken lets the key's `ctx` be inferred
 * from the entry. It names each part, since as one type that would be inferred only where a definition gives them all.
 */
type ContextFor<Params, Query, Headers, Principal> = [Params] extends [Params]
  ? Context
  : AuthorizedContext<Params, Query, Headers, Principal>;

/**
 * A callback for `throttled` or `rateLimited` that counts requests with a limiter from rate-limiter-flexible. `key`
 * says whom to count, and defaults to the client's address, or for IPv6 its /64. If the limiter's store is down, the
 * request is let in, and the error goes to `onError`.
 *
 * @example throttled: rateLimit(new RateLimiterMemory({ points: 100, duration: 60 }))
 */
export function rateLimit<
  Params = RawParams,
  Query = RawQuery,
  Headers = RawHeaders,
  Principal = Readonly<Record<string, unknown>>,
>(
  limiter: Limiter,
  key?: (ctx: AuthorizedContext<Params, Query, Headers, Principal>) => unknown,
): (ctx: ContextFor<Params, Query, Headers, Principal>) => Promise<number | false> {
  if (typeof limiter?.consume !== "function" || !["undefined", "function"].includes(typeof key)) {
    throw new TypeError(
      "rateLimit takes a limiter from rate-limiter-flexible, and perhaps a function that gives a key.",
    );
  }
  async function limit(ctx: Context): Promise<number | false> {
    const { isRefused, standing, errors } = await consume(limiter, keyOf(ctx, limiter, await key?.(ctx as never)));
    for (const error of errors) LiveContext.report(ctx, error);
    if (standing !== undefined) tell(ctx, standing);
    // An endless wait gives 429 with no Retry-After.
    return isRefused && Math.max((standing?.wait ?? 0) / 1000, 1);
  }
  return Object.assign(limit, { docs: { headers: HEADERS } satisfies Docs }) as never;
}
