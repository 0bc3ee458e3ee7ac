import { AsyncLocalStorage } from "node:async_hooks";
import pg from "pg";
import { werrorWith } from "pointsman";

// SQLSTATE: a lost connection, no resources, a shutdown or a cancelled statement, and a transaction left idle.
const PASSING = /^(08|53|57|25P03)/;

/** An outage is 503, which tells the client to try again. A mistake in our SQL stays a 500. */
function explain(error: Error): never {
  const isOutage = error instanceof pg.DatabaseError ? PASSING.test(error.code ?? "") : !(error instanceof TypeError);
  if (!isOutage) throw error;
  report(error);
  return werrorWith(503, "The database is not available. Try again shortly.");
}

function report(error: Error): void {
  console.error(`Database: ${error.message}`);
}

export class Database {
  readonly #pool: pg.Pool;
  readonly #current = new AsyncLocalStorage<pg.PoolClient>();

  constructor(url: string) {
    this.#pool = new pg.Pool({
      connectionString: url,
      connectionTimeoutMillis: 5000,
      // This bounds the wait for a lock too. The second is for a server that has stopped answering.
      statement_timeout: 5000,
      query_timeout: 6000,
      // A process that freezes, or is cut off, must not hold a lock for ever.
      idle_in_transaction_session_timeout: 10_000,
    });
    // With no listener, a broken connection ends the process. The pool listens only to those that are idle.
    this.#pool.on("connect", (client) => client.on("error", report)).on("error", () => {});
  }

  /** Inside `transaction`, this runs on the transaction's connection. */
  async query<Row extends object>(sql: string, ...values: unknown[]): Promise<Row[]> {
    const { rows } = await (this.#current.getStore() ?? this.#pool).query<Row>(sql, values).catch(explain);
    return rows;
  }

  /** Runs `work` while no other process holds the same lock, if one is given. Commits if it resolves, and rolls back if it rejects. */
  async transaction(lock: number | undefined, work: () => Promise<unknown>): Promise<void> {
    const client = await this.#pool.connect().catch(explain);
    let isBroken = false;
    try {
      await this.#current.run(client, async () => {
        // At a stricter level, the snapshot would date from before the wait for the lock.
        await this.query("BEGIN ISOLATION LEVEL READ COMMITTED");
        if (lock !== undefined) await this.query("SELECT pg_advisory_xact_lock($1)", lock);
        await work();
        // After a failed statement whose error was caught, COMMIT rolls back, and says so only in its tag.
        const { command } = await client.query("COMMIT").catch(explain);
        if (command !== "COMMIT") throw new Error("A statement failed, so the transaction was rolled back.");
      });
    } catch (error) {
      await client.query("ROLLBACK").catch(() => {
        isBroken = true;
      });
      throw error;
    } finally {
      client.release(isBroken);
    }
  }

  close(): Promise<void> {
    return this.#pool.end();
  }
}
