import { naming } from "../base/errors.ts";
import { ignore } from "../base/eventual.ts";
import { checkKeys } from "../base/keys.ts";
import { isRecord } from "../base/kinds.ts";
import type { Database } from "../index.ts";
import { Changes } from "./changes.ts";
import { Connections } from "./connections.ts";
import { isPool, isUnavailable, type PgPool, type Pool } from "./driver.ts";
import { Keys, KeysApart } from "./keys.ts";
import { migrate } from "./migrations.ts";
import { isJoiningPool, joiningPool } from "./pool.ts";
import { connectInNoWrite, join, outside, poolOf, transactionOn } from "./scope.ts";
import { type DatabaseWrite, Transaction } from "./transaction.ts";

/** The second argument of `postgres`. */
export interface PostgresOptions {
  /**
   * The connection that listens for changes: a URL, or the settings of a `pg.Client`. Default: those of the pool. Behind
   * PgBouncer in transaction mode, which has no LISTEN, give a direct one.
   */
  listen?: string | object | undefined;
}

/** What `postgres` returns. Give it to `createApp` as `database`. */
export interface PostgresDatabase<Given extends PgPool = PgPool> extends Required<Database> {
  /**
   * Use this in place of the pool, for plain SQL, Kysely or Drizzle. During a write its queries join the write's transaction,
   * and its transactions become savepoints. At other times it is the pool. Its `end()` also calls `close()`.
   */
  readonly pool: Given;
  /** Runs `work` outside the transaction of the write that calls it, so that its queries outlast a rollback. */
  outside<Result>(work: () => PromiseLike<Result>): Promise<Result>;
  outside<Result>(work: () => Result): Result;
  /** Creates or upgrades the `pointsman_` tables. Without it, that is done for the first write that has a key. */
  migrate(): Promise<void>;
  /** Ends the connections that were opened beside the pool. The pool itself is yours to end. */
  close(): Promise<void>;
}

const OF_THE_POOL = "That is a setting of the pool: postgres(new pg.Pool({ … })).";
const HINTS = Object.fromEntries(["connectionString", "host", "max", "ssl"].map((key) => [key, OF_THE_POOL]));

/** It never quotes what it was given, which may hold a password. */
function checkPool(pool: unknown): asserts pool is Pool {
  if (isPool(pool)) {
    if (isJoiningPool(pool)) throw new TypeError("This is another database's pool. Give the pg.Pool itself.");
    return;
  }
  const fix = "Give a pool from the pg package: postgres(new pg.Pool({ connectionString })).";
  if (typeof pool === "string") throw new TypeError(`This is a string. ${fix}`);
  const isClient = typeof (pool as { escapeLiteral?: unknown } | null | undefined)?.escapeLiteral === "function";
  throw new TypeError(isClient ? `This is a single client. ${fix}` : fix);
}

function checkOptions(options: PostgresOptions): void {
  checkKeys(options, ["listen"], HINTS);
  const { listen } = options;
  if (listen === undefined || isRecord(listen) || (typeof listen === "string" && listen !== "")) return;
  throw new TypeError("listen must be a URL, or the settings of a pg.Client, such as { connectionString }.");
}

/**
 * Makes the app's `database` from a `pg.Pool`. Every write then runs in a transaction, and write locks, idempotency keys and
 * live resources work across processes. A pool with no `connectionTimeoutMillis` is given one of 10 seconds.
 *
 * @example
 * import pg from "pg";
 * import { createApp, resource } from "pointsman";
 * import { postgres } from "pointsman/postgres";
 *
 * const database = postgres(new pg.Pool({ connectionString: process.env.DATABASE_URL }));
 * const visits = resource({ POST: { handle: async () => void (await database.pool.query("INSERT INTO visits DEFAULT VALUES")) } });
 * export default createApp({ "/visits": visits }, { database });
 */
export function postgres<Given extends PgPool>(pool: Given, options: PostgresOptions = {}): PostgresDatabase<Given> {
  naming("postgres: pool", checkPool, pool);
  naming("postgres: options", checkOptions, options);
  const connections = new Connections(pool as PgPool as Pool);
  const changes = new Changes(connections, options.listen);

  let migrating: Promise<string> | undefined;
  /** Beside the pool, since writes that hold its connections may wait for this. After a failure, the next use tries again. */
  function table(): Promise<string> {
    migrating ??= migrate(connections.beside).then(
      (schema) => `${schema}.pointsman_keys`,
      (error: unknown) => {
        migrating = undefined;
        throw error;
      },
    );
    return migrating;
  }
  const keysApart = new KeysApart(connections, table);

  function transaction(write: DatabaseWrite, work: () => Promise<void>): Promise<void> {
    const begun = new Transaction(write, poolOf(connections), connectInNoWrite);
    const run = (): Promise<void> => begun.run(() => join(connections, begun, work));
    return write.isKeyed ? table().then(run) : run();
  }

  async function close(): Promise<void> {
    keysApart.close();
    await changes.close();
    await connections.close();
  }

  return {
    pool: joiningPool(connections, close) as PgPool as Given,
    keys: new Keys(connections, table),
    keysApart,
    transaction,
    inside(run) {
      const running = transactionOn(connections)?.inside(run) ?? run();
      // A `transaction` that does not await it must not end the process.
      running.catch(ignore);
      return running;
    },
    outside: <Result>(work: () => Result) => outside(connections, work),
    isUnavailable,
    publish: (change) => changes.publish(change),
    subscribe: (listener, onError) => changes.subscribe(listener, onError),
    async migrate() {
      migrating = undefined;
      await table();
    },
    close,
  };
}
