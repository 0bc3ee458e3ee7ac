import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync } from "node:zlib";
import { weakETag } from "pointsman";
import { expect, test } from "vitest";
import { BodyCache, LARGEST_KEPT } from "../../../src/graph/features/reuse/state.ts";
import { serve } from "../../support/http.ts";
import { GET, never } from "../../support/rules.ts";

/** Each rendering is numbered, so a body tells which one it came from. */
async function counting(more, prepare = () => {}) {
  let count = 0;
  const render = async (ctx) => {
    const number = ++count;
    await prepare(ctx, number);
    return `${number}`.padEnd(2000);
  };
  const definition = {
    reuseBodies: true,
    generateETag: 1,
    encodingsProvided: ["gzip"],
    contentTypesProvided: { "text/plain, text/html": render },
  };
  const { send } = await serve({ ...definition, ...more });
  async function numberOf(message) {
    const { bytes, headers } = await send(message);
    return Number.parseInt(String(headers["content-encoding"] ? gunzipSync(bytes) : bytes), 10);
  }
  return {
    send,
    numbers: async (...messages) => {
      const numbers = [];
      for (const message of messages) numbers.push(await numberOf(message));
      return numbers;
    },
    numberOf,
  };
}

const versioned = { generateETag: (ctx) => ctx.request.headers.get("x-version") ?? 1 };

test.each([
  ["URLs", {}, { path: "/?a" }],
  ["hosts", {}, GET({ host: "other.test" })],
  ["types", {}, GET({ accept: "text/html" })],
  ["codings", {}, GET({ "accept-encoding": "gzip" })],
  ["languages", { languagesProvided: ["en", "de"] }, GET({ "accept-language": "de" })],
  ["versions", versioned, GET({ "x-version": "2" })],
  ["variances", { variances: ["X-Plan"] }, GET({ "x-plan": "gold" })],
])("a body is reused, but never across %s", async (_, more, other) => {
  const { numbers } = await counting(more);
  expect(
    await numbers(
      GET({ host: "a.test" }),
      { ...other, headers: { host: "a.test", ...other.headers } },
      GET({ host: "a.test" }),
    ),
  ).toEqual([1, 2, 1]);
});

test("with isAuthorized, bodies are apart by credentials, and with none nothing is kept", async () => {
  const { numbers } = await counting({ isAuthorized: () => true });
  const [ann, bob, cat] = [GET({ authorization: "a" }), GET({ authorization: "b" }), GET({ cookie: "a" })];
  expect(await numbers(ann, bob, cat, ann, cat, GET(), GET())).toEqual([1, 2, 3, 1, 3, 4, 5]);
});

test.each([
  ["a weak tag", { generateETag: weakETag(1) }],
  ["no tag", { generateETag: undefined }],
  ["Vary: *", { variances: ["*"] }],
  ["a cookie from the renderer", {}, (ctx) => ctx.response.cookies.set("a", "1")],
])("nothing is kept with %s", async (_, more, prepare) => {
  expect(await (await counting(more, prepare)).numbers(GET(), GET())).toEqual([1, 2]);
});

test("every decision still runs, and the renderer's headers come with the body", async () => {
  const { send } = await counting({ forbidden: (ctx) => ctx.request.headers.has("x-barred") }, (ctx, number) =>
    ctx.response.headers.set("x-n", number),
  );
  await send(GET());
  expect((await send(GET())).headers["x-n"]).toBe("1");
  expect((await send(GET({ "x-barred": "1" }))).status).toBe(403);
});

test("simultaneous misses render once", async () => {
  const { numberOf } = await counting({}, () => sleep(30));
  expect(new Set(await Promise.all(Array.from({ length: 20 }, () => numberOf(GET()))))).toEqual(new Set([1]));
});

test("a rendering that fails is not shared", async () => {
  const { send } = await counting({}, (_, number) => sleep(20).then(number === 1 ? never : undefined));
  const answers = await Promise.all([send(GET()), send(GET())]);
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 500]);
});

test("the cache is bounded in bytes, and keeps what is used", () => {
  const cache = new BodyCache();
  const body = { payload: { body: new Uint8Array(LARGEST_KEPT) }, headers: {}, values: "" };
  const keys = Array.from({ length: 40 }, (_, index) => `${index}`);
  for (const key of keys) {
    cache.set(key, body);
    cache.get("0");
  }
  expect(keys.filter((key) => cache.get(key))).toEqual(["0", ...keys.slice(-6)]);
});

test("a header that the renderer adds to is never another request's", async () => {
  const { send } = await counting(
    { forbidden: ({ request, response }) => response.headers.set("link", request.headers.getAll("x-who")) ?? false },
    (ctx) => ctx.response.headers.append("link", "all"),
  );
  const links = [];
  for (const who of ["ann", "bob", "ann", undefined])
    links.push((await send(GET(who && { "x-who": who }))).headers.link);
  expect(links).toEqual(["ann, all", "bob, all", "ann, all", "all"]);
});

test.each([
  ["vary", "Cookie", 2],
  ["vary", "*", 4],
  ["cache-control", "max-age=9, private", 4],
  ["cache-control", "no-store", 4],
])("a renderer that says %s: %s is obeyed", async (name, value, renderings) => {
  let count = 0;
  function render({ request, response }) {
    count++;
    response.headers.set(name, value);
    return request.cookies.who;
  }
  const { send } = await serve({ reuseBodies: true, generateETag: 1, contentTypesProvided: { "text/plain": render } });
  for (const who of ["ann", "bob", "ann", "bob"]) {
    expect((await send({ headers: { cookie: `who=${who}` } })).text).toBe(who);
  }
  expect(count).toBe(renderings);
});
