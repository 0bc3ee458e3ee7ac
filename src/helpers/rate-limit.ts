import type { AuthorizedContext, Context, RawHeaders, RawParams, RawQuery } from "../resource/context/context.ts";
import { LiveContext } from "../resource/context/live-context.ts";
import type { Docs } from "../resource/define/docs.ts";

interface Allowance {
  remainingPoints: number;
  msBeforeNext: number;
}

/** Any limiter from rate-limiter-flexible. */
interface Limiter {
  readonly points?: number;
  /** It rejects with an allowance when that is used up, and with an error when its store fails. */
  consume(key: string): PromiseLike<Allowance>;
}

const HEADERS = {
  "X-RateLimit-Limit": "How many requests the client may make in one period.",
  "X-RateLimit-Remaining": "How many of them are left.",
  "X-RateLimit-Reset": "When the period ends, in seconds since 1970.",
};

function isAllowance(value: unknown): value is Allowance {
  return typeof (value as Allowance | null | undefined)?.msBeforeNext === "number";
}

/** Of two limits on one request, the client is told of the one that it is nearer to. */
function tell(
  { response: { headers } }: Context,
  limiter: Limiter,
  { remainingPoints, msBeforeNext }: Allowance,
): void {
  if (Number(headers.get("x-ratelimit-remaining")) < remainingPoints) return;
  if (limiter.points !== undefined) headers.set("x-ratelimit-limit", limiter.points);
  headers.set("x-ratelimit-remaining", Math.max(remainingPoints, 0));
  headers.set("x-ratelimit-reset", Math.ceil((Date.now() + Math.max(msBeforeNext, 0)) / 1000));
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
 * says whom to count, and defaults to the client's address. If the limiter's store is down, the request is let in,
 * and the error goes to `onError`.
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
    // A server that listens on IPv6 sees an IPv4 client's address with a prefix.
    const counted =
      (await key?.(ctx as never)) ?? ctx.request.remoteAddress?.replace(/^::ffff:(?=\d+\.)/, "") ?? "unknown";
    if (typeof counted === "object" && String(counted).includes("[object "))
      throw new TypeError("rateLimit: The key must be a string or a number.");
    try {
      tell(ctx, limiter, await limiter.consume(String(counted)));
    } catch (refusal) {
      if (!isAllowance(refusal)) {
        LiveContext.report(ctx, refusal);
        return false;
      }
      tell(ctx, limiter, refusal);
      return Math.max(refusal.msBeforeNext / 1000, 1);
    }
    return false;
  }
  return Object.assign(limit, { docs: { headers: HEADERS } satisfies Docs }) as never;
}
