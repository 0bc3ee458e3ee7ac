import { setTimeout } from "node:timers/promises";
import { type Dialect, Kysely, PostgresDialect, SqliteDialect } from "kysely";
import Database from "libsql";
import pg from "pg";

async function openFile(path: string): Promise<Database.Database> {
  const database = new Database(path, { timeout: 10_000 });
  // In this mode readers never wait for a writer. Of two processes that switch to it at once, one is refused.
  for (let tries = 1; ; tries++) {
    try {
      database.exec("pragma journal_mode = wal");
      return database;
    } catch (error) {
      if (tries === 20 || (error as { code?: string }).code !== "SQLITE_BUSY") throw error;
      await setTimeout(50);
    }
  }
}

function postgres(url: string): Dialect {
  const pool = new pg.Pool({ connectionString: url, connectionTimeoutMillis: 10_000 });
  // Without these listeners, a lost connection ends the process. One that is in use fails its own query as well.
  pool.on("error", (error) => console.error(`PostgreSQL: ${error.message}`));
  pool.on("connect", (client) => client.on("error", () => {}));
  return new PostgresDialect({ pool });
}

const { DATABASE_URL, AUTH_DB } = process.env;

export const db: Kysely<unknown> = new Kysely({
  dialect: DATABASE_URL
    ? postgres(DATABASE_URL)
    : new SqliteDialect({ database: () => openFile(AUTH_DB || "accounts.db") }),
});
