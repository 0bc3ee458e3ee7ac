// Auth on the pool of the app's `database`, where every write of the app's is in a transaction.
import { Kysely, PostgresDialect } from "kysely";
import { resource, werrorWith } from "pointsman";
import { createAuth } from "pointsman/auth";
import { describe, expect, test, vi } from "vitest";
import { ask, expectNothingHeld, open } from "../postgres/support.ts";
import { serveRoutes } from "../support/http.ts";
import { createDatabase, POSTGRES } from "../support/postgres.ts";
import { PASSWORD, statusOf, tally, times } from "./support.ts";

async function start(options) {
  const url = await createDatabase();
  await ask(url, "create table visits (login text)");
  const { database, pool, query } = open(url, { max: 1 });
  const db = new Kysely({ dialect: new PostgresDialect({ pool: database.pool }) });
  const auth = createAuth({ db, scryptCost: 4, hashConcurrency: 1, session: {}, ...options });
  await auth.createUser({ login: "ann", password: PASSWORD });
  const page = resource({
    POST: {
      accepts: ["application/json"],
      async handle(ctx) {
        await query("insert into visits values ($1)", [ctx.input.login]);
        const result = await auth.signIn(ctx, ctx.input);
        if (!result.ok) werrorWith(result.status, result.message);
      },
    },
  });
  const served = await serveRoutes(
    { "/auth": auth.routes, "/page": page },
    { database, defaults: { idempotency: true } },
  );
  const post = (path, password = PASSWORD, headers = {}) =>
    served.send({ method: "POST", path, json: { login: "ann", password }, headers });
  return { ...served, url, database, pool, post };
}

describe.skipIf(!POSTGRES)("with the app's database", () => {
  test("wrong passwords are counted, though each request is rolled back", async () => {
    const { url, post } = await start({ throttle: { failures: 2 } });
    const statuses = [];
    for (const password of ["wrong", "wrong", PASSWORD]) statuses.push(await statusOf(post("/page", password)));
    expect([statuses, await ask(url, "select * from visits")]).toEqual([[401, 401, 429], []]);
  });

  test("the routes open no transaction of the app's, and keep no record", async () => {
    const { database, post } = await start();
    const transaction = vi.spyOn(database, "transaction");
    const signin = async () => (await post("/auth/signin", PASSWORD, { "idempotency-key": "same" })).json.token;
    expect(await signin()).not.toBe(await signin());
    expect(transaction).not.toHaveBeenCalled();
    await post("/page");
    expect(transaction).toHaveBeenCalledOnce();
  });

  test("pages that hold the pool's only connection, and routes that hold the only hash, do not wait for each other", async () => {
    const { url, pool, post, errors } = await start();
    expect(await tally(times(12, (index) => post(index % 2 ? "/page" : "/auth/signin")))).toEqual({ 200: 6, 204: 6 });
    expect(errors).toEqual([]);
    await expectNothingHeld(url, pool);
  });
});
