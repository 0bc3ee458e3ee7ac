import { Kysely, PostgresDialect, SqliteDialect } from "kysely";
import Database from "libsql";
import pg from "pg";
import { afterAll, beforeAll, describe } from "vitest";
import { createDatabase, POSTGRES } from "../support/postgres.ts";

/** Runs a suite on each database. `place.db` is an empty one, from the first test to the last. */
export function onEachDatabase(suite) {
  for (const kind of ["sqlite", "postgres"]) {
    describe.skipIf(kind === "postgres" && !POSTGRES)(kind, () => {
      const place = { kind, db: undefined };
      beforeAll(async () => {
        const dialect =
          kind === "sqlite"
            ? new SqliteDialect({ database: new Database(":memory:") })
            : new PostgresDialect({ pool: new pg.Pool({ connectionString: await createDatabase() }) });
        place.db = new Kysely({ dialect });
      });
      afterAll(() => place.db?.destroy());
      suite(place);
    });
  }
}
