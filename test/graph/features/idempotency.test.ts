import { gunzipSync } from "node:zlib";
import { createApp, created, halt, ok, optionalAuth, resource, updated, withDefaults } from "pointsman";
import { expect, test } from "vitest";
import { MemoryStore } from "../../../src/graph/features/idempotency/state.ts";
import { field, multipartOf, posting } from "../../support/content.ts";
import { serve } from "../../support/http.ts";
import { never, POST, PUT } from "../../support/rules.ts";
import { withResolvers } from "../../support/waiting.ts";

const key = (value = "k", more = {}) => ({ "idempotency-key": value, ...more });

async function orders(more = {}, block = {}, options = {}) {
  const runs = [];
  const handle = async (ctx) => created(`/${runs.push(ctx.input)}`, [runs.length]);
  return {
    runs,
    ...(await serve({ idempotency: true, ...more, POST: { accepts: ["*/*"], handle, ...block } }, options)),
  };
}

test("the same key and body replay the first response, with what belongs to each request fresh", async () => {
  let runs = 0;
  function handle({ response }) {
    response.headers.set("x-mine", ++runs);
    response.cookies.set("session", "a");
    return updated("tea ".repeat(500));
  }
  const { send } = await serve(
    {
      resourceExists: () => runs === 0 && "old",
      generateETag: (ctx) => ctx.entity.length,
      cors: { origins: () => true },
      encodingsProvided: ["gzip"],
      GET: { cacheControl: "private", handle: (ctx) => ctx.entity },
      PUT: { idempotency: true, handle },
    },
    { requestId: true },
  );
  const put = (value, more) => send(PUT(key(value, { "if-match": '"3"', ...more })));
  const first = await put('"k"', { "accept-encoding": "gzip", origin: "https://a.test" });
  const again = await put("k", { origin: "https://b.test" });
  expect(first.headers).toMatchObject({ etag: '"2000~gzip"', "set-cookie": [expect.any(String)] });
  expect(again).toMatchObject({
    status: 200,
    bytes: gunzipSync(first.bytes),
    headers: {
      "idempotent-replayed": "true",
      etag: '"2000"',
      "x-mine": "1",
      "cache-control": "private",
      "access-control-allow-origin": "https://b.test",
    },
  });
  expect([
    again.headers["set-cookie"],
    again.headers["content-encoding"],
    first.headers["idempotent-replayed"],
  ]).toEqual([undefined, undefined, undefined]);
  expect(again.headers["x-request-id"]).not.toBe(first.headers["x-request-id"]);
  expect((await put("k", { "accept-encoding": "gzip" })).headers).toMatchObject({
    etag: '"2000~gzip"',
    "content-encoding": "gzip",
  });
});

test.each([{}, { accepts: undefined }])("another body is 422, and another boundary is not, with %j", async (block) => {
  const { send, runs } = await orders({}, block);
  const form = (boundary, text) => {
    const body = String(multipartOf([field("f", "f"), text])).replaceAll("edge", boundary);
    return send(posting(`multipart/form-data; boundary=${boundary}`, body, key()));
  };
  expect([await form("one", "a"), await form("two", "a"), await form("one", "b")].map(({ status }) => status)).toEqual([
    201, 201, 422,
  ]);
  expect(runs).toHaveLength(1);
});

test("a key belongs to a host, a URL and a caller", async () => {
  const isAuthorized = optionalAuth(
    (ctx) => ctx.request.headers.has("authorization") && { id: ctx.request.headers.get("authorization") },
  );
  const { send, runs } = await orders({ isAuthorized });
  const all = [
    POST(key()),
    POST(key("k", { host: "b.test" })),
    { ...POST(key()), path: "/?a" },
    POST(key("k", { authorization: "ann" })),
    POST(key("k", { authorization: "null" })),
  ];
  for (const message of [...all, ...all, POST(), POST()]) expect((await send(message)).status).toBe(201);
  expect(runs).toHaveLength(7);
});

test("with a guard that names no caller, it is 500 until there is a scope", async () => {
  const isAuthorized = () => ({ name: "ann" });
  const { send, errors } = await orders({ isAuthorized });
  expect([(await send(POST(key()))).status, errors[0].message]).toEqual([500, expect.stringContaining("scope")]);
  const scoped = await orders({ isAuthorized, idempotency: { scope: (ctx) => ctx.principal.name } });
  expect((await scoped.send(POST(key()))).status).toBe(201);
});

test("the guards run before a replay", async () => {
  const { send } = await orders({ forbidden: (ctx) => ctx.request.headers.has("x-barred") });
  await send(POST(key()));
  expect((await send(POST(key("k", { "x-barred": "1" })))).status).toBe(403);
});

test("a key is in flight until its transaction has committed, and a commit that is lost does not free it", async () => {
  const [written, commit] = [withResolvers(), withResolvers()];
  let isFirst = true;
  async function transaction(_, run) {
    await run();
    if (!isFirst) return;
    isFirst = false;
    written.resolve();
    await commit.promise;
  }
  const { send, runs } = await orders({ transaction, lockKey: () => "one" });
  const first = send(POST(key()));
  await written.promise;
  expect(await send(POST(key()))).toMatchObject({
    status: 409,
    headers: { "retry-after": "1" },
    json: { type: expect.stringContaining("in-flight") },
  });
  commit.reject(new Error("lost"));
  expect([(await first).status, (await send(POST(key()))).json.type, runs.length]).toEqual([
    500,
    "urn:pointsman:problem:idempotency-outcome-unknown",
    1,
  ]);
});

test("of many at once on a slow store, one runs, and afterwards all are replayed", async () => {
  const records = new Map();
  const slowly = (value) => new Promise((resolve) => setTimeout(resolve, 5, value));
  const store = {
    claim: (name) => slowly(records.get(name)),
    save: (name, record) => slowly().then(() => records.set(name, record)),
  };
  const { send, runs } = await orders({ idempotency: { store } });
  const burst = async () =>
    new Set((await Promise.all(Array.from({ length: 20 }, () => send(POST(key()))))).map(({ status }) => status));
  expect([201, 409]).toEqual(expect.arrayContaining([...(await burst())]));
  expect([await burst(), runs.length]).toEqual([new Set([201]), 1]);
});

test("an error is not kept, and a halt that succeeds is", async () => {
  const outcomes = [never, () => false, (ctx) => Object.assign(ctx.response, { body: "made" }) && halt(202)];
  const { send } = await orders({}, { handle: (ctx) => outcomes.shift()(ctx) });
  const answers = [];
  for (const _ of [1, 2, 3, 4]) answers.push(await send(POST(key())));
  expect(answers).toMatchObject([
    { status: 500 },
    { status: 422 },
    { status: 202, json: "made" },
    { status: 202, json: "made" },
  ]);
});

test("a write whose response was a stream does not run again", async () => {
  let runs = 0;
  async function* stream() {
    yield ++runs;
  }
  const { send } = await orders({}, { handle: () => ok(stream()) });
  expect([(await send(POST(key()))).json, (await send(POST(key()))).json.status, runs]).toEqual([[1], 409, 1]);
});

test("the memory store forgets what has expired, and the oldest when it is full", () => {
  const store = new MemoryStore();
  const record = { headers: {}, body: new Uint8Array(4 * 2 ** 20) };
  const names = Array.from({ length: 20 }, (_, index) => `${index}`);
  for (const name of names) store.save(name, record, name === "19" ? -1 : 60_000);
  expect(names.filter((name) => store.claim(name))).toEqual(names.slice(13, 19));
});

test("the callers of a group do not share their keys at a resource that admits all of them", async () => {
  const open = resource({ isAuthorized: true, POST: { idempotency: true, handle: never } });
  const app = createApp(withDefaults({ isAuthorized: () => ({ id: "ann" }) }, { "/": open }), { onError() {} });
  const problem = await (await app.fetch("/", { method: "POST", headers: key() })).json();
  expect(problem.detail).toMatch(/cannot tell one caller from another/);
});
