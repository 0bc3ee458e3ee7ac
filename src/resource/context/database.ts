import type { KeyStore } from "./idempotency-store.ts";

/** What the graph asks of a database for one write. */
export interface DatabaseWrite {
  /** The key to lock for as long as the transaction lasts, or `undefined` for no lock. */
  readonly lock: string | undefined;
  /** How long to wait for that lock, in ms. */
  readonly lockWait: number;
  /** Whether the write will use `keys`, whose tables are then made before it holds a connection. */
  readonly isKeyed?: boolean;
  /** Every wait for a connection or for the lock goes through this, which counts it, and may reject in its place. */
  wait<Result>(begin: () => Promise<Result>): Promise<Result>;
}

/** The app's `database`, which makes the promises of one process hold across many. `pointsman/postgres` makes one. */
export interface Database {
  /**
   * Takes the lock, and then runs `work` in a transaction. It resolves only if that has really committed. If `work` rejects,
   * it rolls back and rejects with the same error. If the lock is not had in time, its error has the `code` "55P03".
   */
  transaction(write: DatabaseWrite, work: () => Promise<void>): Promise<void>;
  /** Wraps the `run` of a resource's own `transaction`. What that has begun encloses the write, which must not wait for it. */
  inside?(run: () => Promise<void>): Promise<void>;
  /** The store for the Idempotency-Key of a write in a transaction. It is part of that, and so has no `release`. */
  readonly keys: KeyStore;
  /** The store for a write with `transaction: false`. Each of its calls commits by itself. */
  readonly keysApart: KeyStore;
  /** Runs `work` outside the transaction of the write that calls it. */
  outside<Result>(work: () => Result): Result;
  /** Whether an exception means that the same request may well succeed shortly, which makes it a 503. */
  isUnavailable(error: unknown): boolean;
  /** Tells the listeners in every process, this one too, of a change. The text means something only to them. */
  publish?(change: string): void;
  /**
   * Listens until the function that it returns is called. `undefined` in place of a change says that some may have been lost.
   * `onError` is told when changes cannot be heard or sent.
   */
  subscribe?(listener: (change: string | undefined) => void, onError?: (error: unknown) => void): () => void;
}
