import { setTimeout as sleep } from "node:timers/promises";
import type { Kysely, KyselyPlugin } from "kysely";
import { apart } from "../../base/apart.ts";
import { Semaphore } from "../semaphore.ts";
import { BusyError, ConstraintError } from "./errors.ts";
import { LONGEST_WAIT, type Locks, postgresLocks, rollBack, SqliteLocks } from "./locks.ts";
import { checkVersion, isMigrated, migrate } from "./migrations.ts";
import { loadKysely, run } from "./statements.ts";
import { type Db, type Dialect, purgeExpired } from "./tables.ts";

const PURGE_EVERY = 600_000;
const LONGEST_PAUSE = 50;
/** A write that has used up its time in the queue still gets one short try. */
const SHORTEST_WAIT = 100;

const NO_CONNECTION =
  "pointsman/auth got no database connection in time. If it was called inside a transaction on the same Kysely " +
  "instance, call it outside that transaction: SQLite has only one connection.";

type Work<T> = (db: Db) => Promise<T>;

function dialectOf(db: Db): Dialect {
  const { sql } = db.selectNoFrom((eb) => eb.val(1).as("one")).compile();
  if (sql === 'select ? as "one"') return "sqlite";
  if (sql === 'select $1 as "one"') return "postgres";
  throw new TypeError("createAuth: db: Only SQLite and PostgreSQL are supported.");
}

/** The app may have told its driver to give integers as bigints, as with `defaultSafeIntegers`. Ours all fit a number. */
const PLAIN_NUMBERS: KyselyPlugin = {
  transformQuery: ({ node }) => node,
  async transformResult({ result }) {
    for (const row of result.rows) {
      for (const column in row) if (typeof row[column] === "bigint") row[column] = Number(row[column]);
    }
    return result;
  },
};

/** Kysely would wait for a connection for ever, even for one that the waiting request itself holds. */
function withConnection<T>(db: Db, ms: number, work: Work<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    let isTooLate = false;
    const timer = setTimeout(() => {
      isTooLate = true;
      reject(new BusyError(NO_CONNECTION));
    }, ms);
    const using = db.connection().execute(async (connection) => {
      clearTimeout(timer);
      return isTooLate ? (undefined as never) : work(connection);
    });
    using.then(resolve, (error: unknown) => {
      clearTimeout(timer);
      reject(error);
    });
  });
}

/**
 * The way to the database. Reads take no lock. Writes run one at a time, so a rule that spans rows (the last admin, no
 * cycle, a code used once) needs only to be checked and acted on in one write.
 */
export class Store {
  readonly dialect: Dialect;
  readonly #db: Db;
  readonly #locks: Locks;
  /** Waiting here, a write holds none of the pool's connections. */
  readonly #writes = new Semaphore(1);
  readonly #refuse: (error: ConstraintError | BusyError) => never;
  #opening: Promise<void> | undefined;
  #purged = 0;

  /** `refuse` throws what the caller should get in place of one of the store's own errors. */
  constructor(db: Kysely<unknown>, refuse: (error: ConstraintError | BusyError) => never) {
    this.#refuse = refuse;
    // The app's plugins would rename our columns, or parse a login that looks like JSON.
    this.#db = db.withoutPlugins().withPlugin(PLAIN_NUMBERS) as Db;
    this.dialect = dialectOf(this.#db);
    this.#locks = this.dialect === "sqlite" ? new SqliteLocks() : postgresLocks;
  }

  /** Migrates, if that is needed. After a failure, the next use tries again. */
  open(): Promise<void> {
    this.#opening ??= apart(() => this.#prepare()).catch((error: unknown) => {
      this.#opening = undefined;
      throw error;
    });
    return this.#opening;
  }

  /** `work` holds a connection, so it must wait for nothing but the `db` that it is given. */
  async read<T>(work: Work<T>): Promise<T> {
    await this.open();
    return this.#read(work);
  }

  /**
   * For a read around a hash. In a request's transaction, it would take a connection from the pool and keep it in the queue,
   * while the request at the head of that queue waited for one.
   */
  readApart<T>(work: Work<T>): Promise<T> {
    return apart(() => this.read(work));
  }

  /** All or nothing. `work` must wait for nothing but the `db` that it is given. */
  async write<T>(work: Work<T>): Promise<T> {
    await this.open();
    return this.#transact(async (db) => {
      // A newer release may have migrated since this process started.
      await checkVersion(db);
      const result = await work(db);
      if (Date.now() - this.#purged >= PURGE_EVERY) {
        this.#purged = Date.now();
        await purgeExpired(db);
      }
      return result;
    });
  }

  async #prepare(): Promise<void> {
    await loadKysely();
    await this.#whenFree(performance.now(), (db) => this.#locks.setUp(db));
    if (await this.#read((db) => isMigrated(db, this.dialect))) return;
    await this.#transact((db) => migrate(db, this.dialect));
  }

  #read<T>(work: Work<T>): Promise<T> {
    return this.#whenFree(performance.now(), async (db) => {
      await this.#locks.beforeRead(db);
      return work(db);
    });
  }

  /** Kysely's own transactions start as readers on SQLite, and one that then meets a writer fails without waiting. */
  #transact<T>(work: Work<T>): Promise<T> {
    const since = performance.now();
    const transaction = async (db: Db): Promise<T> => {
      await this.#locks.begin(db, timeLeft(since));
      try {
        const result = await work(db);
        await run(db, "commit");
        return result;
      } catch (error) {
        await rollBack(db);
        throw error;
      }
    };
    // Never in a request's transaction, whose rollback would forget a wrong password.
    return apart(() => this.#writes.run(() => this.#whenFree(since, transaction)));
  }

  /** Tries again for as long as the database is locked. Between tries the connection is free for others. */
  async #whenFree<T>(since: number, work: Work<T>): Promise<T> {
    for (let pause = 1; ; pause = Math.min(2 * pause, LONGEST_PAUSE)) {
      try {
        return await withConnection(this.#db, timeLeft(since), work);
      } catch (error) {
        if (error instanceof ConstraintError || error instanceof BusyError) this.#refuse(error);
        if (!this.#locks.isBusy(error)) throw error;
        if (performance.now() - since >= this.#locks.patience) {
          this.#refuse(new BusyError("pointsman/auth gave up waiting for a database lock.", { cause: error }));
        }
      }
      await sleep(pause);
    }
  }
}

function timeLeft(since: number): number {
  return Math.max(since + LONGEST_WAIT - performance.now(), SHORTEST_WAIT);
}
