import http from "node:http";
import fc from "fast-check";
import { createApp, created, event, halt, ok, resource, updated, weakETag } from "pointsman";
import { createClient } from "pointsman/client";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { spelt } from "../support/content.ts";
import { fuzzing } from "../support/fuzzing.ts";
import { listening } from "../support/hosts.ts";
import { serve } from "../support/http.ts";

const direct = (routes) => createClient("", { fetch: createApp(routes).fetch });

async function served(definition, options) {
  const statuses = [];
  const { url } = await serve(definition, { onResponse: (_, { status }) => statuses.push(status) });
  return { api: createClient(url, options), statuses };
}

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

  test("a long Retry-After is left to the caller, and a wait ends with the signal", async () => {
    expect((await (await served({ throttled: 3600 })).api.get("/")).status).toBe(429);
    const { api, statuses } = await served({ throttled: 30 });
    await expect(api.get("/", { signal: AbortSignal.timeout(500) })).rejects.toThrow(/timeout/);
    expect(statuses.length).toBeLessThan(2);
  });
});

describe("stream", () => {
  async function all(items) {
    const list = [];
    for await (const item of items) list.push(item);
    return list;
  }
  async function* flaky({ request }) {
    const last = Number(request.headers.get("last-event-id") ?? 0);
    yield event({ text: `é\u2028${last + 1}` }, { id: last + 1 });
    await new Promise((resolve) => setTimeout(resolve, 20));
    if (last < 3) throw new Error("cut");
  }

  test("resumes events after the last id", async () => {
    const { api } = await served({ GET: { provides: ["application/x-ndjson", "text/event-stream"], handle: flaky } });
    expect(await all(api.stream("/"))).toEqual([1, 2, 3, 4].map((n) => ({ text: `é\u2028${n}` })));
  });

  test("outlasts a restart behind a proxy, but not more failures than retries", async () => {
    const app = createApp(
      { "/": resource({ GET: { provides: ["text/event-stream"], handle: flaky } }) },
      { onError() {} },
    );
    function clientOf(options) {
      const outage = [undefined, 502, "refused", 504];
      async function fetch(url, init) {
        const status = outage.shift();
        if (status === "refused") throw new TypeError("fetch failed");
        return status === undefined ? app.fetch(url, init) : new Response("", { status });
      }
      return createClient("", { fetch, ...options });
    }
    expect(await all(clientOf().stream("/"))).toHaveLength(4);
    await expect(all(clientOf({ retries: 1 }).stream("/"))).rejects.toMatchObject({ problem: { status: 502 } });
  });

  test("a quiet connection that lasted does not count as a failure", async () => {
    let connections = 0;
    async function* handle() {
      if (++connections === 3) return yield 1;
      await new Promise((resolve) => setTimeout(resolve, 1200));
      throw new Error("cut");
    }
    const { api } = await served({ GET: { provides: ["text/event-stream"], handle } }, { retries: 1 });
    expect(await all(api.stream("/"))).toEqual([1]);
  });

  test("throws where lines are cut off, or are refused", async () => {
    const { api } = await served({ GET: { provides: ["application/x-ndjson"], handle: flaky } });
    await expect(all(api.stream("/"))).rejects.toThrow();
    await expect(all((await served({ forbidden: () => halt(402) })).api.stream("/"))).rejects.toMatchObject({
      problem: { status: 402 },
    });
  });

  test("closes the server's generator when the loop is left", async () => {
    const closed = [];
    async function* handle() {
      try {
        for (;;) yield 1;
      } finally {
        closed.push(true);
      }
    }
    for await (const _ of direct({ "/": resource({ GET: { provides: ["application/jsonl"], handle } }) }).stream("/"))
      break;
    await expect.poll(() => closed).toEqual([true]);
  });
});
