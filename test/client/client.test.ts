import { getEventListeners } from "node:events";
import http from "node:http";
import fc from "fast-check";
import { createApp, created, mergePatch, ok, redirectTo, resource, seeOther, updated, weakETag } from "pointsman";
import { createClient, ProblemError, unwrap } from "pointsman/client";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { spelt } from "../support/content.ts";
import { fuzzing } from "../support/fuzzing.ts";
import { listening } from "../support/hosts.ts";
import { serveRoutes } from "../support/http.ts";
import { eventually } from "../support/waiting.ts";
import { scripted, served, status } from "./support.ts";

const direct = (routes) => createClient("", { fetch: createApp(routes).fetch });

test("params and queries arrive exactly as given", async () => {
  const Query = z.object({
    text: z.string(),
    maybe: z.string().nullable(),
    texts: z.array(z.string()),
    numbers: z.array(z.number()),
    on: z.boolean().nullable(),
    "a[b]": z.object({ deep: z.array(z.union([z.string(), z.number()])) }),
  });
  const echo = resource({
    GET: {
      query: Query,
      handle: ({ params, request, query }) => ({ params: { ...params, "*": request.dispatchPath }, query }),
    },
  });
  const api = direct({ "/v1": { "/:a/{b}:run/*": echo } });
  const text = fc.oneof(
    fc.string({ unit: "grapheme" }),
    fc.constantFrom("a,b", "null", "%2F", "a/../b", "?#&=+ ", "[]", "{}", "7:run", "\\", "$&"),
  );
  const segment = text.filter((one) => !/^\.{0,2}$/.test(one));
  const record = (members) => fc.record(members, { noNullPrototype: true });
  const calls = record({
    params: record({ a: segment, b: segment, "*": fc.array(segment, { maxLength: 2 }) }),
    query: record({
      text,
      maybe: fc.option(text),
      texts: fc.array(text, { maxLength: 3 }),
      numbers: fc.array(fc.integer(), { maxLength: 3 }),
      on: fc.option(fc.boolean()),
      "a[b]": record({ deep: fc.array(fc.oneof(text, fc.integer()), { maxLength: 2 }) }),
    }),
  });
  const arrives = async (call) => {
    expect((await api.get("/v1/:a/{b}:run/*", call)).data).toEqual(call);
  };
  await fc.assert(fc.asyncProperty(calls, arrives), fuzzing(300));
});

test.each(["..", ".", "", undefined])("the param %j throws", async (id) => {
  await expect(direct({}).get("/:id", { params: { id } })).rejects.toThrow(/param id/);
});

test("input that holds a file goes as multipart, and a file alone as itself", async () => {
  const input = z.object({
    text: z.string(),
    id: z.bigint(),
    none: z.null(),
    tags: z.array(z.string()),
    rows: z.array(z.object({ file: z.file() })),
  });
  const handle = async (ctx) => ok(await spelt(ctx.input));
  const { api } = await served({
    POST: { accepts: ["multipart/form-data"], input, handle },
    PUT: { accepts: ["*/*"], handle },
  });
  const file = new File(["PNG"], `thé "1" (it's).png`, { type: "image/png" });
  const rest = { text: "a\nb", none: null, tags: [] };
  const sent = await spelt(file);
  expect((await api.post("/", { input: { ...rest, id: 2n ** 60n, rows: [{ file }] } })).data).toEqual({
    ...rest,
    id: `${2n ** 60n}`,
    rows: [{ file: sent }],
  });
  expect((await api.put("/", { input: file })).data).toEqual(sent);
});

test.each([
  ["text/html", "<h1>Bad Gateway</h1>", {}],
  ["application/json", "{", {}],
  ["application/json", "null", {}],
  ["application/json", '{"status":"error","title":7,"message":"No."}', { message: "No." }],
])("an error page in %s is still a problem: %s", async (type, body, members) => {
  const url = await listening(http.createServer((_, res) => res.writeHead(502, { "content-type": type }).end(body)));
  expect((await createClient(url).get("/")).problem).toEqual({
    type: "about:blank",
    title: "Bad Gateway",
    status: 502,
    ...members,
  });
});

describe("a repeated get", () => {
  const versioned = { generateETag: 1, GET: { handle: () => ({ list: [1] }) } };

  test("is revalidated, and gives data that no caller has changed", async () => {
    const { api, statuses } = await served(versioned);
    (await api.get("/")).data.list.push(2);
    expect(await api.get("/")).toMatchObject({ ok: true, status: 200, etag: '"1"', data: { list: [1] } });
    await api.get("/", { headers: { authorization: "bob" } });
    expect(statuses).toEqual([200, 304, 200]);
  });

  test.each([{ cacheControl: "no-store" }, { variances: ["Cookie"] }])("is not, with %j", async (more) => {
    const { api, statuses } = await served({ ...versioned, ...more });
    for (const _ of [1, 2]) await api.get("/");
    expect(statuses).toEqual([200, 200]);
  });

  test("never gives one resource's body for another's, after a redirect", async () => {
    let latest: string | undefined;
    const statuses = [];
    const same = { generateETag: 1, GET: { handle: (ctx) => ctx.request.path } };
    const moving = resource({
      ...same,
      resourceExists: () => !latest,
      previouslyExisted: true,
      movedTemporarily: () => latest,
    });
    const routes = { "/latest": moving, "/:id": resource(same) };
    const api = createClient((await serveRoutes(routes, { onResponse: (_, one) => statuses.push(one.status) })).url);
    for (latest of [undefined, "/a", "/b", undefined, "/b", "/b"])
      expect((await api.get("/latest")).data).toBe(latest ?? "/latest");
    expect(statuses.slice(-3)).toEqual([200, 307, 304]);
  });

  test("is not, once others have pushed it out", async () => {
    const { api, statuses } = await served({ generateETag: 1, GET: { handle: () => "a".repeat(2 ** 20) } });
    for (const n of [0, 1, 2, 3, 4, 5, 6, 7, 8, 8, 0]) await api.get("/", { query: { n } });
    expect(statuses.slice(-2)).toEqual([304, 200]);
  });
});

describe("update", () => {
  function counter(generateETag = (ctx) => ctx.entity.n) {
    let stored = { n: 0 };
    function handle({ input }) {
      stored = input;
      return updated(input);
    }
    return {
      resourceExists: () => stored,
      generateETag,
      GET: { handle: (ctx) => ctx.entity },
      PUT: { accepts: ["application/json"], handle },
    };
  }
  const add = ({ n }) => ({ n: n + 1 });

  test("loses nothing in a race", async () => {
    const { api, statuses } = await served(counter(), { attempts: 100 });
    await Promise.all(Array.from({ length: 15 }, () => api.update("/", {}, add)));
    expect([(await api.get("/")).data, statuses.includes(412)]).toEqual([{ n: 15 }, true]);
  });

  test("gives the 412 after its last attempt", async () => {
    let version = 0;
    const { api, statuses } = await served(counter(() => version++));
    expect([(await api.update("/", { attempts: 2 }, add)).status, statuses]).toEqual([412, [200, 412, 200, 412]]);
  });

  test("by PATCH sends only what change returns", async () => {
    const { api } = await served({
      ...counter(),
      input: z.object({ n: z.number(), m: z.number().optional() }),
      PATCH: mergePatch,
    });
    await api.put("/", { input: { n: 1, m: 5 } });
    expect((await api.update("/", { method: "PATCH" }, add)).data).toEqual({ n: 2, m: 5 });
  });

  test("is applied once when something between sends the PUT again", async () => {
    async function twice(url, init) {
      if (init.method === "PUT") await (await fetch(url, init)).text();
      return fetch(url, init);
    }
    const { api } = await served({ ...counter(), idempotency: true }, { fetch: twice });
    expect([(await api.update("/", {}, add)).data, (await api.get("/")).data]).toEqual([{ n: 1 }, { n: 1 }]);
  });

  test("has a new key for each attempt, which turns on no retries and gives way to the caller's", async () => {
    const found = (res) => res.writeHead(200, { etag: '"1"', "content-type": "application/json" }).end('{"n":0}');
    const { api, requests } = await scripted([found, status(412), found, status(503), found, status(503), status(204)]);
    expect((await api.update("/", {}, add)).status).toBe(503);
    expect((await api.update("/", { idempotencyKey: "mine" }, add)).status).toBe(204);
    const keys = requests.map(({ headers }) => headers["idempotency-key"]);
    const auto = expect.stringMatching(/^"pm-auto-/);
    expect(keys).toEqual([undefined, auto, undefined, auto, undefined, '"mine"', '"mine"']);
    expect(keys[1]).not.toBe(keys[3]);
  });

  test.each(["/note", "/moved"])("of %s, whose PUT answers 303, is applied once and loses nothing", async (path) => {
    const plain = counter();
    const note = resource({
      ...plain,
      PUT: { ...plain.PUT, handle: (ctx) => plain.PUT.handle(ctx) && seeOther("/note") },
    });
    const api = createClient((await serveRoutes({ "/note": note, "/moved": redirectTo("/note") })).url, {
      attempts: 100,
    });
    const results = await Promise.all([1, 2, 3].map(() => api.update(path, {}, add)));
    expect([results.map(({ ok }) => ok), (await api.get(path)).data]).toEqual([[true, true, true], { n: 3 }]);
    expect((await api.put(path, { ifMatch: '"0"', input: { n: 9 } })).status).toBe(412);
    expect(await api.put(path, { ifMatch: '"3"', input: { n: 9 } })).toMatchObject({ status: 200, data: { n: 9 } });
  });

  test.each([null, weakETag(1)])("throws with the ETag %j", async (tag) => {
    await expect((await served(counter(tag))).api.update("/", {}, add)).rejects.toThrow(/strong ETag/);
  });
});

describe("retries", () => {
  test.each([
    ["get", {}, 3],
    ["get", { retries: 0 }, 1],
    ["post", {}, 1],
    ["post", { idempotencyKey: true }, 3],
  ])("%s with %j is sent %i times", async (method, call, times) => {
    const { api, statuses } = await served({ serviceAvailable: false });
    expect([(await api[method]("/", call)).status, statuses.length]).toEqual([503, times]);
  });

  test("a write whose response is lost runs once, and its key in flight is waited for", async () => {
    let runs = 0;
    async function handle({ request }) {
      request.raw.socket.destroy();
      await new Promise((resolve) => setTimeout(resolve, 400));
      return created("/1", [++runs]);
    }
    const { api } = await served({ POST: { idempotency: true, handle } }, { retries: 9 });
    expect(await api.post("/", { idempotencyKey: 'a "key"' })).toMatchObject({ status: 201, data: [1] });
    await expect(api.post("/")).rejects.toThrow();
  });

  test("each has fresh headers, and the same key", async () => {
    let token = 0;
    const { api, requests } = await scripted([status(503), status(429), status(204)], {
      headers: () => ({ authorization: `${++token}` }),
    });
    await api.post("/", { idempotencyKey: true });
    expect(requests.map(({ headers }) => headers.authorization)).toEqual(["1", "2", "3"]);
    expect(new Set(requests.map(({ headers }) => headers["idempotency-key"])).size).toBe(1);
  });

  test("a long Retry-After is left to the caller, and a wait ends with the signal", async () => {
    expect((await (await served({ throttled: 3600 })).api.get("/")).status).toBe(429);
    const { api, statuses } = await served({ throttled: 30 });
    await expect(api.get("/", { signal: AbortSignal.timeout(500) })).rejects.toThrow(/timeout/);
    expect(statuses.length).toBeLessThan(2);
  });
});

test("a conditional write takes no credentials to another origin, and leaves a loop of redirects", async () => {
  const other = await scripted([status(204)]);
  const { api } = await scripted([status(307, { location: other.url })], {
    headers: { authorization: "a", cookie: "b" },
  });
  expect((await api.put("/", { ifMatch: '"1"', input: 1 })).status).toBe(204);
  expect(Object.keys(other.requests[0].headers).filter((name) => /^(if-|auth|cookie)/.test(name))).toEqual([
    "if-match",
  ]);
  expect((await (await scripted([status(307, { location: "/" })])).api.put("/", { ifMatch: '"1"' })).status).toBe(307);
});

describe("an abort", () => {
  const never = () => new Promise(() => {});

  test("ends a call through app.fetch, and reaches the resource", async () => {
    let signal: AbortSignal;
    function handle(ctx) {
      signal = ctx.request.signal;
      return never();
    }
    const stopper = new AbortController();
    const result = direct({ "/": resource({ GET: { handle } }) }).get("/", { signal: stopper.signal });
    await eventually(() => expect(signal).toBeDefined());
    stopper.abort(new Error("Stop."));
    await expect(result).rejects.toThrow("Stop.");
    expect(signal.aborted).toBe(true);
  });

  test("ends any number of calls through one listener, so Node warns of no leak", async () => {
    const stopper = new AbortController();
    const api = createClient("", { headers: never });
    const calls = Array.from({ length: 20 }, () => api.get("/", { signal: stopper.signal }).catch((error) => error));
    expect(getEventListeners(stopper.signal, "abort")).toHaveLength(1);
    stopper.abort("Stop.");
    expect(await Promise.all(calls)).toEqual(Array(20).fill("Stop."));
  });

  test.each([
    ["its headers", { headers: never }],
    ["its body", { fetch: async () => new Response(new ReadableStream()) }],
  ])("ends a call that waits for %s", async (_, options) => {
    await expect(createClient("", options).get("/", { signal: AbortSignal.timeout(10) })).rejects.toThrow(/timeout/);
  });
});

test("unwrap gives the data of a result or of its promise, or throws the problem", async () => {
  const api = direct({ "/": resource({ GET: { handle: () => 5 } }) });
  expect([unwrap(await api.get("/")), await unwrap(api.get("/"))]).toEqual([5, 5]);
  const error = await unwrap(api.get("/none")).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ProblemError);
  expect(error).toMatchObject({ name: "ProblemError", message: "404 Not Found", problem: { status: 404 } });
});
