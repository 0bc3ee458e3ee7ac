// How each database is locked for a write, without blocking the event loop.
import { setImmediate } from "node:timers/promises";
import { messageOf } from "../../base/errors.ts";
import { codeOf } from "./errors.ts";
import { MAY_FIND_LOCK, wrapLibsql } from "./libsql.ts";
import { run } from "./statements.ts";
import type { Db } from "./tables.ts";

/** In milliseconds. */
export const LONGEST_WAIT = 10_000;

/** Each method is given one connection. */
export interface Locks {
  /** How many milliseconds to go on trying for a lock. */
  readonly patience: number;
  setUp(db: Db): Promise<void>;
  /** Throws if a read would have to wait. */
  beforeRead(db: Db): Promise<void> | undefined;
  /** Opens a transaction that no other write of ours overlaps, in any process. If it throws, none is left open. */
  begin(db: Db, msLeft: number): Promise<void>;
  /** Whether an error means that someone else has a lock. */
  isBusy(error: unknown): boolean;
}

/** With no transaction left to roll back, this fails too, and would hide the cause. */
export async function rollBack(db: Db): Promise<void> {
  await run(db, "rollback").catch(() => undefined);
}

/** It spells "pmauth". */
const ADVISORY_KEY = 0x70_6d_61_75_74_68;
const LOCK_NOT_AVAILABLE = "55P03";

export const postgresLocks: Locks = {
  patience: LONGEST_WAIT,
  setUp: async () => undefined,
  beforeRead: () => undefined,
  async begin(db, msLeft) {
    await run(db, "begin isolation level read committed");
    try {
      await run(db, `set local lock_timeout = ${Math.ceil(msLeft)}`);
      await run(db, `select pg_advisory_xact_lock(${ADVISORY_KEY})`);
    } catch (error) {
      await rollBack(db);
      throw error;
    }
  },
  isBusy: (error) => codeOf(error) === LOCK_NOT_AVAILABLE,
};

async function busyTimeoutOf(db: Db): Promise<number> {
  return (await run<{ timeout: number }>(db, "pragma busy_timeout"))[0]?.timeout ?? 0;
}

/**
 * SQLite waits for a lock by blocking the thread, and so would stop a transaction of the app's from ever releasing it.
 * So its own waiting is turned off for the statements that take a lock, and the store tries them again.
 */
export class SqliteLocks implements Locks {
  patience = LONGEST_WAIT;
  #writersBlockReads = true;

  async setUp(db: Db): Promise<void> {
    wrapLibsql();
    // By default libsql does not wait at all, which would fail the app's own queries whenever another process writes.
    if ((await busyTimeoutOf(db)) === 0) await run(db, `pragma busy_timeout = ${LONGEST_WAIT}`);
    await this.beforeRead(db);
    const [journal] = await run<{ journal_mode: string }>(db, "pragma journal_mode");
    const [main] = await run<{ file: string }>(db, "pragma database_list");
    this.#writersBlockReads = journal?.journal_mode !== "wal" && Boolean(main?.file);
  }

  beforeRead(db: Db): Promise<void> | undefined {
    return this.#writersBlockReads ? this.#withoutWaiting(db, "select 1 from sqlite_master limit 1") : undefined;
  }

  async begin(db: Db): Promise<void> {
    // In a turn of the event loop of its own, the transaction ends before any of the app's code can meet its lock.
    await setImmediate();
    // Outside WAL mode, "immediate" would leave the commit to wait for readers.
    await this.#withoutWaiting(db, "begin exclusive");
  }

  /** The second case is a transaction that the app has opened on this very connection, without Kysely. */
  isBusy(error: unknown): boolean {
    // Only the driver's errors count, since a message of ours may quote a client.
    const code = codeOf(error);
    return (
      code.startsWith("SQLITE_BUSY") ||
      (code.includes("SQLITE") && /database is locked|within a transaction/.test(messageOf(error)))
    );
  }

  async #withoutWaiting(db: Db, statement: string): Promise<void> {
    const timeout = await busyTimeoutOf(db);
    this.patience = timeout || LONGEST_WAIT;
    await run(db, "pragma busy_timeout = 0");
    try {
      await run(db, statement + MAY_FIND_LOCK);
    } finally {
      await run(db, `pragma busy_timeout = ${timeout}`);
    }
  }
}
