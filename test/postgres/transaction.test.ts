import { beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { freePort } from "../../examples/cluster/programs.ts";
import { apart } from "../../src/base/apart.ts";
import { PGBOUNCER, startPgBouncer } from "../support/pgbouncer.ts";
import { createDatabase, POSTGRES } from "../support/postgres.ts";
import { eventually, withResolvers } from "../support/waiting.ts";
import { ask, expectNothingHeld, isCommit, open, startProxy } from "./support.ts";

const MARK = "INSERT INTO marks VALUES ($1)";
const SLEEPING = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";
const refusal = new Error("refused");

let url: string;
const marks = async () => (await ask(url, "SELECT mark FROM marks ORDER BY mark")).map(({ mark }) => mark);
const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable("It succeeded."),
    (error) => error,
  );

/** Starts a write that holds its connection, and its lock, until it is told to end. */
async function hold({ write, query }, given) {
  const [begun, ending] = [withResolvers(), withResolvers()];
  const done = write(
    () =>
      query("SELECT 1")
        .then(begun.resolve)
        .then(() => ending.promise),
    given,
  );
  await begun.promise;
  return () => ending.resolve() ?? done;
}

describe.skipIf(!POSTGRES)("a write's transaction", () => {
  beforeAll(async () => {
    url = await createDatabase();
    await ask(
      url,
      "CREATE TABLE marks (mark int UNIQUE); CREATE TABLE late (mark int UNIQUE DEFERRABLE INITIALLY DEFERRED)",
    );
  });
  beforeEach(() => ask(url, "DELETE FROM marks"));

  test("is seen by nobody until it commits", async () => {
    const { write, query, pool } = open(url);
    await write(async () => {
      expect(pool.totalCount).toBe(0);
      await Promise.all([1, 2, 3].map((mark) => query(MARK, [mark])));
      expect([pool.totalCount, await marks()]).toEqual([1, []]);
    });
    expect(await marks()).toEqual([1, 2, 3]);
    await expectNothingHeld(url, pool);
  });

  test("rolls back with the work's own error, and keeps its connection for the next", async () => {
    const { write, query, pool } = open(url);
    await expect(write(() => query(MARK, [1]).then(() => Promise.reject(refusal)))).rejects.toBe(refusal);
    expect([await marks(), pool.idleCount]).toEqual([[], 1]);
  });

  test("fails if COMMIT rolled back, with the error that was caught as its cause", async () => {
    const { write, query, database } = open(url);
    const error = await failureOf(write(() => query(MARK, [1]).then(() => query(MARK, [1]).catch(() => {}))));
    expect(error).toMatchObject({
      code: "40000",
      cause: { code: "23505" },
      message: expect.stringContaining("savepoint"),
    });
    expect([database.isUnavailable(error), await marks()]).toEqual([false, []]);
  });

  test("fails with the database's own error if that refuses the commit", async () => {
    const { write, query, pool } = open(url);
    await expect(write(() => query("INSERT INTO late VALUES (1), (1)"))).rejects.toMatchObject({ code: "23505" });
    expect(pool.idleCount).toBe(1);
  });

  test("does not claim to have rolled back when the reply to COMMIT is lost", async () => {
    const proxy = Object.assign(await startProxy(url), { dropsReply: isCommit });
    const { write, query, database, pool } = open(proxy.url);
    const error = await failureOf(write(() => query(MARK, [1])));
    expect([error.code, database.isUnavailable(error), await marks()]).toEqual([undefined, true, [1]]);
    await expectNothingHeld(url, pool);
  });

  test("lets no branch of a Promise.all commit alone after the rollback", async () => {
    const { write, query, database } = open(url);
    const ended = withResolvers();
    let branches: Promise<unknown>[];
    const work = async () => {
      const client = await database.pool.connect();
      const later = [() => query(MARK, [2]), () => client.query(MARK, [3]), () => database.pool.connect()];
      branches = later.map((step) => failureOf(ended.promise.then(step)));
      await Promise.all([query(MARK, [1]), query(MARK, [4]), Promise.reject(refusal)]);
    };
    await expect(write(work)).rejects.toBe(refusal);
    ended.resolve();
    for (const error of await Promise.all(branches)) expect(error.message).toContain("database.outside()");
    expect(await marks()).toEqual([]);
  });

  test("leaves no transaction open, at whichever moment its work fails", async () => {
    const { write, query, pool } = open(url, { max: 1 });
    await query("SELECT 1");
    for (let ticks = 0; ticks < 25; ticks++) {
      const work = async () => {
        query(MARK, [1]).catch(() => {});
        await new Promise((resolve) => process.nextTick(resolve));
        for (let tick = 0; tick < ticks; tick++) await undefined;
        throw refusal;
      };
      await expect(write(work)).rejects.toBe(refusal);
      expect((await query("SELECT now() = statement_timestamp() AS alone, count(*)::int FROM marks")).rows).toEqual([
        { alone: true, count: 0 },
      ]);
    }
    expect(pool.idleCount).toBe(1);
  });

  test("gives work that outlasts its commit the pool, even through a client that it took before", async () => {
    const { write, query, database, pool } = open(url);
    const ended = withResolvers();
    let job: Promise<unknown>;
    await write(async () => {
      const client = await database.pool.connect();
      await client.query(MARK, [1]);
      job = ended.promise.then(async () => {
        await query(MARK, [2]);
        for (const text of ["BEGIN ISOLATION LEVEL SERIALIZABLE", "INSERT INTO marks VALUES (3)", "COMMIT"])
          await client.query(text);
        client.release();
      });
    });
    ended.resolve();
    await job;
    expect(await marks()).toEqual([1, 2, 3]);
    await expectNothingHeld(url, pool);
  });

  test("rejects all that follows a lost connection, and the process goes on", async () => {
    const { write, query, database, pool } = open(url);
    let next: unknown;
    const error = await failureOf(
      write(async () => {
        const { rows } = await query("INSERT INTO marks VALUES (1) RETURNING pg_backend_pid() AS pid");
        await ask(url, "SELECT pg_terminate_backend($1, 10000)", [rows[0].pid]);
        next = await failureOf(query(MARK, [2]));
        await failureOf(query(MARK, [3]));
      }),
    );
    expect([error.code, database.isUnavailable(error), database.isUnavailable(next)]).toEqual(["40000", true, true]);
    await write(() => query(MARK, [4]));
    expect(await marks()).toEqual([4]);
    await expectNothingHeld(url, pool);
  });

  test("ends when pg has given up on a statement, which might yet run", async () => {
    const { write, query, database, pool } = open(url);
    const slow = { text: "INSERT INTO marks SELECT 1 FROM pg_sleep(100)", query_timeout: 20 };
    const error = await failureOf(write(() => query(slow).catch(() => {})));
    expect([error.code, database.isUnavailable(error)]).toEqual(["40000", true]);
    await expectNothingHeld(url, pool);
    await eventually(async () => expect(await ask(url, SLEEPING)).toEqual([]));
    expect(await marks()).toEqual([]);
  });

  test.for(["directly", "through PgBouncer"])(
    "cancels a statement that hangs, and so gives up its lock: %s",
    async (way, { skip }) => {
      skip(way !== "directly" && !PGBOUNCER);
      const bouncer = way === "directly" ? undefined : await startPgBouncer(url);
      onTestFinished(() => bouncer?.stop());
      const { write, query, pool } = open(bouncer?.url ?? url);
      const work = async () => {
        query("SELECT pg_sleep(100)").catch(() => {});
        await eventually(async () => expect(await ask(url, SLEEPING)).toHaveLength(1));
        throw refusal;
      };
      await expect(write(work, { lock: "a" })).rejects.toBe(refusal);
      expect(pool.totalCount).toBe(0);
      await write(() => {}, { lock: "a" });
      expect(await ask(url, SLEEPING)).toEqual([]);
    },
  );

  describe("its lock", () => {
    test("goes with BEGIN, in one round trip", async () => {
      const proxy = await startProxy(url);
      const { write, query } = open(proxy.url);
      await query("SELECT 1");
      proxy.sent.length = 0;
      await write(() => query(MARK, [1]), { lock: "a" });
      expect(proxy.sent).toEqual([/BEGIN.*advisory/, /INSERT/, /COMMIT/].map((text) => expect.stringMatching(text)));
    });

    test("orders the writes of several pools, whatever isolation the server prefers", async () => {
      const options = "-c default_transaction_isolation=repeatable\\ read";
      await ask(url, MARK, [0]);
      const add = ({ write, query }) =>
        write(
          async () => query("UPDATE marks SET mark = $1", [(await query("SELECT mark FROM marks")).rows[0].mark + 1]),
          { lock: "a" },
        );
      const all = [open(url, { options, max: 2 }), open(url, { options, max: 2 })];
      await Promise.all(Array.from({ length: 40 }, (_, index) => add(all[index % 2])));
      expect(await marks()).toEqual([40]);
    });

    test.each([
      ["lockWait", {}, 0],
      ["statement_timeout", { statement_timeout: 500 }, Number.POSITIVE_INFINITY],
    ])("is waited for until %s, while other keys go on", async (_, settings, lockWait) => {
      const end = await hold(open(url), { lock: "a" });
      const { write, query, pool } = open(url, settings);
      await expect(write(() => query(MARK, [1]), { lock: "a", lockWait })).rejects.toMatchObject({ code: "55P03" });
      await write(() => query(MARK, [2]), { lock: "b", lockWait });
      await end();
      expect(await marks()).toEqual([2]);
      await expectNothingHeld(url, pool);
    });

    test("leaves the app's lock_timeout as it was", async () => {
      const end = await hold(open(url), { lock: "a" });
      const { write, query } = open(url, { max: 1 });
      await query("SET lock_timeout = 1234");
      let waits = 0;
      const wait = (begin) => (++waits === 2 ? Promise.all([begin(), end()]) : begin());
      await write(async () => expect((await query("SHOW lock_timeout")).rows).toEqual([{ lock_timeout: "1234ms" }]), {
        lock: "a",
        wait,
      });
      expect(waits).toBe(2);
    });
  });

  test("returns a connection that comes after its wait was given up", async () => {
    const subject = open(url, { max: 1 });
    const end = await hold(subject);
    const wait = (begin) => Promise.race([begin(), Promise.reject(refusal)]);
    await expect(subject.write(() => subject.query(MARK, [1]).catch(() => {}), { wait })).rejects.toBe(refusal);
    await end();
    await expectNothingHeld(url, subject.pool);
  });

  test.each(["outside", "apart", "another write"])(
    "what runs in %s outlasts a rollback, and does not wait for the pool",
    async (kind) => {
      const { write, query, database, pool } = open(url, { max: 1 });
      let connections = 0;
      pool.on("connect", () => connections++);
      const run = { outside: database.outside, apart, "another write": write }[kind];
      const work = async () => {
        await query(MARK, [1]);
        await run(() => query(MARK, [2]));
        throw refusal;
      };
      await expect(write(work)).rejects.toBe(refusal);
      expect([await marks(), connections]).toEqual([[2], 2]);
    },
  );

  test("what starts `outside` while the write waits for its connection does not queue behind it", async () => {
    const { write, query, database } = open(url, { max: 1, connectionTimeoutMillis: 3000 });
    await write(() => Promise.all([query(MARK, [1]), database.outside(() => query(MARK, [2]))]));
    expect(await marks()).toEqual([1, 2]);
  });

  test("the connections beside the pool have its password, and close() ends them", async () => {
    const { hostname: host, port, username: user, password, pathname } = new URL(url);
    const { query, database, pool } = open(undefined, {
      host,
      port,
      user,
      password,
      database: pathname.slice(1),
      application_name: "beside",
    });
    await apart(() => query("SELECT 1"));
    const count = async () =>
      (await ask(url, "SELECT 1 FROM pg_stat_activity WHERE application_name = 'beside'")).length;
    expect([pool.totalCount, await count()]).toEqual([0, 1]);
    await database.close();
    await eventually(async () => expect(await count()).toBe(0));
  });

  test("a write on one database takes in no query of another's", async () => {
    const [first, second] = [open(url), open(url)];
    const work = async () => {
      await second.query(MARK, [1]);
      await second.write(() => Promise.all([first.query(MARK, [2]), second.query(MARK, [3])]));
      throw refusal;
    };
    await expect(first.write(work)).rejects.toBe(refusal);
    expect(await marks()).toEqual([1, 3]);
  });

  describe("isUnavailable", () => {
    test("knows a database that is down from anything else that is", async () => {
      const port = await freePort();
      const { write, query, database } = open(Object.assign(new URL(url), { port }).href);
      for (const attempt of [
        () => query("SELECT 1"),
        () => database.pool.connect(),
        () => write(() => {}, { lock: "a" }),
        database.migrate,
      ]) {
        expect(database.isUnavailable(await failureOf(attempt()))).toBe(true);
      }
      expect(database.isUnavailable(await failureOf(fetch(`http://127.0.0.1:${port}`)))).toBe(false);
    });

    test("holds for a wait for a connection that times out", async () => {
      const subject = open(url, { max: 1 });
      const end = await hold(subject);
      subject.pool.options.connectionTimeoutMillis = 20;
      expect(subject.database.isUnavailable(await failureOf(subject.write(() => subject.query("SELECT 1"))))).toBe(
        true,
      );
      await end();
    });

    test("holds for a deadlock", async () => {
      const { write, query, database } = open(url, { options: "-c deadlock_timeout=20" });
      const firsts = [withResolvers(), withResolvers()];
      const cross = (index) =>
        write(async () => {
          await query(MARK, [index]).then(firsts[index].resolve);
          await firsts[1 - index].promise;
          await query(MARK, [1 - index]);
        });
      const failures = (await Promise.allSettled([cross(0), cross(1)])).flatMap(({ reason }) => reason ?? []);
      expect(failures.map((error) => [error.code, database.isUnavailable(error)])).toEqual([["40P01", true]]);
    });

    test("does not hold for a mistake", async () => {
      const { query, database } = open(url);
      const wrongPassword = open(Object.assign(new URL(url), { password: "wrong" }).href);
      const mistakes = [
        query("SELEC"),
        query("SELECT $1::int, $2::int", [1]),
        query("SELECT 1 / 0"),
        wrongPassword.query("SELECT 1"),
      ];
      const errors = await Promise.all(mistakes.map(failureOf));
      expect(errors.map(({ code }) => code)).toEqual(["42601", "08P01", "22012", "28P01"]);
      expect([...errors, null, "57P01", { code: "57P01" }].filter(database.isUnavailable)).toEqual([]);
    });
  });
});
