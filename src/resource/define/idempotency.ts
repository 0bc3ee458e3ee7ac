import type { Awaitable } from "../../base/eventual.ts";
import type { IdempotencyStore } from "../context/idempotency-store.ts";

export interface IdempotencyOptions<Ctx> {
  /** Whether a write with no key is 400. Default: false. */
  required?: boolean;
  /** How long a record is kept, in milliseconds. Default: a day. */
  ttl?: number;
  /** Default: the app's `database`, or else this process's memory, up to 32 MiB for the app. */
  store?: IdempotencyStore;
  /** Who the caller is, since a key belongs to one. Default: `ctx.principal.id`. */
  scope?: (ctx: Ctx) => Awaitable<string | number | bigint | undefined>;
}
