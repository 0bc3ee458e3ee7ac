import { setTimeout as sleep } from "node:timers/promises";
import { created } from "pointsman";
import { expect, test } from "vitest";
import { connect, serve } from "../../support/http.ts";
import { never, POST, PUT, performing } from "../../support/rules.ts";
import { eventually, withResolvers } from "../../support/waiting.ts";

const limits = { callbacks: 50 };
const forever = () => new Promise(() => {});

test("a slow callback is 503, its signal aborts, and its stopping is no error", async () => {
  const stopped = withResolvers();
  const decisions = [];
  const resourceExists = (ctx) => sleep(60_000, 1, { signal: ctx.request.signal }).finally(stopped.resolve);
  const { send, errors } = await serve(
    { limits, resourceExists },
    { onResponse: (_, { decision }) => decisions.push(decision) },
  );
  expect((await send()).json).toMatchObject({ status: 503, detail: expect.stringContaining("limits.callbacks") });
  await stopped.promise;
  await new Promise(setImmediate);
  expect([decisions, errors]).toEqual([["resourceExists"], []]);
});

test.each(["finishRequest", "renderProblem"])("a %s that never ends is 503 too", async (key) => {
  expect((await (await serve({ limits, resourceExists: false, [key]: forever })).send()).json.status).toBe(503);
});

test("a slow upload does not count", async () => {
  const { socket, received } = connect((await serve(performing(() => {}, { limits: { callbacks: 200 } }))).url);
  socket.write("PUT / HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: 2\r\n\r\n{");
  await sleep(400);
  socket.write("}");
  await eventually(() => expect(received()).toMatch("HTTP/1.1 204"));
});

test.each(["resourceExists", "transaction"])("a write that runs out of time in %s never begins", async (slow) => {
  const gate = withResolvers();
  const ended = withResolvers();
  async function transaction(_, run) {
    if (slow === "transaction") await gate.promise;
    await run().then(
      () => ended.resolve("commit"),
      () => ended.resolve("rollback"),
    );
  }
  const resourceExists = () => (slow === "transaction" ? { version: 1 } : gate.promise);
  const { send, errors } = await serve(performing(never, { limits, transaction, resourceExists }));
  expect((await send(PUT())).status).toBe(503);
  gate.resolve({ version: 1 });
  expect([await ended.promise, errors]).toEqual(["rollback", []]);
});

test("a write that has begun keeps its lock, its key and its upload, and its real result is replayed", async () => {
  const gate = withResolvers();
  let runs = 0;
  async function handle(ctx) {
    runs++;
    await gate.promise;
    ctx.response.headers.set("x-late", "1");
    return created("/1", [(await ctx.input.arrayBuffer()).byteLength]);
  }
  const { send } = await serve({
    limits: { ...limits, lockQueue: 0 },
    lockKey: () => "one",
    POST: { idempotency: true, accepts: ["image/png"], handle },
    DELETE: { handle() {} },
  });
  const upload = {
    method: "POST",
    headers: { "idempotency-key": "a", "content-type": "image/png" },
    body: Buffer.alloc(2 ** 21),
  };
  expect((await send(upload)).status).toBe(503);
  await eventually(async () => expect([(await send(upload)).status, runs]).toEqual([409, 1]));
  expect((await send({ method: "DELETE" })).json.detail).toContain("lockQueue");
  gate.resolve();
  await eventually(async () =>
    expect(await send(upload)).toMatchObject({
      status: 201,
      json: [2 ** 21],
      headers: { location: "/1", "x-late": "1", "content-type": "application/json" },
    }),
  );
  expect([runs, (await send({ ...POST(), method: "DELETE" })).status]).toEqual([1, 204]);
});
