import { Kysely, PostgresDialect } from "kysely";
import pg from "pg";
import { postgres } from "pointsman/postgres";
import { expect, test } from "vitest";

test.each([
  ["nothing", () => undefined, "postgres: pool: Give a pool from the pg package"],
  ["a URL", () => "postgres://me:secret@127.0.0.1/db", "This is a string. Give a pool"],
  [
    "a pool's settings",
    () => ({ host: "127.0.0.1", password: "secret" }),
    "postgres(new pg.Pool({ connectionString }))",
  ],
  ["a client", () => new pg.Client({ password: "secret" }), "This is a single client. Give a pool"],
  ["Kysely", () => new Kysely({ dialect: new PostgresDialect({ pool: new pg.Pool() }) }), "Give a pool"],
  ["another database's pool", () => postgres(new pg.Pool()).pool, "Give the pg.Pool itself"],
])("%s in place of a pool throws at start-up, with the fix and no password", (_, make, fix) => {
  expect(() => postgres(make())).toThrow(fix);
  expect(() => postgres(make())).not.toThrow("secret");
});

test.each([
  [{ listens: "x" }, 'postgres: options: Unknown key "listens". Did you mean "listen"?'],
  [{ max: 5 }, "That is a setting of the pool"],
  [{ listen: true }, "listen must be a URL"],
  [{ listen: new pg.Pool() }, "listen must be a URL"],
  [null, "Give a plain object"],
])("wrong options throw at start-up, with the fix (%#)", (options, fix) => {
  expect(() => postgres(new pg.Pool(), options)).toThrow(fix);
});

test("nothing is opened until it is needed", async () => {
  const pool = new pg.Pool();
  const database = postgres(pool);
  await database.transaction({ lock: undefined, lockWait: 1, wait: (begin) => begin() }, async () => {});
  expect(pool.totalCount).toBe(0);
  await database.close();
  expect(pool.ending).toBe(false);
});

test("a pool that would wait for ever is given a time limit, and one that has its own keeps it", () => {
  const waitOf = (settings) => postgres(new pg.Pool(settings)).pool.options.connectionTimeoutMillis;
  expect([{}, { connectionTimeoutMillis: 5 }, { connectionTimeoutMillis: 0 }].map(waitOf)).toEqual([10_000, 5, 0]);
});
