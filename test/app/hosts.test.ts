// One suite that every host must pass.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync, gzipSync } from "node:zlib";
import { createApp, ok, postCreate, resource, updated } from "pointsman";
import { describe, expect, test } from "vitest";
import { echoing, FORM_DATA, field, multipartOf, posting, rendering } from "../support/content.ts";
import { HOSTS, host } from "../support/hosts.ts";
import { DELETE, expectAnswer, full, GET, HEAD, never, OPTIONS, POST, PUT, performing } from "../support/rules.ts";
import { eventually } from "../support/waiting.ts";

describe.each(HOSTS)("on %s", (name) => {
  async function serve(definition, options) {
    const errors = [];
    const subject = resource(definition);
    const app = createApp(
      { "/": subject, "/v1": { "/files/*": subject } },
      { onError: (error) => errors.push(error), ...options },
    );
    return { ...(await host(name, app)), errors };
  }

  test.each([
    ["GET", full, GET(), { json: { title: "Tea" }, headers: { etag: '"7"', vary: "Accept", "content-length": "27" } }],
    ["HEAD", full, HEAD(), { text: "", headers: { "content-length": "27" } }],
    ["304", full, GET({ "if-none-match": '"7"' }), { status: 304, text: "" }],
    ["OPTIONS", full, OPTIONS(), { status: 200, headers: { allow: /PATCH/ } }],
    ["DELETE", full, DELETE(), 204],
    ["412", full, PUT({ "if-match": '"6"' }), { json: { status: 412 } }],
    ["405 with unread content", {}, PUT({}, "a".repeat(3_000_000)), 405],
    [
      "413",
      echoing({ limits: { body: 10 } }),
      posting("text/plain", "a".repeat(300_000), { "transfer-encoding": "chunked" }),
      413,
    ],
    ["500", { forbidden: never }, GET(), { json: { status: 500 } }],
    ["a POST with no content", full, { method: "POST" }, 204],
    [
      "content of no declared length",
      echoing(),
      posting("application/json", '"é"', { "transfer-encoding": "chunked" }),
      { json: ["é"] },
    ],
    [
      "compressed content",
      echoing(),
      posting("text/plain", gzipSync("é"), { "content-encoding": "gzip" }),
      { json: ["é"] },
    ],
    [
      "an upload",
      echoing({}, ({ f }) => f.size),
      posting(FORM_DATA, multipartOf([field("f", "f"), Buffer.alloc(2_000_000)])),
      { json: [2_000_000] },
    ],
    ["a range", rendering(new Blob(["abc"])), GET({ range: "bytes=1-" }), { status: 206, text: "bc" }],
    ["an empty body", rendering(""), GET(), { status: 200, text: "", headers: { "content-length": "0" } }],
    [
      "a header in Latin-1 beside a body in UTF-8",
      rendering((ctx) => ctx.response.headers.set("x-a", "é") ?? "€"),
      GET(),
      { text: "€", headers: { "x-a": "é" } },
    ],
    [
      "a header that only HTTP/1 has",
      rendering((ctx) => ctx.response.headers.set("connection", "close") ?? "a"),
      GET(),
      { text: "a" },
    ],
    [
      "a header in Latin-1 beside a stream",
      rendering((ctx) => ctx.response.headers.set("x-a", "é") ?? new Blob(["€"])),
      GET(),
      { text: "€", headers: { "x-a": "é" } },
    ],
    [
      "a file name in Latin-1, set last",
      { ...full, finishRequest: (ctx) => ctx.response.headers.set("content-disposition", 'inline; filename="é"') },
      GET(),
      { status: 200, headers: { "content-disposition": 'inline; filename="é"' } },
    ],
    [
      "a promise of trailers",
      rendering((ctx) => ctx.response.headers.set("trailer", "x-sum") ?? "a"),
      GET(),
      { text: "a", headers: { trailer: undefined } },
    ],
    [
      "content of no declared type or length, which a callback has read first",
      echoing({ isAuthorized: async (ctx) => (await ctx.request.bytes()).length === 3 }, (file) => file.text()),
      { method: "POST", headers: { "transfer-encoding": "chunked" }, body: "tea" },
      { json: ["tea"] },
    ],
    ["a bad escape", full, { path: "/v1/files/%E9" }, 400],
  ])("%s", async (_, definition, message, expected) => {
    expectAnswer(await (await serve(definition)).send(message), expected);
  });

  test("the request reads the same", async () => {
    const look = ({ request: r, query }) => [
      r.url,
      r.path,
      r.contextPath,
      r.dispatchPath,
      query,
      r.headers.get("X-A"),
      r.cookies.b,
      r.secure,
      typeof r.host,
    ];
    const { send, prefix } = await serve(rendering(look));
    const { json } = await send({ path: "/v1/files/a%2Fb/c?q=1&q=2", headers: { "x-a": "1", cookie: "a=1; b=2" } });
    const path = `${prefix}/v1/files/a%2Fb/c`;
    expect(json).toEqual([
      `${path}?q=1&q=2`,
      path,
      `${prefix}/v1`,
      ["a/b", "c"],
      { q: ["1", "2"] },
      "1",
      "2",
      name === "https",
      "string",
    ]);
  });

  test("Location and Content-Location keep the prefix", async () => {
    const { send, prefix } = await serve(performing(() => updated({ version: 8 }), { postAction: postCreate(["9"]) }));
    expect((await send({ ...POST(), path: "/v1/files" })).headers.location).toBe(`${prefix}/v1/files/9`);
    expect((await send({ ...PUT(), path: "/v1/files/9" })).headers["content-location"]).toBe(`${prefix}/v1/files/9`);
  });

  test("cookies stay on lines of their own", async () => {
    const { send } = await serve({
      finishRequest: ({ response }) => ["a", "b"].map((key) => response.cookies.set(key, "1")),
    });
    expect((await send()).headers["set-cookie"]).toEqual(["a=1; Path=/", "b=1; Path=/"]);
  });

  test("a large body arrives whole, compressed or not, and onResponse counts it", async () => {
    const text = randomBytes(600_000).toString("hex");
    const sizes = [];
    const { send } = await serve(rendering(text, { encodingsProvided: ["gzip"] }), {
      onResponse: (_, { bytes }) => sizes.push(bytes),
    });
    const [plain, packed] = [await send(), await send(GET({ "accept-encoding": "gzip" }))];
    expect([plain.text === text, String(gunzipSync(packed.bytes)) === text]).toEqual([true, true]);
    await eventually(() => expect(sizes).toEqual([text.length, packed.bytes.length]));
  });

  test("a stream that fails never looks whole", async () => {
    async function* failing() {
      yield "a";
      await sleep(10);
      never();
    }
    const { send, errors } = await serve(rendering(failing));
    await expect(send()).rejects.toThrow();
    expect(errors).toHaveLength(1);
  });

  test("a client that leaves closes the stream and aborts the signal, and is no error", async () => {
    const stream = new PassThrough();
    const [signals, ended] = [[], []];
    const { open, errors } = await serve(
      rendering((ctx) => signals.push(ctx.request.signal) && stream),
      { onResponse: (_, summary) => ended.push(summary) },
    );
    const { body, leave } = await open();
    stream.write("ab");
    await once(body, "data");
    leave();
    await eventually(() => expect([stream.destroyed, signals[0].aborted]).toEqual([true, true]));
    expect([errors, ended]).toMatchObject([[], [{ status: 200, bytes: 2 }]]);
  });

  test("the signal stays quiet after a whole response", async () => {
    const signals = [];
    const { send } = await serve(performing((ctx) => ok(signals.push(ctx.request.signal))));
    await send(POST());
    await send(POST());
    expect(signals[0].aborted).toBe(false);
  });
});
