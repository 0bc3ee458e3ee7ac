// Where `database` meets the rest of an app.
import { Kysely, PostgresDialect } from "kysely";
import { created, mergePatch, resource, updated, werrorWith } from "pointsman";
import { createAuth } from "pointsman/auth";
import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { z } from "zod";
import { connect, serveRoutes } from "../support/http.ts";
import { createDatabase, POSTGRES } from "../support/postgres.ts";
import { eventually, withResolvers } from "../support/waiting.ts";
import { ask, expectNothingHeld, isCommit, open, startProxy } from "./support.ts";

const MARK = "INSERT INTO marks VALUES ($1)";
const POST = { method: "POST" };
const KEYED = { method: "POST", headers: { host: "api.test", "idempotency-key": "a" } };

let url: string;
const marks = async () => (await ask(url, "SELECT mark FROM marks ORDER BY mark")).map(({ mark }) => mark);

/** Serves the resource that `define` makes, at `/`. */
async function serve(define, { at = url, settings = {}, ...options } = {}) {
  const opened = open(at, settings);
  const mark = async (value) => void (await opened.query(MARK, [value]));
  const routes = { "/": resource(define({ ...opened, mark })) };
  return { ...opened, mark, ...(await serveRoutes(routes, { database: opened.database, ...options })) };
}

describe.skipIf(!POSTGRES)("an app with a database", () => {
  beforeAll(async () => {
    url = await createDatabase();
    await ask(url, "CREATE TABLE marks (mark int); CREATE TABLE late (mark int UNIQUE DEFERRABLE INITIALLY DEFERRED)");
  });
  beforeEach(() => ask(url, "DELETE FROM marks; DROP TABLE IF EXISTS pointsman_keys, pointsman_migrations"));

  test.each([
    ["a refusal", 422, () => werrorWith(422, "No.")],
    ["a NUL in text", 400, (query) => query("SELECT $1::text", ["a\0"])],
    ["a NUL in JSON", 400, (query) => query("SELECT $1::jsonb", ['"\\u0000"'])],
    ["an exception", 500, () => Promise.reject(new Error("broken"))],
    ["a body that fails `output`", 500, () => ({ id: "one" })],
    ["a failed statement whose error is caught", 500, (query) => query("SELEC").catch(() => ({ id: 1 }))],
    ["a commit that is refused", 500, (query) => query("INSERT INTO late VALUES (1), (1)").then(() => ({ id: 1 }))],
  ])("%s rolls back, keeps the connection, and frees the key", async (_, status, fail) => {
    let runs = 0;
    const { send, pool } = await serve(({ mark, query }) => ({
      POST: {
        idempotency: true,
        output: z.object({ id: z.number() }),
        handle: () => mark(++runs).then(() => (runs === 1 ? fail(query) : { id: 2 })),
      },
    }));
    expect([(await send(KEYED)).status, await marks(), pool.idleCount]).toEqual([status, [], 1]);
    for (const _ of [1, 2]) expect((await send(KEYED)).json).toEqual({ id: 2 });
    expect(await marks()).toEqual([2]);
  });

  test("a write whose COMMIT got no reply is 503, and its repeat gets the real result", async () => {
    const proxy = await startProxy(url);
    const { send, database } = await serve(
      ({ mark }) => ({ POST: { idempotency: true, handle: () => mark(1).then(() => created("/1")) } }),
      { at: proxy.url },
    );
    await database.migrate();
    proxy.dropsReply = isCommit;
    expect(await send(KEYED)).toMatchObject({ status: 503, headers: { "retry-after": expect.any(String) } });
    proxy.dropsReply = () => false;
    expect([(await send(KEYED)).headers.location, await marks()]).toEqual(["/1", [1]]);
  });

  test("a database that is down is 503 with Retry-After, for reads, guards and writes, and service returns by itself", async () => {
    const proxy = await startProxy(url);
    const { send } = await serve(
      ({ query, mark }) => ({
        forbidden: async (ctx) => ctx.request.headers.has("x-ask") && !(await query("SELECT 1")),
        lockKey: (ctx) => ctx.request.method === "PUT" && "all",
        idempotency: true,
        GET: { handle: async () => (await query("SELECT 1 AS one")).rows },
        POST: { handle: () => mark(1) },
        PUT: { handle: () => {} },
      }),
      { at: proxy.url },
    );
    const messages = [{}, { headers: { "x-ask": "1" } }, POST, KEYED, { method: "PUT" }];
    await send({});
    proxy.isRefusing = true;
    proxy.cut();
    for (const message of messages) {
      const answer = await send(message);
      expect(answer).toMatchObject({ status: 503, headers: { "retry-after": expect.any(String) } });
      expect(answer.text).not.toMatch(/127\.0\.0\.1|postgres/);
    }
    proxy.isRefusing = false;
    for (const message of messages) expect((await send(message)).status).toBeLessThan(300);
  });

  test("a write that waits too long for another process's lock is 503", async () => {
    const [begun, ending] = [withResolvers(), withResolvers()];
    const define = () => ({ lockKey: () => "all", POST: { handle: () => begun.resolve() ?? ending.promise } });
    const [first, second] = [await serve(define), await serve(define, { limits: { lockWait: 50 } })];
    const holding = first.send(POST);
    await begun.promise;
    const refused = await second.send(POST);
    expect(refused).toMatchObject({ status: 503, headers: { "retry-after": "1" } });
    expect([refused.json.detail, second.errors]).toEqual([expect.stringContaining("limits.lockWait"), []]);
    ending.resolve();
    expect([(await holding).status, (await second.send(POST)).status]).toEqual([204, 204]);
  });

  test("a write whose client leaves while it waits for the lock never begins", async () => {
    const [begun, ending] = [withResolvers(), withResolvers()];
    const first = await serve(() => ({
      lockKey: () => "all",
      POST: { handle: () => begun.resolve() ?? ending.promise },
    }));
    const second = await serve(({ mark }) => ({ lockKey: () => "all", POST: { handle: () => mark(1) } }));
    const holding = first.send(POST);
    await begun.promise;
    const { socket } = connect(second.url);
    socket.write("POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 0\r\n\r\n");
    await eventually(async () =>
      expect(
        await ask(url, "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'"),
      ).toHaveLength(1),
    );
    expect(second.app.stats().waiting).toBe(1);
    socket.resetAndDestroy();
    await second.send({ method: "OPTIONS" });
    ending.resolve();
    await holding;
    await eventually(() => expect(second.app.stats()).toMatchObject({ requests: 0, waiting: 0 }));
    await expectNothingHeld(url, second.pool);
    expect(await marks()).toEqual([]);
  });

  test("a request that hangs before handle gives up its connection and its lock with its 503", async () => {
    const { send, pool } = await serve(
      () => ({ lockKey: () => "all", resourceExists: () => new Promise(() => {}), POST: { handle: () => {} } }),
      { limits: { callbacks: 300 } },
    );
    expect((await send(POST)).status).toBe(503);
    await expectNothingHeld(url, pool);
  });

  test("mapError, onError, finishRequest and onResponse get the pool, after a rollback too", async () => {
    const served = await serve(
      ({ mark }) => ({
        mapError: () => mark(2),
        finishRequest: () => mark(3),
        POST: { handle: () => mark(1).then(() => Promise.reject(new Error("broken"))) },
      }),
      { settings: { max: 1 }, onError: () => served.mark(4), onResponse: () => served.mark(5) },
    );
    expect((await served.send(POST)).status).toBe(500);
    await eventually(async () => expect(await marks()).toEqual([2, 3, 4, 5]));
  });

  test("afterCommit sees the write committed, and has the pool", async () => {
    const { send } = await serve(
      ({ mark }) => ({
        POST: {
          handle(ctx) {
            ctx.afterCommit(async () => mark((await marks()).length + 1));
            return mark(1);
          },
        },
      }),
      { settings: { max: 1 } },
    );
    await send(POST);
    await eventually(async () => expect(await marks()).toEqual([1, 2]));
  });

  test("a resource's own transaction runs inside, with the key and the write's other queries", async () => {
    const { send } = await serve(({ database, mark }) => {
      const db = new Kysely({ dialect: new PostgresDialect({ pool: database.pool }) });
      return {
        transaction: (_, run) =>
          db.transaction().execute((trx) => trx.insertInto("marks").values({ mark: 1 }).execute().then(run)),
        POST: {
          idempotency: true,
          handle: (ctx) =>
            mark(2).then(() => (ctx.request.headers.has("x-refuse") ? werrorWith(409, "No.") : undefined)),
        },
      };
    });
    expect([(await send({ ...POST, headers: { "x-refuse": "1" } })).status, await marks()]).toEqual([409, []]);
    expect([(await send(KEYED)).status, await marks()]).toEqual([204, [1, 2]]);
    await send(KEYED);
    expect((await marks()).filter((mark) => mark === 2)).toEqual([2]);
  });

  test("a resource's transaction that does not await run() fails its write, and not the process", async () => {
    const { send, pool } = await serve(({ database, mark }) => ({
      async transaction(_, run) {
        const client = await database.pool.connect();
        await client.query("BEGIN");
        run();
        await client.query("COMMIT");
        client.release();
      },
      POST: { handle: () => mark(1).then(() => werrorWith(409, "No.")) },
    }));
    expect([(await send(POST)).status, await marks()]).toEqual([500, []]);
    await expectNothingHeld(url, pool);
  });

  test("with `transaction: false` each query commits by itself, and a key still holds across processes", async () => {
    const define = ({ query }) => ({
      transaction: false,
      POST: {
        idempotency: { ttl: 7 * 86_400_000 },
        output: z.object({ seen: z.array(z.number()), long: z.array(z.object({ one: z.number() })) }),
        async handle() {
          await query("BEGIN ISOLATION LEVEL SERIALIZABLE; INSERT INTO marks VALUES (1); COMMIT");
          return {
            seen: await marks(),
            long: await ask(url, "SELECT 1 AS one FROM pointsman_keys WHERE expires > now() + '6 days'"),
          };
        },
      },
    });
    for (const { send } of [await serve(define), await serve(define)]) {
      expect((await send(KEYED)).json).toEqual({ seen: [1], long: [{ one: 1 }] });
    }
  });

  test("with a pool of two, 200 mixed requests at once all finish, and nothing is left open", async () => {
    const url = await createDatabase();
    await ask(
      url,
      "CREATE TABLE marks (mark int); CREATE TABLE docs AS SELECT generate_series(0, 3) AS id, '{}'::jsonb AS body",
    );
    const { database, pool, query } = open(url, { max: 2, connectionTimeoutMillis: 50_000 });
    const db = new Kysely({ dialect: new PostgresDialect({ pool: database.pool }) });
    const auth = createAuth({ db, scryptCost: 4 });
    const credentials = { login: "admin", password: "correct horse" };
    await auth.createFirstUser(credentials);

    const nested = (mark, isKept) =>
      db
        .transaction()
        .execute((trx) =>
          trx
            .insertInto("marks")
            .values({ mark })
            .execute()
            .then(() => isKept || werrorWith(400, "No.")),
        )
        .catch(() => {});
    const routes = {
      "/auth": auth.routes,
      "/docs/:id": resource({
        isAuthorized: auth.require(),
        resourceExists: (ctx) => db.selectFrom("docs").selectAll().where("id", "=", ctx.params.id).executeTakeFirst(),
        GET: { handle: (ctx) => ctx.entity.body },
        PUT: {
          input: z.record(z.string(), z.number()),
          async handle({ entity, input }) {
            await db.updateTable("docs").set({ body: input }).where("id", "=", entity.id).execute();
            return updated({ ...entity, body: input });
          },
        },
        PATCH: mergePatch,
      }),
      "/nested": resource({
        isAuthorized: auth.require(),
        POST: {
          idempotency: true,
          handle: async () => void (await Promise.all([nested(0, false), nested(1, true), query(MARK, [2])])),
        },
      }),
      // Auth writes while the request holds a connection, and that outlasts the request's rollback.
      "/join": resource({
        POST: {
          input: z.object({ login: z.string() }),
          async handle({ input }) {
            await query(MARK, [0]);
            await auth.createUser({ ...input, password: "correct horse" });
            werrorWith(402, "Pay first.");
          },
        },
      }),
    };
    const { send, errors } = await serveRoutes(routes, { database });
    const signIn = (json) => send({ method: "POST", path: "/auth/signin", json });
    const headers = { authorization: `Bearer ${(await signIn(credentials)).json.token}` };
    const patching = { ...headers, "content-type": "application/merge-patch+json" };

    const kinds = [
      [200, (n) => (n < 40 ? signIn(credentials) : send({ path: "/docs/1", headers }))],
      [200, (n) => send({ method: "PATCH", path: `/docs/${n % 3}`, headers: patching, json: { [n]: n } })],
      [204, (n) => send({ method: "POST", path: "/nested", headers: { ...headers, "idempotency-key": `${n}` } })],
      [402, (n) => send({ method: "POST", path: "/join", json: { login: `user${n}` } })],
    ];
    const answers = await Promise.all(Array.from({ length: 200 }, (_, n) => kinds[n % 4][1](n)));
    expect(errors).toEqual([]);
    expect(answers.filter(({ status }, n) => status !== kinds[n % 4][0]).map(({ text }) => text)).toEqual([]);
    const counts = `SELECT (SELECT count(*)::int FROM docs, jsonb_object_keys(body)) AS patches,
      (SELECT count(*)::int FROM auth_users) AS users, (SELECT json_object_agg(mark, n) FROM (SELECT mark, count(*) AS n FROM marks GROUP BY 1) AS a) AS marks`;
    expect(await ask(url, counts)).toEqual([{ patches: 50, users: 51, marks: { 1: 50, 2: 50 } }]);
    await expectNothingHeld(url, pool);
  });
});
