import { Kysely, PostgresDialect, SqliteDialect, sql } from "kysely";
import Database from "libsql";
import pg from "pg";
import { z } from "zod";
import { createApp, resource } from "../../dist/index.js";
import { keyset } from "../../dist/kysely/index.js";

const SORTS = { id: ["-id"], created: ["-created", "-id"], urgent: ["-priority", "id"] };

const Issue = z.object({ id: z.number(), title: z.string(), priority: z.number(), created: z.date().or(z.string()) });

/** Ten rows share each time, and a fifth of them each priority. */
async function fill(db, isSqlite, count) {
  const created = isSqlite
    ? "datetime(1700000000 + i / 10, 'unixepoch')"
    : "to_timestamp(1700000000 + i / 10 * 1.000001)";
  for (const statement of [
    `CREATE TABLE issues (id integer PRIMARY KEY, title text, priority integer, created ${isSqlite ? "text" : "timestamptz"})`,
    `INSERT INTO issues WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})
      SELECT i, 'Issue ' || i, i % 5, ${created} FROM n`,
    "CREATE INDEX issues_by_time ON issues (created, id)",
    "CREATE INDEX issues_by_priority ON issues (priority DESC, id)",
    "ANALYZE issues",
  ])
    await sql.raw(statement).execute(db);
}

export async function start(count) {
  const url = process.env.PAGES_URL;
  const dialect = url
    ? new PostgresDialect({ pool: new pg.Pool({ connectionString: url }) })
    : new SqliteDialect({ database: new Database(":memory:") });
  const db = new Kysely({ dialect });
  await fill(db, !url, Number(count));
  const issues = resource({
    output: Issue,
    GET: {
      paging: { sorts: SORTS, maxSize: 1000 },
      handle: (ctx) => keyset(db.selectFrom("issues").selectAll(), ctx.page).execute(),
    },
  });
  return createApp({ "/issues": issues }).listen();
}
