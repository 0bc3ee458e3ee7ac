import { randomUUID } from "node:crypto";
import { Kysely, NoResultError, PostgresDialect, SqliteDialect } from "kysely";
import Database from "libsql";
import pg from "pg";
import { postgres } from "pointsman/postgres";
import { migrate, type Tables } from "./tables.ts";

const { DATABASE_URL, TRACKER_DB } = process.env;

/** With this, each write is a transaction, and locks, idempotency keys and watchers hold across processes. */
export const database = DATABASE_URL ? postgres(new pg.Pool({ connectionString: DATABASE_URL })) : undefined;

function sqlite(path: string): SqliteDialect {
  const file = new Database(path, { timeout: 10_000 });
  file.exec("pragma journal_mode = wal; pragma foreign_keys = on");
  return new SqliteDialect({ database: file });
}

/** SQLite has one connection. Inside `db.transaction()`, a call of `db` or `auth` would wait for itself: use only `trx`. */
export const db = new Kysely<Tables>({
  dialect: database ? new PostgresDialect({ pool: database.pool }) : sqlite(TRACKER_DB || "tracker.db"),
});

await migrate(db, database ? "postgres" : "sqlite");

const codeOf = (error: unknown) => (error instanceof Error && "code" in error ? `${error.code}` : "");

export const isDuplicate = (error: unknown) => /^(23505|SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY))$/.test(codeOf(error));

/** Whether a write needed a row that another had just deleted. */
export const isGone = (error: unknown) =>
  error instanceof NoResultError || /^(23503|SQLITE_CONSTRAINT_FOREIGNKEY)$/.test(codeOf(error));

export const signedBy = (user: { login: string }) => ({ author: user.login, created: new Date().toISOString() });

/** Every change of an issue sets these. A counter would repeat an ETag, once a project was deleted and made again. */
export const touched = () => ({ updated: new Date().toISOString(), etag: `"${randomUUID()}"` });
