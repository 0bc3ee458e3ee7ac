import { createApp, html, resource } from "pointsman";
import { describe, expect, test, vi } from "vitest";
import { rendering } from "../support/content.ts";
import { serve } from "../support/http.ts";
import { full, GET, never, PUT, plain } from "../support/rules.ts";
import { eventually } from "../support/waiting.ts";

test("defaults lie under every resource, and an undefined key does not remove one", async () => {
  const defaults = { isAuthorized: false };
  const answers = [plain, { ...plain, isAuthorized: undefined }, { ...plain, isAuthorized: true }].map(async (own) =>
    (await serve(own, { defaults })).send(),
  );
  expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([401, 401, 200]);
});

test("an unknown path gets the default finishRequest and CORS, but no guard", async () => {
  const defaults = {
    isAuthorized: never,
    cors: { origins: "*" },
    finishRequest: (ctx) => ctx.response.headers.set("x-a", "1"),
  };
  const { send } = await serve({}, { defaults });
  expect(await send({ path: "/nowhere" })).toMatchObject({
    status: 404,
    headers: { "x-a": "1", "access-control-allow-origin": "*" },
  });
});

test("a resource's limits lie over the app's, one by one", async () => {
  const { send } = await serve({ ...full, limits: { body: 100 } }, { limits: { body: 1, uri: 3 } });
  expect([(await send(PUT())).status, (await send({ path: "/?abc" })).status]).toEqual([204, 414]);
});

test("onError gets the exception and the context, and the client neither", async () => {
  const onError = vi.fn();
  const { send } = await serve({ forbidden: never }, { onError });
  expect((await send({ path: "/items/1" })).json).toEqual({
    type: "about:blank",
    title: "Internal Server Error",
    status: 500,
  });
  expect(onError.mock.calls).toMatchObject([[expect.any(Error), { params: { id: "1" } }]]);
});

test("by default an exception goes to standard error, without the query", async () => {
  const printed = vi.spyOn(console, "error").mockImplementation(() => {});
  await createApp({ "/": resource({ forbidden: never }) }).fetch("/?key=hush");
  const { calls } = printed.mock;
  printed.mockRestore();
  expect(calls).toEqual([[expect.any(String), "GET", "/", expect.any(Error)]]);
});

test("onResponse runs once for each response, with the client's address", async () => {
  const seen = [];
  const { send } = await serve(plain, {
    onResponse: ({ request }, { status, bytes, ms }) => seen.push([request.remoteAddress, status, bytes, ms >= 0]),
  });
  await send();
  await send({ method: "HEAD", path: "/nowhere" });
  await eventually(() =>
    expect(seen).toEqual([
      ["127.0.0.1", 200, 3, true],
      ["127.0.0.1", 404, 0, true],
    ]),
  );
});

describe("renderProblem", () => {
  test.each([
    ["markup", (problem) => html`<p>${problem.title}`, /^text\/html/, "<p>Forbidden"],
    [
      "a richer problem",
      (problem) => ({ status: problem.status, id: 1 }),
      /^application\/problem\+json/,
      '{"status":403,"id":1}',
    ],
    ["other data", () => ({ error: true }), /^application\/json/, '{"error":true}'],
    ["nothing", () => {}, /^application\/problem\+json/, '"title":"Forbidden"'],
    ["an exception", never, /^application\/problem\+json/, '"title":"Forbidden"'],
  ])("may give %s", async (_, renderProblem, type, text) => {
    const { send } = await serve({ forbidden: true }, { renderProblem });
    expect(await send()).toMatchObject({
      status: 403,
      text: expect.stringContaining(text),
      headers: { "content-type": expect.stringMatching(type) },
    });
  });
});

describe("trustProxy", () => {
  const where = rendering(({ request }) => [request.remoteAddress, request.secure, request.host]);
  const forwarded = {
    host: "inner",
    "x-forwarded-for": "6.6.6.6, 1.2.3.4, 10.0.0.1",
    "x-forwarded-proto": "https",
    "x-forwarded-host": "outer",
  };
  test.each([
    [undefined, forwarded, ["127.0.0.1", false, "inner"]],
    [["10.0.0.0/8"], forwarded, ["127.0.0.1", false, "inner"]],
    [true, forwarded, ["10.0.0.1", true, "outer"]],
    [2, forwarded, ["1.2.3.4", true, "outer"]],
    [["127.0.0.1", "10.0.0.0/8"], forwarded, ["1.2.3.4", true, "outer"]],
    [true, { forwarded: 'for=6.6.6.6, for="[2001:db8::1]:80";proto=https;host=outer' }, ["2001:db8::1", true, "outer"]],
  ])("%j believes only its proxies", async (trustProxy, headers, wanted) => {
    expect((await (await serve(where, { trustProxy })).send(GET(headers))).json).toEqual(wanted);
  });
});

test.each([
  [{ onErorr() {} }, /Did you mean "onError"/],
  [{ onTrace: true }, /onTrace: Give a function/],
  [{ limits: { body: "1mb" } }, /limits: body must be a number/],
  [{ defaults: { forbiden: true } }, /defaults: .*"forbidden"/],
  [{ codecs: { "text/csv": {} } }, /codecs: .*decode/],
  [{ trustProxy: ["proxy"] }, /trustProxy: "proxy"/],
])("a mistaken option throws with its mend: %o", (options, message) => {
  expect(() => createApp({}, options)).toThrow(message);
});
