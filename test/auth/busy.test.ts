// When the database or the hashing queue is held by someone else.
import crypto from "node:crypto";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Kysely, SqliteDialect } from "kysely";
import Database from "libsql";
import { createAuth } from "pointsman/auth";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { HashQueue } from "../../src/auth/hash-queue.ts";
import { connect as connectSocket } from "../support/http.ts";
import { scratch } from "../support/processes.ts";
import { eventually, withResolvers } from "../support/waiting.ts";
import { connect, holdNextHash, onEachDatabase, PASSWORD, rowsOf, serveWithAdmin, statusOf, times } from "./support.ts";

/** Keeps every statement from the garbage collector, which would otherwise hide one that was never reset. */
function keepStatements() {
  const spy = vi.spyOn(Database.prototype, "prepare");
  onTestFinished(() => spy.mockRestore());
}

describe.each(["wal", "delete"])("with SQLite's journal in %s mode", (mode) => {
  async function start() {
    const place = join(scratch(), "auth.db");
    const own = new Database(place);
    onTestFinished(() => own.close());
    own.exec(`pragma journal_mode = ${mode}; pragma synchronous = off; create table notes (text)`);
    const site = await serveWithAdmin(place);
    keepStatements();
    return { ...site, own };
  }

  test.each(["begin immediate", "begin exclusive", "begin; select * from notes"])(
    "requests wait for the app's %j without blocking it, and both go on writing",
    async (begin) => {
      const { own, admin, signin, errors } = await start();
      own.exec(begin);
      const answers = [signin("admin"), admin.call("GET token"), admin.call("POST touch")].map(statusOf);
      // A request that blocked the thread would keep this timer from firing until it had given up.
      await sleep(200);
      own.exec("commit");
      expect(await Promise.all(answers)).toEqual([200, 200, 204]);
      own.exec("insert into notes values ('mine')");
      expect([await statusOf(signin("admin")), errors]).toEqual([200, []]);
    },
  );

  test.each(["", " returning text"])("the app's own write%s that finds a lock loses no later one", async (rest) => {
    const { own, db, admin } = await start();
    await rowsOf(db, "pragma busy_timeout = 1");
    own.exec("begin immediate");
    await expect(rowsOf(db, `insert into notes values ('refused')${rest}`)).rejects.toThrow("database is locked");
    own.exec("commit");
    await rowsOf(db, "insert into notes values ('kept')");
    expect(await statusOf(admin.call("POST signout"))).toBe(204);
    expect(own.prepare("select text from notes").all()).toEqual([{ text: "kept" }]);
  });

  test("past busy_timeout the answer is 503 with Retry-After, and the next write works", async () => {
    const { own, db, admin, errors } = await start();
    await rowsOf(db, "pragma busy_timeout = 50");
    own.exec("begin immediate");
    expect(await admin.call("POST signout")).toMatchObject({ status: 503, headers: { "retry-after": "5" } });
    expect(errors).toMatchObject([{ message: expect.stringContaining("gave up waiting for a database lock") }]);
    own.exec("commit");
    expect(await statusOf(admin.call("POST signout"))).toBe(204);
    expect(await rowsOf(db, "pragma busy_timeout")).toEqual([{ timeout: 50 }]);
  });
});

test("a transaction that the app has opened on the same SQLite connection is waited for, and not rolled back", async () => {
  const database = new Database(":memory:");
  const auth = createAuth({ db: new Kysely({ dialect: new SqliteDialect({ database }) }), scryptCost: 4 });
  await auth.migrate();
  database.exec("begin; create table notes (text)");
  const creating = auth.createUser({ login: "bob", password: PASSWORD });
  await sleep(100);
  database.exec("commit");
  expect([(await creating).id, database.prepare("select * from notes").all()]).toEqual([1, []]);
});

test("a refusal that quotes a client is not taken for a lock", async () => {
  const manager = await (await serveWithAdmin(":memory:")).user("manager", ["auth-update"]);
  expect(await statusOf(manager.call("POST group", { name: "a", permissions: ["database is locked"] }))).toBe(403);
});

onEachDatabase((empty, kind) => {
  test("a lock or a connection that is held for ten seconds gives 503, and nothing is written later", async () => {
    const { place, db, admin } = await serveWithAdmin(await empty());
    await (kind === "sqlite" ? db : connect(place)).transaction().execute(async (held) => {
      if (kind === "postgres") await rowsOf(held, `select pg_advisory_xact_lock(${0x70_6d_61_75_74_68})`);
      const answers = await Promise.all(times(3, () => admin.call("POST signout")));
      expect(answers).toMatchObject(times(3, () => ({ status: 503, headers: { "retry-after": "5" } })));
    });
    expect(await statusOf(admin.call("POST touch"))).toBe(204);
  });
});

test("an address that fills the hashing queue neither shuts another out nor keeps it waiting", async () => {
  const order = [];
  const { signin } = await serveWithAdmin(":memory:", {
    hashConcurrency: 1,
    onEvent: (event) => order.push(event.address),
  });
  const held = holdNextHash();
  const refused = [];
  const flood = times(102, () => signin("admin", PASSWORD, { from: "192.0.2.1" }));
  for (const answer of flood) answer.then(({ status }) => status === 503 && refused.push(status));
  const release = await held;
  await eventually(() => expect(refused).toHaveLength(1));
  const other = signin("admin", PASSWORD, { from: "192.0.2.2" });
  await eventually(() => expect(refused).toHaveLength(2));
  order.length = 0;
  release();
  expect(await statusOf(other)).toBe(200);
  await Promise.all(flood);
  expect([order.indexOf("192.0.2.2"), order.length]).toEqual([2, 101]);
});

test("a password whose client has left is not hashed", async () => {
  const statuses = [];
  const app = { defaults: { finishRequest: (ctx) => statuses.push(ctx.response.status) } };
  const queries = [];
  const { signin, url, errors } = await serveWithAdmin(":memory:", {
    hashConcurrency: 1,
    app,
    kysely: { log: (event) => queries.push(event) },
  });
  const held = holdNextHash();
  const first = signin("admin");
  const release = await held;
  queries.length = 0;
  const body = JSON.stringify({ login: "admin", password: PASSWORD });
  const { socket } = connectSocket(url);
  socket.write(
    `POST /auth/signin HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
  );
  await eventually(() => expect(queries).not.toEqual([]));
  socket.destroy();
  await eventually(() => expect(statuses).toContain(503));
  release();
  expect(await statusOf(first)).toBe(200);
  expect([crypto.scrypt.mock.calls.length, errors]).toEqual([2, []]);
});

test("set-up code is never turned away from the queue, and takes no client's place", async () => {
  const queue = new HashQueue(1);
  const { promise, resolve } = withResolvers();
  const client = { address: "192.0.2.1", signal: new AbortController().signal };
  const tasks = [...times(300, () => queue.run(undefined, () => promise)), queue.run(client, () => promise)];
  resolve("done");
  expect(await Promise.all(tasks)).toEqual(times(301, () => "done"));
});
