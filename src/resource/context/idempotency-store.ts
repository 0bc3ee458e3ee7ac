import type { Awaitable } from "../../base/eventual.ts";
import type { Context } from "./context.ts";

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
  /** Keeps a record for `ttl` milliseconds, in place of any other. It runs inside `transaction`, after the write. */
  save(key: string, record: IdempotencyRecord, ttl: number, ctx: Context): unknown;
  /** Forgets a claim, and any record, after a write that failed. A store that is part of the transaction needs none. */
  release?(key: string, ctx: Context): unknown;
}

/** A store as the graph calls it. A claim is told how long it must last, and is `"unknown"` if its process has died. */
export interface KeyStore extends Omit<IdempotencyStore, "claim"> {
  claim(key: string, ctx: Context, ttl: number): Awaitable<IdempotencyRecord | "inFlight" | "unknown" | undefined>;
}
