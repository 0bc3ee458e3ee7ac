// `database.pool` under plain pg, Kysely and Drizzle.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { drizzle } from "drizzle-orm/node-postgres";
import { integer, pgTable } from "drizzle-orm/pg-core";
import { Kysely, PostgresDialect } from "kysely";
import pg from "pg";
import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { createDatabase, POSTGRES } from "../support/postgres.ts";
import { withResolvers } from "../support/waiting.ts";
import { ask, expectNothingHeld, open } from "./support.ts";

const MARK = "INSERT INTO marks VALUES ($1)";
const refusal = new Error("refused");
const refuse = () => Promise.reject(refusal);

let url: string;
const marks = async () => (await ask(url, "SELECT mark FROM marks ORDER BY mark")).map(({ mark }) => mark);

/** Each gives `mark(n)`, and `transaction(work, { isolation, access })`, whose `work` gets the transaction's own `mark`. */
const LIBRARIES = {
  pg: (pool) => ({
    mark: (mark) => pool.query(MARK, [mark]),
    async transaction(work, { isolation, access = "" } = {}) {
      const client = await pool.connect();
      try {
        await client.query(`BEGIN ${isolation ? `ISOLATION LEVEL ${isolation}` : ""} ${access}`);
        await work((mark) => client.query(MARK, [mark]));
        await client.query("COMMIT");
      } catch (error) {
        await client.query("ROLLBACK");
        throw error;
      } finally {
        client.release();
      }
    },
  }),
  Kysely(pool) {
    const db = new Kysely({ dialect: new PostgresDialect({ pool }) });
    const marker = (on) => (mark) => on.insertInto("marks").values({ mark }).execute();
    return {
      mark: marker(db),
      transaction(work, { isolation, access } = {}) {
        const isolated = isolation ? db.transaction().setIsolationLevel(isolation) : db.transaction();
        return (access ? isolated.setAccessMode(access) : isolated).execute((trx) => work(marker(trx)));
      },
    };
  },
  Drizzle(pool) {
    const db = drizzle(pool);
    const table = pgTable("marks", { mark: integer() });
    const marker = (on) => async (mark) => await on.insert(table).values({ mark }).returning();
    return {
      mark: marker(db),
      transaction: (work, given) =>
        db.transaction(
          (tx) => work(marker(tx)),
          given && { isolationLevel: given.isolation, accessMode: given.access },
        ),
    };
  },
};

/** Drizzle wraps every error. */
const causeOf = (promise) =>
  promise.then(
    () => expect.unreachable("It succeeded."),
    (error) => (error.query === undefined ? error : error.cause),
  );

describe.skipIf(!POSTGRES)("database.pool", () => {
  beforeAll(async () => {
    url = await createDatabase();
    await ask(url, "CREATE TABLE marks (mark int UNIQUE)");
  });
  beforeEach(() => ask(url, "DELETE FROM marks"));

  describe.each(Object.keys(LIBRARIES))("under %s", (name) => {
    function start() {
      const opened = open(url, { max: 1 });
      return { ...opened, ...LIBRARIES[name](opened.database.pool) };
    }

    test("queries and transactions join the write, and are rolled back with it", async () => {
      const { write, mark, transaction, pool } = start();
      const work = () => mark(1).then(() => transaction((mark) => mark(2)));
      await expect(write(() => work().then(refuse))).rejects.toBe(refusal);
      expect(await marks()).toEqual([]);
      await write(work);
      expect(await marks()).toEqual([1, 2]);
      await expectNothingHeld(url, pool);
    });

    test("a transaction that rolls back erases nobody else's rows, though they all run at once", async () => {
      const { write, mark, transaction } = start();
      const failing = (first) =>
        transaction((mark) =>
          mark(first)
            .then(() => sleep(5))
            .then(refuse),
        ).catch(() => {});
      const passing = (first) => transaction((mark) => mark(first).then(() => mark(first + 1)));
      await write(() =>
        Promise.all([failing(10), passing(1), mark(3), failing(20), sleep(3).then(() => mark(4)), passing(5)]),
      );
      expect(await marks()).toEqual([1, 2, 3, 4, 5, 6]);
    });

    test("a write goes on after a statement has failed in a transaction of its own", async () => {
      const { write, mark, transaction } = start();
      await write(async () => {
        await mark(1);
        expect((await causeOf(transaction((mark) => mark(1)))).code).toBe("23505");
        // Its COMMIT rolls back, as it would by itself. Only Kysely looks.
        const hushed = transaction((mark) => mark(3).then(() => mark(1).catch(() => {})));
        expect(
          await hushed.then(
            () => false,
            () => true,
          ),
        ).toBe(name === "Kysely");
        await mark(2);
      });
      expect(await marks()).toEqual([1, 2]);
    });

    test("a stricter isolation throws inside a write, and works outside one", async () => {
      const { write, transaction } = start();
      const isolated = (isolation, first) => transaction((mark) => mark(first), { isolation });
      await write(async () => {
        for (const isolation of ["serializable", "repeatable read"]) {
          expect((await causeOf(isolated(isolation, 9))).message).toContain("`transaction: false`");
        }
        await isolated("read committed", 1);
      });
      await isolated("serializable", 2);
      expect(await marks()).toEqual([1, 2]);
    });

    test("a transaction is read only for as long as it lasts", async () => {
      const { write, mark, transaction } = start();
      await write(async () => {
        expect((await causeOf(transaction((mark) => mark(9), { access: "read only" }))).code).toBe("25006");
        await transaction(async () => {}, { access: "read only" });
        await mark(1);
      });
      expect(await marks()).toEqual([1]);
    });

    test("the transaction that a resource has of its own encloses the write's other queries", async () => {
      const { write, mark, transaction, database } = start();
      const enclosed = (last) =>
        transaction((own) =>
          database.inside(async () => {
            await Promise.all([own(1), mark(2), transaction((mark) => mark(9).then(refuse)).catch(() => {}), own(3)]);
            await last();
          }),
        );
      await expect(write(() => enclosed(refuse))).rejects.toBe(refusal);
      await write(() => enclosed(() => mark(4)));
      expect(await marks()).toEqual([1, 2, 3, 4]);
    });
  });

  test("a query that would wait for ever for the transaction round it fails the write, and says why", async () => {
    const { write, database, pool } = open(url);
    const { mark, transaction } = LIBRARIES.Kysely(database.pool);
    const work = () => transaction((own) => own(1).then(() => mark(2)));
    await expect(write(work, { lockWait: 0 })).rejects.toThrow("send every query through that transaction");
    expect(await marks()).toEqual([]);
    await expectNothingHeld(url, pool);
  });

  test("the commit waits for a transaction that nobody awaited, and so never takes half of it", async () => {
    const { write, database } = open(url);
    const { transaction } = LIBRARIES.pg(database.pool);
    const begun = withResolvers();
    await write(() => {
      transaction((mark) =>
        mark(1)
          .then(begun.resolve)
          .then(() => sleep(20))
          .then(() => mark(2)),
      );
      return begun.promise;
    });
    expect(await marks()).toEqual([1, 2]);
  });

  test("a resource's transaction that ends while the write is running fails the write", async () => {
    const { write, query, database } = open(url);
    const work = async () => {
      const client = await database.pool.connect();
      await client.query("BEGIN");
      await database.inside(async () => {
        await query(MARK, [1]);
        await client.query("ROLLBACK");
      });
    };
    await expect(write(work)).rejects.toThrow("Await run()");
    expect(await marks()).toEqual([]);
  });

  test("a client that is released in a transaction rolls that back", async () => {
    const { write, query, database } = open(url);
    await write(async () => {
      const client = await database.pool.connect();
      await Promise.all([client.query("BEGIN"), client.query("BEGIN"), client.query(MARK, [9])]);
      client.release(true);
      await query(MARK, [1]);
    });
    expect(await marks()).toEqual([1]);
  });

  test("no COMMIT ends the write's transaction, wherever it stands", async () => {
    const { write, query } = open(url);
    const work = async () => {
      const results = await query("BEGIN; INSERT INTO marks VALUES (1); COMMIT; SELECT count(*)::int FROM marks");
      expect(results.map(({ command }) => command)).toEqual(["BEGIN", "INSERT", "COMMIT", "SELECT"]);
      expect(results[3].rows).toEqual([{ count: 1 }]);
      await query({ text: "/* stray */ commit" });
      await expect(query("BEGIN")).rejects.toThrow("database.pool.connect()");
      await expect(query("BEGIN; SELEC; COMMIT")).rejects.toThrow("syntax error");
      await query(MARK, [2]);
      throw refusal;
    };
    await expect(write(work)).rejects.toBe(refusal);
    expect(await marks()).toEqual([]);
  });

  test("a COMMIT that only the server can see stops the write from going on without its lock", async () => {
    const { write, query } = open(url, { options: "-c standard_conforming_strings=off" });
    const work = () => query("SELECT '\\''; COMMIT --'").catch(() => query(MARK, [1]));
    await expect(write(work)).rejects.toThrow("A query ended the write's transaction");
    expect(await marks()).toEqual([]);
  });

  test("Drizzle's own savepoints work within its transaction", async () => {
    const { write, database } = open(url);
    const table = pgTable("marks", { mark: integer() });
    await write(() =>
      drizzle({ client: database.pool }).transaction(async (tx) => {
        await tx.transaction((inner) => inner.insert(table).values({ mark: 9 }).then(refuse)).catch(() => {});
        await tx.transaction((inner) => inner.insert(table).values({ mark: 1 }));
      }),
    );
    expect(await marks()).toEqual([1]);
  });

  test("a query of Drizzle's, which starts only when it is awaited, is `outside` too", async () => {
    const { write, database } = open(url);
    const insert = () => drizzle(database.pool).insert(pgTable("marks", { mark: integer() }));
    const work = async () => {
      await insert().values({ mark: 1 });
      await database.outside(() => insert().values({ mark: 2 }));
      throw refusal;
    };
    await expect(write(work)).rejects.toBe(refusal);
    expect(await marks()).toEqual([2]);
  });

  test("a connection does not bring the write that opened it to its later users", async () => {
    const { write, query, database } = open(url, { max: 1 });
    await expect(write(() => query("SELECT 1").then(refuse))).rejects.toBe(refusal);
    const client = await database.pool.connect();
    await new Promise((resolve) => {
      client.query("SELECT 1", () => resolve(client.release() ?? query(MARK, [1])));
    });
    expect(await marks()).toEqual([1]);
  });

  test("a callback stays in its caller's write, and not in the one that opened the connection", async () => {
    const { write, query, database } = open(url, { max: 1 });
    await expect(write(() => query("SELECT 1").then(refuse))).rejects.toBe(refusal);
    const chain = (first) =>
      new Promise((resolve, reject) => {
        query("SELECT 1", () =>
          query({
            text: "SELECT 2",
            callback: () =>
              database.pool.connect((error, client, done) => {
                if (error) return reject(error);
                client.query(
                  MARK,
                  [first],
                  (error, result) => done() ?? (error ? reject(error) : resolve(result.rowCount)),
                );
              }),
          }),
        );
      });
    expect(await chain(1)).toBe(1);
    await expect(write(() => chain(2).then(refuse))).rejects.toBe(refusal);
    expect(await marks()).toEqual([1]);
  });

  test("a query object, such as a cursor, takes its turn in the write", async () => {
    const { write, query, database } = open(url);
    const work = async () => {
      const client = await database.pool.connect();
      const [, [result]] = await Promise.all([
        query(MARK, [1]),
        once(client.query(new pg.Query("SELECT * FROM marks")), "end"),
      ]);
      expect(result.rows).toEqual([{ mark: 1 }]);
      await expect(once(client.query(new pg.Query("COMMIT")), "end")).rejects.toThrow("as plain queries");
      expect(await query(new pg.Query("SELECT * FROM marks"))).toMatchObject({ rows: [{ mark: 1 }] });
      expect(client.escapeLiteral("'") + client.escapeIdentifier("a")).toBe(`''''"a"`);
      throw refusal;
    };
    await expect(write(work)).rejects.toBe(refusal);
  });

  test("is the pool in all else, and Kysely's destroy() ends it", async () => {
    const { database, pool } = open(url);
    const connected = once(database.pool, "connect");
    const db = new Kysely({ dialect: new PostgresDialect({ pool: database.pool }) });
    await db.selectFrom("marks").selectAll().execute();
    expect([
      database.pool instanceof pg.Pool,
      database.pool.idleCount,
      (await connected)[0] instanceof pg.Client,
    ]).toEqual([true, 1, true]);
    await db.destroy();
    expect(pool.ended).toBe(true);
  });
});
