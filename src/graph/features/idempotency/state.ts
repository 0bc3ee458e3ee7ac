import { ignore } from "../../../base/eventual.ts";
import type { IdempotencyRecord, KeyStore } from "../../../resource/context/idempotency-store.ts";

/** What one request has to do with its key. */
export class KeyUse {
  /** A hash of the key and of whom it belongs to. */
  readonly key: string;
  readonly store: KeyStore;
  /** What the record of a form's submission is sealed with. */
  readonly secret: Uint8Array | undefined;
  fingerprint = "";
  /** What the key holds of an earlier request. */
  record: IdempotencyRecord | undefined;
  /** `"writing"` once it has claimed the key, and `"ending"` once its write is over and the store has yet to hear. */
  stage: "idle" | "asking" | "writing" | "ending" = "idle";
  /** Whether the store has been given a record, and whether it is to have none. */
  isSaved = false;
  isDropped = false;
  isSettled = false;
  /** Resolves when it has let go of the key. */
  ended: Promise<void> | undefined;
  #end: () => void = ignore;

  constructor(key: string, store: KeyStore, secret?: Uint8Array) {
    this.key = key;
    this.store = store;
    this.secret = secret;
  }

  take(keys: KeysInUse): void {
    this.stage = "asking";
    this.ended = new Promise((resolve) => {
      this.#end = resolve;
    });
    keys.set(this.key, this);
  }

  letGo(keys: KeysInUse): void {
    this.stage = "idle";
    if (keys.get(this.key) === this) keys.delete(this.key);
    this.#end();
  }
}

/** An app's keys that are in use in this process, each by one request at a time. */
export type KeysInUse = Map<string, KeyUse>;

const CAPACITY = 32 * 2 ** 20;

/** Roughly what a record's own objects take. */
const OVERHEAD = 768;

interface Slot {
  readonly key: string;
  readonly record: IdempotencyRecord;
  readonly expires: number;
  readonly cost: number;
  older: Slot | undefined;
  newer: Slot | undefined;
}

/**
 * The default store. When it is full, the oldest records make room. They are linked in order, since a new iterator of a
 * Map passes over every slot that has been emptied, and one that is kept holds on to every table that the Map has had.
 */
export class MemoryStore implements KeyStore {
  readonly #slots = new Map<string, Slot>();
  #oldest: Slot | undefined;
  #newest: Slot | undefined;
  #size = 0;

  claim(key: string): IdempotencyRecord | undefined {
    const slot = this.#slots.get(key);
    if (slot === undefined || slot.expires > Date.now()) return slot?.record;
    this.release(key);
    return undefined;
  }

  save(key: string, record: IdempotencyRecord, ttl: number): void {
    this.release(key);
    const cost = (record.body?.length ?? 0) + 2 * JSON.stringify(record.headers).length + OVERHEAD;
    const slot: Slot = { key, record, expires: Date.now() + ttl, cost, older: this.#newest, newer: undefined };
    if (this.#newest === undefined) this.#oldest = slot;
    else this.#newest.newer = slot;
    this.#newest = slot;
    this.#slots.set(key, slot);
    this.#size += cost;
    while (this.#size > CAPACITY) this.release((this.#oldest as Slot).key);
  }

  release(key: string): void {
    const slot = this.#slots.get(key);
    if (slot === undefined) return;
    const { older, newer } = slot;
    if (older === undefined) this.#oldest = newer;
    else older.newer = newer;
    if (newer === undefined) this.#newest = older;
    else newer.older = older;
    this.#slots.delete(key);
    this.#size -= slot.cost;
  }
}
