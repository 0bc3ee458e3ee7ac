import { createApp, etagFromBody, mergePatch, postProcess, resource, updated, withDefaults } from "pointsman";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { serve, serveRoutes } from "../support/http.ts";
import { GET, never, PATCH, POST, PUT } from "../support/rules.ts";

const handle = () => {};
const Note = z.object({ title: z.string() });

test.each([
  [{ GET: handle }, /GET: Give a block/],
  [{ get: { handle } }, /GET: \{ handle \}/],
  [{ handle }, /belongs in a method's block/],
  [{ GET: { hadle: handle } }, /GET: Unknown key "hadle". Did you mean "handle"/],
  [{ PUT: { generateETag: 1, handle } }, /PUT: .*"generateETag".*move it to the resource/],
  [{ GET: { input: Note, handle } }, /input has no effect on GET/],
  [{ GET: {} }, /Nothing performs GET/],
  [{ POST: { input: Note } }, /Nothing performs POST/],
  [{ POST: { accepts: ["json"], handle } }, /POST: .*not a media type/],
  [{ POST: { success: [404], handle } }, /success/],
  [{ PUT: { handle, contentTypesAccepted: {} } }, /handle and contentTypesAccepted would both/],
  [{ contentTypesProvided: { "a/b": "" }, GET: { handle } }, /GET: .*contentTypesProvided would both/],
  [{ contentTypesAccepted: { "a/b": handle }, PUT: { handle } }, /PUT: .*would both/],
  [{ postAction: postProcess(handle), POST: { handle } }, /postAction would both/],
  [{ deleteResource: handle, DELETE: { handle } }, /deleteResource would both/],
  [{ allowedMethods: ["QUERY"] }, /needs a QUERY block/],
  [{ extensionMethods: { BREW: { handle } } }, /"BREW" is not an extension method.*PURGE/],
  [{ GET: { handle }, PATCH: mergePatch }, /needs a GET block.*PUT block/],
  [{ GET: { handle }, PUT: { handle }, PATCH: mergePatch }, /has an input/],
  [{ GET: { provides: ["a/b"], handle }, PUT: { input: Note, handle }, PATCH: mergePatch }, /GET provides none/],
  [
    {
      output: z.object({ a: z.object({}) }),
      GET: { handle },
      PUT: { input: z.object({ a: Note }), handle },
      PATCH: mergePatch,
    },
    /would lose "a.title"/,
  ],
  [{ GET: { query: Note, handle }, PUT: { input: Note, handle }, PATCH: mergePatch }, /GET's query needs "title"/],
])("a mistake shows when the app is built: %# %s", (definition, message) => {
  expect(() => createApp({ "/": resource(definition) })).toThrow(message);
});

test("a block has no place in defaults", () => {
  expect(() => createApp({}, { defaults: { GET: { handle } } })).toThrow(/belongs on a resource/);
  expect(() => withDefaults({ GET: { handle } }, {})).toThrow(/belongs on a resource/);
});

test("likely mistakes that released programs may have are warnings, given once", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { send } = await serveRoutes({
    "/a/:key": resource({ params: z.object({ id: z.string(), key: z.string(), more: z.string().optional() }) }),
    "/v{major}.{minor}": resource({}),
    "/b": resource({ GET: { handle }, PUT: { input: v.object({}), handle }, PATCH: mergePatch }),
    "/c": resource({ resourceExists: true, POST: { handle: () => updated(2) } }),
    "/": resource({ GET: { handle: () => 1 }, PUT: { handle: () => updated(2) } }),
  });
  for (const _ of [1, 2]) await send(PUT());
  for (const _ of [1, 2]) await send({ ...POST(), path: "/c" });
  expect((await send({ method: "OPTIONS", path: "/v%7Bmajor%7D.%7Bminor%7D" })).status).toBeLessThan(300);
  expect(warn.mock.calls).toEqual([
    [expect.stringMatching(/needs :id, which/)],
    [expect.stringMatching(/braces are matched as plain text/)],
    [expect.stringMatching(/mergePatch cannot see/)],
    [expect.stringMatching(/no resourceExists/)],
    [expect.stringMatching(/there is no GET/)],
  ]);
});

function stored(first, input, more = {}) {
  let value = first;
  return serve({
    resourceExists: async () => structuredClone(value),
    GET: { handle: (ctx) => ctx.entity },
    PUT: {
      input,
      async handle(ctx) {
        await new Promise(setImmediate);
        value = ctx.input;
        return updated(value);
      },
    },
    PATCH: mergePatch,
    ...more,
  });
}

test("merge patches that race lose nothing, even with no ETag and no lockKey", async () => {
  const { send } = await stored({}, z.record(z.string(), z.number()), { lockKey: false });
  await Promise.all(Array.from({ length: 20 }, (_, index) => send(PATCH({}, { [`k${index}`]: 1 }))));
  expect(Object.keys((await send()).json)).toHaveLength(20);
});

test("a merge patch goes deep, replaces lists, keeps bigints, and gives null the form that input takes", async () => {
  const input = z.strictObject({
    id: z.bigint(),
    a: z.object({ b: z.number(), c: z.array(z.number()) }),
    due: z.string().nullable(),
    note: z.string().optional(),
  });
  const { send } = await stored({ id: 2n ** 60n + 1n, a: { b: 1, c: [1] }, due: "May", note: null, extra: 1 }, input);
  const { json } = await send(PATCH({}, { a: { c: [2] }, due: null }));
  expect(json).toEqual({ id: "1152921504606846977", a: { b: 1, c: [2] }, due: null });
});

test("a hash of GET's body guards a write in another block", async () => {
  const GET = { query: z.object({ n: z.number().default(1) }), handle: (ctx) => [ctx.entity, ctx.query.n] };
  const { send } = await stored({ title: "Tea" }, Note, { generateETag: etagFromBody, GET });
  const put = PUT({ "if-match": (await send()).headers.etag });
  expect([(await send(put)).status, (await send(put)).status]).toEqual([200, 412]);
});

test.each([1, etagFromBody])("QUERY is 304 only for the same query, with the version %s", async (generateETag) => {
  const { send } = await serve({ generateETag, QUERY: { handle: (ctx) => ctx.input.length } });
  const { etag } = (await send({ method: "QUERY", json: [1] })).headers;
  const again = (json) => send({ method: "QUERY", json, headers: { "if-none-match": etag } });
  expect([(await again([1])).status, (await again([2])).status]).toEqual([304, 200]);
});

describe("withDefaults", () => {
  function guards() {
    const asked = [];
    const admit = (name) => (ctx) => asked.push(name) && !ctx.request.headers.has(`x-no-${name}`) && { name };
    const bar = (name) => (ctx) =>
      asked.push(`${name}(${ctx.principal.name})`) && ctx.request.headers.has(`x-bar-${name}`);
    const all = (name) => ({ isAuthorized: admit(name), forbidden: bar(name), entityForbidden: bar(`${name}'s`) });
    return { asked, admit, all };
  }
  const who = { handle: (ctx) => ctx.principal };

  test.each([
    [{}, 200, "out out(out) mid mid(mid) own own(own) out's(out) mid's(mid) own's(own)"],
    [{ "x-no-out": "1" }, 401, "out"],
    [{ "x-bar-out": "1", "x-no-own": "1" }, 403, "out out(out)"],
    [{ "x-no-own": "1" }, 401, "out out(out) mid mid(mid) own"],
  ])("guards are asked from the outside in, each with its own principal: %j", async (headers, status, order) => {
    const { asked, all } = guards();
    const routes = withDefaults(all("out"), {
      ...withDefaults(all("mid"), { "/": resource({ ...all("own"), GET: who }) }),
    });
    const { send } = await serveRoutes(routes, { defaults: all("app") });
    expect([(await send(GET(headers))).status, asked.join(" ")]).toEqual([status, order]);
  });

  test("nothing inside can take a guard away", async () => {
    const open = resource({ isAuthorized: true, forbidden: false, POST: { isAuthorized: true, handle: never } });
    const { send } = await serveRoutes({
      "/a": withDefaults({ isAuthorized: false }, { "/": open }),
      "/b": withDefaults({ forbidden: true }, { "/": open }),
    });
    expect([(await send({ ...POST(), path: "/a" })).status, (await send({ ...POST(), path: "/b" })).status]).toEqual([
      401, 403,
    ]);
  });

  test("the same guard is asked once, and other entries lie between the app's and the resource's", async () => {
    const { asked, admit } = guards();
    const isAuthorized = admit("same");
    const routes = withDefaults(
      { isAuthorized, cacheControl: "group", variances: ["A"] },
      { "/": resource({ isAuthorized, variances: ["B"], GET: who }) },
    );
    const { send } = await serveRoutes(routes, { defaults: { cacheControl: "app", languagesProvided: ["de"] } });
    expect((await send()).headers).toMatchObject({ "cache-control": "group", vary: "B", "content-language": "de" });
    expect(asked).toEqual(["same"]);
  });
});
