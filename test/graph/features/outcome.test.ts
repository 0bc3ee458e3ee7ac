import { AsyncLocalStorage } from "node:async_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { createApp, halt, ok, resource, werrorWith } from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";
import { connect, serve } from "../../support/http.ts";
import { never, POST } from "../../support/rules.ts";
import { eventually, withResolvers } from "../../support/waiting.ts";

const KEYED = POST({ "idempotency-key": "k" });
const RAW = "POST / HTTP/1.1\r\nHost: a\r\nIdempotency-Key: k\r\nContent-Length: 0\r\n\r\n";
const UNKNOWN = "urn:pointsman:problem:idempotency-outcome-unknown";

const failure = (code) => Object.assign(new Error("failed"), { code });
const committing = (error) => async (_, run) => {
  await run();
  throw error;
};
const aborted = (ctx) => sleep(60_000, 0, { signal: ctx.request.signal });
const wrongOutput = { output: z.string(), handle: () => ok(1) };

test.each([
  ["handle throws", { handle: never }, "runs", 0],
  ["mapError makes a redirect of what handle throws", { handle: never, mapError: () => halt(303) }, "runs", 0],
  ["handle refuses", { handle: () => false }, "runs", 0],
  ["handle sets an error status", { handle: (ctx) => void Object.assign(ctx.response, { status: 409 }) }, "runs", 0],
  ["output fails in a transaction", { ...wrongOutput, transaction: (_, run) => run() }, "runs", 0],
  ["the commit violates a constraint", { transaction: committing(failure("23505")) }, "runs", 0],
  [
    "the commit is a wrapped deadlock",
    { transaction: committing(new Error("", { cause: failure("40P01") })) },
    "runs",
    0,
  ],
  [
    "the commit's failure is mapped to 409",
    { transaction: committing(failure()), mapError: () => werrorWith(409, "No.") },
    "runs",
    0,
  ],
  ["the commit's completion is unknown", { transaction: committing(failure("40003")) }, UNKNOWN, 0],
  ["the commit's connection is lost", { transaction: committing(failure("EPIPE")) }, UNKNOWN, 0],
  ["the time limit aborts handle", { limits: { callbacks: 20 }, handle: aborted }, UNKNOWN, 0],
  ["output fails with no transaction", wrongOutput, UNKNOWN, 1],
  ["handle returns a Response", { handle: () => new Response() }, UNKNOWN, 1],
])("when %s, a repeat and afterCommit go by the same outcome", async (_, block, repeat, tasks) => {
  const counts = { runs: 0, tasks: 0 };
  function handle(ctx) {
    counts.runs++;
    ctx.afterCommit(() => counts.tasks++);
    return block.handle?.(ctx);
  }
  const { send, close } = await serve({ POST: { idempotency: true, ...block, handle } });
  expect((await send(KEYED)).status).toBeGreaterThanOrEqual(300);
  const again = await eventually(async () => {
    const answer = await send(KEYED);
    expect(String(answer.json?.type)).not.toContain("in-flight");
    return answer;
  });
  await close();
  expect(counts).toEqual({ runs: repeat === "runs" ? 2 : 1, tasks });
  if (repeat !== "runs") expect(again).toMatchObject({ status: 409, json: { type: repeat } });
});

test("after a lost commit, a store that is part of the transaction decides, and any other is told", async () => {
  for (const [release, statuses] of [
    [undefined, [204]],
    [never, [204, 409]],
  ]) {
    const saved = [];
    const store = { claim() {}, save: (_, { status }) => saved.push(status), release };
    const { send } = await serve({ POST: { idempotency: { store }, transaction: committing(failure()), handle() {} } });
    expect([(await send(KEYED)).status, saved]).toEqual([500, statuses]);
  }
});

test("a key whose record cannot be saved is not released, and does not run again", async () => {
  let runs = 0;
  const store = { claim() {}, save: () => Promise.reject(new Error("full")), release: never };
  const { send, errors } = await serve({ POST: { idempotency: { store }, handle: () => ok(++runs) } });
  expect([(await send(KEYED)).status, (await send(KEYED)).json, errors.map(String)]).toEqual([500, 1, ["Error: full"]]);
});

test("a keyed write that has begun outlives its client, and is logged with its own status", async () => {
  const [began, gate, logged] = [withResolvers(), withResolvers(), withResolvers()];
  async function handle({ request }) {
    const { signal } = request;
    request.raw.socket.once("close", () => setImmediate(gate.resolve));
    began.resolve();
    await gate.promise;
    return ok(signal.aborted);
  }
  const { url, send } = await serve(
    { POST: { idempotency: true, handle } },
    { onResponse: (_, summary) => logged.resolve(summary) },
  );
  const { socket } = connect(url);
  socket.write(RAW);
  await began.promise;
  socket.destroy();
  expect(await logged.promise).toMatchObject({ status: 200, reason: "handle", aborted: true });
  expect((await send({ method: "POST", headers: { host: "a", "idempotency-key": "k" } })).json).toBe(false);
});

test.each(
  ["transaction", "resourceExists", "isConflict"].flatMap((slow) => [
    [slow, "its client has left"],
    [slow, "close() has cut it"],
  ]),
)("a write that waits in %s never begins once %s", async (slow, how) => {
  const [waiting, logged] = [withResolvers(), withResolvers()];
  async function wait(ctx, run) {
    waiting.resolve();
    await aborted(ctx).catch(() => {});
    return run ? run() : slow === "resourceExists";
  }
  const { url, close, errors } = await serve(
    { [slow]: wait, POST: { idempotency: true, handle: never } },
    { onResponse: (_, summary) => logged.resolve(summary) },
  );
  const { socket } = connect(url);
  socket.write(RAW);
  await waiting.promise;
  if (how.startsWith("close")) await close({ deadline: 0 });
  else socket.destroy();
  expect([await logged.promise, errors]).toMatchObject([{ status: 499, aborted: true }, []]);
});

test("a request that hangs before handle gives up its lock, its key and its transaction", async () => {
  const ends = [];
  let loads = 0;
  const { send, app } = await serve({
    limits: { callbacks: 200, lockQueue: 0 },
    lockKey: () => "one",
    // The first rollback hangs too, as it would behind a query on the same connection.
    transaction: (_, run) =>
      run().then(
        () => ends.push("commit"),
        () => ends.push("rollback") && new Promise(() => {}),
      ),
    resourceExists: () => loads++ > 0 || new Promise(() => {}),
    POST: { idempotency: true, handle() {} },
  });
  expect([(await send(KEYED)).status, (await send(KEYED)).status, ends]).toEqual([503, 204, ["rollback", "commit"]]);
  expect(app.stats()).toEqual({ requests: 0, waiting: 0, buffered: 0, streams: 0, watchers: 0 });
});

test("a lockKey or a store that answers after the 503 leaves nothing held", async () => {
  const gate = withResolvers();
  const released = [];
  const store = { claim: () => gate.promise, save() {}, release: (key) => released.push(key) };
  const { send } = await serve({
    limits: { callbacks: 200, lockQueue: 0 },
    lockKey: (ctx) => (ctx.request.method === "PUT" ? gate.promise.then(() => "one") : "one"),
    POST: { idempotency: { store }, handle() {} },
    PUT: { handle: never },
  });
  expect([(await send(KEYED)).status, (await send({ method: "PUT" })).status]).toEqual([503, 503]);
  gate.resolve();
  expect([(await send(KEYED)).status, released.length]).toEqual([204, 1]);
});

test("a key that the client added by itself is ignored where the caller has no name", async () => {
  let runs = 0;
  const { send } = await serve({ isAuthorized: () => ({}), POST: { idempotency: true, handle: () => ok(++runs) } });
  const auto = POST({ "idempotency-key": '"pm-auto-1"' });
  expect([(await send(auto)).json, (await send(auto)).json, (await send(KEYED)).status]).toEqual([1, 2, 500]);
});

test("tasks run in order, after the response, outside the lock and the transaction, and close() waits for them", async () => {
  const inside = new AsyncLocalStorage();
  const gate = withResolvers();
  const done = [];
  function handle({ afterCommit }) {
    afterCommit(() => gate.promise.then(() => done.push(inside.getStore())));
    afterCommit(never);
    afterCommit(() => afterCommit(() => sleep(30).then(() => done.push("nested"))));
  }
  const { send, close, errors } = await serve({
    limits: { lockQueue: 0 },
    lockKey: () => "one",
    transaction: (_, run) => inside.run("transaction", run),
    POST: { idempotency: true, handle },
    DELETE: { handle() {} },
  });
  for (const message of [KEYED, KEYED, { method: "DELETE" }]) expect((await send(message)).status).toBe(204);
  gate.resolve();
  await close();
  expect([done, errors.length]).toEqual([[undefined, "nested"], 1]);
});

test("a Fetch host is asked to wait for the tasks", async () => {
  const waits = [];
  let isDone = false;
  const task = () => sleep(20).then(() => (isDone = true));
  const app = createApp({ "/": resource({ POST: { handle: (ctx) => ctx.afterCommit(task) } }) });
  await app.fetch(new Request("http://a/", { method: "POST" }), {}, { waitUntil: (work) => waits.push(work) });
  expect(isDone).toBe(false);
  await Promise.all(waits);
  expect(isDone).toBe(true);
});

test("a claim that hangs gives up the key with its 503, and its late answer does not erase a repeat's record", async () => {
  const [records, late] = [new Map(), withResolvers()];
  const counts = { claims: 0, runs: 0 };
  const store = {
    claim: (key) => (++counts.claims === 1 ? late.promise : records.get(key)),
    save: (key, record) => records.set(key, record),
    release: (key) => records.delete(key),
  };
  const { send } = await serve({
    limits: { callbacks: 200 },
    POST: { idempotency: { store }, handle: () => void counts.runs++ },
  });
  expect([(await send(KEYED)).status, (await send(KEYED)).status]).toEqual([503, 204]);
  late.resolve(undefined);
  expect([(await send(KEYED)).headers["idempotent-replayed"], counts.runs]).toEqual(["true", 1]);
});
