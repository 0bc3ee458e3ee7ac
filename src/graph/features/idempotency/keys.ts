import type { IdempotencyRecord, IdempotencyStore } from "../../../resource/define/idempotency.ts";

/** What one request has to do with its Idempotency-Key. */
export class KeyUse {
  /** A hash of the key and of whom it belongs to. */
  readonly key: string;
  readonly store: IdempotencyStore;
  fingerprint = "";
  /** The first response, where there was one. */
  record: IdempotencyRecord | undefined;
  /** Whether this request is the one that writes under the key. */
  isClaimed = false;
  isSaved = false;

  constructor(key: string, store: IdempotencyStore) {
    this.key = key;
    this.store = store;
  }
}

/** An app's keys that are in use in this process: being looked up in their store, or being written under. */
export type KeysInUse = Map<string, Promise<unknown> | "writing">;
