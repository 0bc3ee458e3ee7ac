import type { Awaitable } from "../../base/eventual.ts";
import { checkKeys } from "../../base/keys.ts";
import type { Context, FinalContext } from "../context/context.ts";

/** A write's response, as it is kept for a replay. */
export interface IdempotencyRecord {
  /** A hash of the request body. */
  fingerprint: string;
  status: number;
  headers: Record<string, string | string[]>;
  /** Not compressed. */
  body: Uint8Array | null;
}

/** Where records are kept. A key is a hash of 43 characters. */
export interface IdempotencyStore {
  /**
   * Gives the key's record, or `"inFlight"` if another process is writing under the key. With neither, it gives nothing,
   * and keeps other processes from claiming the key. It runs inside `transaction`, before the write.
   */
  claim(key: string, ctx: Context): Awaitable<IdempotencyRecord | "inFlight" | undefined>;
  /** Keeps a record for `ttl` milliseconds. It runs inside `transaction`, after the write. */
  save(key: string, record: IdempotencyRecord, ttl: number, ctx: Context): unknown;
  /** Forgets a claim, and any record, after a write that failed. A store that is part of the transaction needs none. */
  release?(key: string, ctx: Context): unknown;
}

export interface IdempotencyOptions<Ctx> {
  /** Whether a write with no key is 400. Default: false. */
  required?: boolean;
  /** How long a record is kept, in milliseconds. Default: a day. */
  ttl?: number;
  /** Default: this process's memory, up to 32 MiB for the app. */
  store?: IdempotencyStore;
  /** Who the caller is, since a key belongs to one. Default: `ctx.principal.id`. */
  scope?: (ctx: Ctx) => Awaitable<string | number | bigint | undefined>;
}

export type Idempotency = IdempotencyOptions<FinalContext> & { ttl: number };

const DAY_MS = 86_400_000;

export function readIdempotency(setting: unknown): Idempotency | undefined {
  if (setting === undefined || setting === false) return undefined;
  if (setting !== true) checkKeys(setting, ["required", "ttl", "store", "scope"]);
  const {
    required,
    ttl = DAY_MS,
    store,
    scope,
  }: IdempotencyOptions<FinalContext> = setting === true ? {} : (setting as object);
  if (typeof ttl !== "number" || !(ttl > 0)) throw new TypeError("ttl must be a number of milliseconds, above 0.");
  if (!["undefined", "function"].includes(typeof scope)) throw new TypeError("scope must be a function of ctx.");
  if (store !== undefined && (typeof store?.claim !== "function" || typeof store.save !== "function")) {
    throw new TypeError("store must have the methods claim and save.");
  }
  return { required, ttl, store, scope };
}

const CAPACITY = 32 * 2 ** 20;

/** Roughly what a record's own objects take. */
const OVERHEAD = 768;

/** The default store. When it is full, the oldest records make room. */
export class MemoryStore implements IdempotencyStore {
  readonly #kept = new Map<string, { record: IdempotencyRecord; expires: number; cost: number }>();
  /** Kept between calls, since a new one would first pass over every slot that has been emptied. */
  readonly #oldest = this.#kept.keys();
  #size = 0;

  claim(key: string): IdempotencyRecord | undefined {
    const kept = this.#kept.get(key);
    if (kept === undefined || kept.expires > Date.now()) return kept?.record;
    this.release(key);
    return undefined;
  }

  save(key: string, record: IdempotencyRecord, ttl: number): void {
    const cost = (record.body?.length ?? 0) + 2 * JSON.stringify(record.headers).length + OVERHEAD;
    this.#kept.set(key, { record, expires: Date.now() + ttl, cost });
    this.#size += cost;
    while (this.#size > CAPACITY) this.release(this.#oldest.next().value as string);
  }

  release(key: string): void {
    this.#size -= this.#kept.get(key)?.cost ?? 0;
    this.#kept.delete(key);
  }
}
