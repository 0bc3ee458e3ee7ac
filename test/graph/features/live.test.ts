import { AsyncLocalStorage } from "node:async_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { createApp, event, resource, werrorWith } from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";
import { openEvents } from "../../support/events.ts";
import { serve, serveRoutes } from "../../support/http.ts";
import { never } from "../../support/rules.ts";
import { eventually, withResolvers } from "../../support/waiting.ts";

const write = { handle() {} };
const post = (path, method = "POST") => ({ method, path });
const isIdle = (app) => eventually(() => expect(app.stats().watchers).toBe(0));

test("a watch is JSON with no coding, whatever else the request asks for, and other requests vary by Accept", async () => {
  const { url, send } = await serve({
    generateETag: 1,
    cacheControl: "max-age=60",
    encodingsProvided: ["gzip"],
    GET: { live: true, provides: ["application/xml", "application/json"], handle: () => ({ a: "é\n" }) },
  });
  const stream = await openEvents(url, "/", {
    "accept-encoding": "gzip",
    "if-none-match": "*",
    "if-match": '"0"',
    range: "bytes=0-1",
  });
  await stream.has({ a: "é\n" });
  const plain = await send({ headers: { accept: "application/json" } });
  expect(stream.events[0]).toMatchObject({ id: plain.headers.etag, retry: expect.stringMatching(/^\d+$/) });
  expect(stream.headers).toMatchObject({
    "cache-control": "no-store, no-cache",
    vary: expect.stringContaining("Accept"),
  });
  expect([stream.headers.etag, stream.headers["content-encoding"]]).toEqual([undefined, undefined]);
});

test.each([true, false])("a client that is current gets no first event, with an ETag: %s", async (hasTag) => {
  let n = 0;
  const { url, app } = await serve({ generateETag: () => hasTag && n, GET: { live: true, handle: () => n } });
  const first = await openEvents(url);
  await first.has(0);
  const second = await openEvents(url, "/", { "last-event-id": first.events[0].id });
  n++;
  app.changed("/");
  await second.has(1);
  await (await openEvents(url, "/", { "last-event-id": "*" })).has(1);
});

test("a write wakes its path and those above, a DELETE those below too, by whole segments and parsed params", async () => {
  const looks = [];
  const thing = { GET: { live: true, handle: (ctx) => looks.push(ctx.request.path) }, POST: write, DELETE: write };
  const numbered = resource({ ...thing, params: z.object({ id: z.number() }) });
  const routes = { "/a": resource(thing), "/ab": resource(thing), "/a/:id": numbered, "/a/:id/b": numbered };
  const { url, send, app } = await serveRoutes(routes);
  const paths = ["/a", "/a/01", "/a/1/b", "/a/2", "/ab"];
  for (const path of paths) await openEvents(url, `${path}?q`);
  async function woken(change, expected) {
    looks.length = 0;
    await change();
    await eventually(() => expect(looks.toSorted()).toEqual(expected));
    await sleep(30);
    expect(looks.toSorted()).toEqual(expected);
  }
  await woken(() => send(post("/a/1?x")), ["/a", "/a/01"]);
  await woken(() => send(post("/a/001", "DELETE")), ["/a", "/a/01", "/a/1/b"]);
  await woken(() => app.changed("/a/0001/b"), ["/a", "/a/01", "/a/1/b"]);
});

test("a refusal, a rollback and a replay wake nobody", async () => {
  let looks = 0;
  const { url, send } = await serve({
    GET: { live: true, handle: () => ++looks },
    POST: { idempotency: true, handle() {} },
    PUT: { transaction: (_, run) => run().then(() => werrorWith(409, "No.")), handle() {} },
    DELETE: { handle: never },
  });
  const keyed = { method: "POST", headers: { "idempotency-key": "k" } };
  await send(keyed);
  await openEvents(url);
  for (const message of [keyed, { method: "PUT" }, { method: "DELETE" }]) await send(message);
  await sleep(50);
  expect(looks).toBe(1);
});

test("a change during the first read is not missed, even on a path that is only named afterwards", async () => {
  let n = 0;
  function handle() {
    if (n++ === 0) served.app.changed("/other");
    return sleep(10, n);
  }
  const served = await serve({ GET: { live: { paths: () => ["/other"] }, handle } });
  await (await openEvents(served.url)).has(1, 2);
});

test("a route in place of a path gets a warning", async () => {
  const warnings = [];
  const logger = { child() {}, info() {}, error() {}, warn: (message) => warnings.push(message) };
  const routes = { "/:org": resource({ GET: { live: { paths: () => ["/:org/members"] }, handle: () => 1 } }) };
  await openEvents((await serveRoutes(routes, { logger })).url, "/tea");
  expect(warnings).toEqual([expect.stringContaining("live.paths gave a route")]);
});

test("each walk passes the parents, and starts from the state that around left", async () => {
  const members = new Set(["ann"]);
  const org = resource({ resourceExists: ({ state }) => (state.isMember ??= members.has(state.user)) });
  const child = resource({ parents: { org }, GET: { live: { paths: () => ["/members"] }, handle: () => "secret" } });
  const around = (ctx, run) => Object.assign(ctx.state, { user: "ann" }) && run();
  const options = { around, renderProblem: () => "custom", basePath: "/api" };
  const { url, app } = await serveRoutes({ "/": child }, options);
  const stream = await openEvents(url);
  members.clear();
  app.changed("/api/members/ann");
  await stream.ends();
  expect(stream.events).toMatchObject([{ data: "secret" }, { event: "pointsman-problem", data: { status: 404 } }]);
  expect((await openEvents(url)).status).toBe(404);
  await isIdle(app);
});

test("later walks run in the watcher's async context, and are not counted, finished or logged", async () => {
  const who = new AsyncLocalStorage();
  const calls = [];
  const noting = (name) => (ctx) => void (ctx.request.method === "GET" && calls.push(name));
  let n = 0;
  const entries = Object.fromEntries(["throttled", "rateLimited", "finishRequest"].map((name) => [name, noting(name)]));
  const { url, send, app } = await serve(
    { ...entries, GET: { live: true, handle: () => `${who.getStore()} ${n++}` }, POST: write },
    { around: (ctx, run) => who.run(ctx.request.method, run), onResponse: noting("onResponse") },
  );
  const stream = await openEvents(url);
  await send(post("/"));
  await stream.has("GET 0", "GET 1");
  stream.leave();
  await isIdle(app);
  expect(calls).toEqual(["throttled", "rateLimited", "finishRequest", "onResponse"]);
});

test("refresh finds a change that nothing reported, and an exception ends the watch with a 500", async () => {
  const answers = [() => 1, () => 1, () => 2, never];
  const { url, errors } = await serve({ GET: { live: { refresh: 10 }, handle: () => answers.shift()() } });
  const stream = await openEvents(url);
  await stream.has(1, 2, { status: 500 });
  await stream.ends();
  expect(errors).toHaveLength(1);
});

test("few walks run at once, a burst causes few, and a watcher that leaves aborts its own", async () => {
  const gate = withResolvers();
  const counts = { now: 0, most: 0, all: 0, aborted: 0 };
  let isSlow = false;
  async function handle({ request }) {
    if (!isSlow) return 0;
    request.signal.addEventListener("abort", () => counts.aborted++);
    counts.most = Math.max(counts.most, ++counts.now);
    await gate.promise;
    counts.now--;
    return ++counts.all > 0;
  }
  const { url, app } = await serve({ GET: { live: true, handle } });
  const [leaving, ...staying] = await Promise.all(Array.from({ length: 8 }, () => openEvents(url)));
  isSlow = true;
  for (let count = 0; count < 1000; count++) app.changed("/");
  await eventually(() => expect(counts.now).toBeGreaterThanOrEqual(4));
  expect(counts.most).toBe(4);
  leaving.leave();
  await eventually(() => expect([app.stats().watchers, counts.aborted]).toEqual([7, 1]));
  gate.resolve();
  for (const stream of staying) await stream.has(0, true);
  expect(counts.all).toBe(8);
});

test("one change reaches more watchers than are stirred at once", async () => {
  let n = 0;
  const app = createApp({ "/": resource({ GET: { live: true, handle: () => n } }) });
  const open = async () => (await app.fetch("/", { headers: { accept: "text/event-stream" } })).body.getReader();
  const readers = await Promise.all(Array.from({ length: 450 }, open));
  await Promise.all(readers.map((reader) => reader.read()));
  const reads = readers.map(async (reader) => Buffer.from((await reader.read()).value).toString());
  await sleep(10);
  n++;
  app.changed("/");
  expect((await Promise.all(reads)).filter((text) => !text.includes("data: 1\n"))).toEqual([]);
  await Promise.all(readers.map((reader) => reader.cancel()));
  await isIdle(app);
});

test("a reader that has stopped causes no walks, gets only the latest, and is dropped at limits.stall", async () => {
  let n = 0;
  const app = createApp({ "/": resource({ limits: { stall: 1000 }, GET: { live: true, handle: () => n } }) });
  const reader = (await app.fetch("/", { headers: { accept: "text/event-stream" } })).body.getReader();
  const read = async () => Buffer.from((await reader.read()).value).toString();
  expect(await read()).toContain("data: 0");
  for (; n < 5; n++) await sleep(5, app.changed("/"));
  expect(await read()).toContain("data: 5");
  await isIdle(app);
});

test("close() cuts at once what can resume, and waits for the rest", async () => {
  const gate = withResolvers();
  async function* handle({ params }) {
    if (params.id !== "silent") yield event(1, params.id === "numbered" ? { id: 1 } : {});
    await gate.promise;
    yield 2;
  }
  const routes = {
    "/live": resource({ GET: { live: true, handle: () => 1 } }),
    "/:id": resource({ GET: { provides: ["text/event-stream"], handle } }),
  };
  const { url, close } = await serveRoutes(routes);
  const [plain, ...resumable] = await Promise.all(
    ["/plain", "/live", "/silent", "/numbered"].map((path) => openEvents(url, path)),
  );
  const closed = close({ deadline: 30_000 });
  for (const stream of resumable) await stream.ends();
  gate.resolve();
  await closed;
  await plain.has(1, 2);
});

test("an event may have no data, and a problem in a stream is an event and no error", async () => {
  async function* handle(ctx) {
    yield event(undefined, { id: ctx.request.headers.get("last-event-id") });
    yield event(1, { retry: 5 });
    throw new RangeError("Sold out.");
  }
  const mapError = (error) => werrorWith(409, error.message);
  const { url, errors } = await serve({
    mapError,
    GET: { provides: ["text/event-stream"], output: z.number(), handle },
  });
  const stream = await openEvents(url, "/", { "last-event-id": Buffer.from("茶").toString("latin1") });
  await stream.ends();
  expect(stream.text).toMatch(/^id: 茶\n\nretry: 5\ndata: 1\n\nevent: pointsman-problem\ndata: .*Sold out.*\n\n$/);
  expect([stream.response.complete, errors]).toEqual([false, []]);
});

test.each([
  [{ live: "yes" }, /live: Give a plain object/],
  [{ live: { refresh: 0 } }, /refresh must be/],
  [{ live: { paths: ["/a"] } }, /paths must be a function/],
  [{ live: true, provides: ["text/plain"] }, /list JSON/],
  [{ live: true, provides: ["application/json", "text/event-stream"] }, /Remove text\/event-stream/],
])("the mistake %j throws at start-up", (block, message) => {
  expect(() => createApp({ "/": resource({ GET: { ...block, handle: never } }) })).toThrow(message);
});
