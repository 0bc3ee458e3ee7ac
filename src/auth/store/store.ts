import type { Kysely } from "kysely";
import { lazily } from "../../base/memo.ts";
import type { User } from "../principal.ts";
import { Semaphore } from "../semaphore.ts";
import { type BearerFinder, bearerFinder } from "./effective-permissions.ts";
import { ConstraintError } from "./errors.ts";
import { checkVersion, type Dialect, migrate } from "./migrations.ts";
import { type Db, purgeExpired } from "./tables.ts";

const LOCK_WAIT = 10_000;
const PURGE_EVERY = 600_000;

/** These open a transaction that no other write of ours overlaps, in any process. The lock's key spells "pmauth". */
const BEGIN: Record<Dialect, readonly string[]> = {
  sqlite: ["begin immediate"],
  postgres: [
    "begin isolation level read committed",
    `set local lock_timeout = ${LOCK_WAIT}`,
    `select pg_advisory_xact_lock(${0x70_6d_61_75_74_68})`,
  ],
};

/** SQLite waits for a lock by blocking the thread, so two connections of one process must never contend for it. */
const SQLITE_WRITES = new Semaphore(1);

function dialectOf(db: Db): Dialect {
  const { sql } = db.selectNoFrom((eb) => eb.val(1).as("one")).compile();
  if (sql === 'select ? as "one"') return "sqlite";
  if (sql === 'select $1 as "one"') return "postgres";
  throw new TypeError("createAuth: db: Only SQLite and PostgreSQL are supported.");
}

/** Imported late for the sake of peer.ts, and once, so that no transaction waits for the module loader. */
const loadKysely = lazily(() => import("kysely"));

async function run<Row>(db: Db, statement: string): Promise<Row[]> {
  const { sql } = await loadKysely();
  return (await sql.raw<Row>(statement).execute(db)).rows;
}

/**
 * The way to the database. Reads take no lock. Writes run one at a time, so a rule that spans rows (the last admin, no
 * cycle, a code used once) needs only to be checked and acted on in one write.
 */
export class Store {
  readonly #db: Db;
  readonly #dialect: Dialect;
  /** Waiting here, a write holds none of the pool's connections. */
  readonly #writes: Semaphore;
  readonly #refuse: (error: ConstraintError) => never;
  readonly findBearer: BearerFinder;
  #opening: Promise<Db> | undefined;
  #purged = 0;

  /** `refuse` throws what the caller of a write should get in place of a `ConstraintError`. */
  constructor(db: Kysely<unknown>, refuse: (error: ConstraintError) => never) {
    this.#refuse = refuse;
    // The app's plugins would rename our columns, or parse a login that looks like JSON.
    this.#db = db.withoutPlugins() as Db;
    this.#dialect = dialectOf(this.#db);
    this.#writes = this.#dialect === "sqlite" ? SQLITE_WRITES : new Semaphore(1);
    this.findBearer = bearerFinder(this.#db);
  }

  /** The database to read from, once it is migrated. After a failure, the next use tries again. */
  open(): Promise<Db> {
    this.#opening ??= this.#prepare().catch((error: unknown) => {
      this.#opening = undefined;
      throw error;
    });
    return this.#opening;
  }

  async bearerOf(token: string): Promise<User | undefined> {
    return this.findBearer(await this.open(), token);
  }

  /** All or nothing. `work` must wait for nothing but the `db` that it is given. */
  async write<T>(work: (db: Db) => Promise<T>): Promise<T> {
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
    }).catch((error: unknown) => {
      if (error instanceof ConstraintError) this.#refuse(error);
      throw error;
    });
  }

  async #prepare(): Promise<Db> {
    // libsql by default does not wait for a lock. To retry is no cure: a statement that met one blocks later commits.
    if (this.#dialect === "sqlite") {
      const [setting] = await run<{ timeout: number }>(this.#db, "pragma busy_timeout");
      if (Number(setting?.timeout) === 0) await run(this.#db, `pragma busy_timeout = ${LOCK_WAIT}`);
    }
    await this.#transact((db) => migrate(db, this.#dialect));
    return this.#db;
  }

  /** Kysely's own transactions start as readers on SQLite, and one that then meets a writer fails without waiting. */
  #transact<T>(work: (db: Db) => Promise<T>): Promise<T> {
    const transaction = async (db: Db): Promise<T> => {
      try {
        for (const statement of BEGIN[this.#dialect]) await run(db, statement);
        const result = await work(db);
        await run(db, "commit");
        return result;
      } catch (error) {
        // With no transaction left to roll back, this fails too, and would hide the cause.
        await run(db, "rollback").catch(() => undefined);
        throw error;
      }
    };
    return this.#writes.run(() => this.#db.connection().execute(transaction));
  }
}
