import { createApp, mergePatch, resource, withDefaults } from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";
import { serve, serveRoutes } from "../../support/http.ts";
import { GET, OPTIONS, PATCH, POST } from "../../support/rules.ts";

const handle = (ctx) => ({ params: ctx.params, query: ctx.query });
const Plan = z.object({ plan: z.string() });
const Other = z.object({ other: z.string().optional() });
const sending = {
  params: (plan) => ({ path: `/g/${plan}` }),
  query: (plan) => ({ path: `/g/x?plan=${plan}` }),
  headers: (plan) => ({ path: "/g/x", headers: { plan } }),
};

test.each(["params", "query", "headers"])("a guard sees what its author's %s made", async (place) => {
  const guarded = { [place]: Plan, forbidden: (ctx) => ctx[place].plan === "free" };
  const inner = resource({ [place]: Other, GET: { handle } });
  const apps = [
    [{ "/g": withDefaults(guarded, { "/:plan": inner }) }],
    [{ "/g/:plan": inner }, { defaults: guarded }],
    ...(place === "params" ? [] : [[{ "/g/:plan": resource({ ...guarded, GET: { [place]: Other, handle } }) }]]),
  ];
  for (const [routes, options] of apps) {
    const { send } = await serveRoutes(routes, options);
    expect([(await send(sending[place]("free"))).status, (await send(sending[place]("paid"))).status]).toEqual([
      403, 200,
    ]);
    if (place !== "params") expect((await send({ path: "/g/x" })).status).toBe(400);
  }
});

test("the callbacks inside still see their own, and strict schemas do not refuse each other's keys", async () => {
  const group = { params: z.strictObject({ org: z.number() }), query: z.strictObject({ plan: z.string() }) };
  const inner = resource({
    params: z.strictObject({ id: z.number() }),
    query: z.strictObject({ n: z.number() }),
    GET: { handle },
  });
  const seen = [];
  const forbidden = (ctx) => !seen.push(ctx.params, ctx.query);
  const { send } = await serveRoutes(withDefaults({ ...group, forbidden }, { "/:org/:id": inner }));
  expect((await send({ path: "/1/2?plan=a&n=3" })).json).toEqual({ params: { id: 2 }, query: { n: 3 } });
  expect(seen).toEqual([{ org: 1 }, { plan: "a" }]);
  expect((await send({ path: "/1/2?plan=a&n=3&stray=1" })).status).toBe(400);
});

test("a block may do without the resource's query, where the resource's guard does not read it", async () => {
  const { send } = await serve({ query: Plan, forbidden: () => false, POST: { query: Other, handle() {} } });
  expect((await send(POST())).status).toBe(204);
});

test("under mergePatch, GET's guard sees GET's headers", async () => {
  const { send } = await serve({
    GET: { headers: Plan, forbidden: (ctx) => ctx.headers.plan === "free", handle: () => ({}) },
    PUT: { headers: Other, input: z.object({}), handle() {} },
    PATCH: mergePatch,
  });
  expect([(await send(PATCH({ plan: "free" }, {}))).status, (await send(PATCH({ plan: "paid" }, {}))).status]).toEqual([
    403, 204,
  ]);
});

test("a loader that replaces that of a guarded group gets a warning", () => {
  const warnings = [];
  const logger = { child() {}, info() {}, error() {}, warn: (message) => warnings.push(message) };
  const routes = {
    "/replaces": resource({ resourceExists: () => 2 }),
    "/both": resource({ resourceExists: () => 2, entityForbidden: false }),
    "/neither": resource({}),
  };
  createApp(withDefaults({ resourceExists: () => 1, entityForbidden: () => false }, routes), { logger });
  expect(warnings).toEqual([expect.stringMatching(/^Route "\/replaces".*parents/)]);
});

test.each([{ forbidden: "yes" }, { entityForbidden: 0 }, { isAuthorized: "token" }])(
  "the constant %j throws at start-up",
  (guard) => {
    const name = new RegExp(Object.keys(guard)[0]);
    expect(() => createApp({ "/": resource(guard) })).toThrow(name);
    expect(() => createApp({ "/": resource({ POST: { ...guard, handle } }) })).toThrow(name);
    expect(() => createApp({}, { defaults: guard })).toThrow(name);
    expect(() => withDefaults(guard, {})).toThrow(name);
  },
);

const cors = { origins: ["https://app.test"] };
const preflight = OPTIONS({ origin: "https://app.test", "access-control-request-method": "POST" });

test.each([{ throttled: 5 }, { serviceAvailable: false }, { limits: { concurrency: 0 } }])(
  "a preflight passes %j, so that the page can read the refusal",
  async (refusing) => {
    const { send } = await serve({ cors, ...refusing, POST: { handle() {} } });
    expect((await send(preflight)).status).toBe(204);
    const real = await send(POST({ origin: "https://app.test" }));
    expect([real.status > 400, real.headers["access-control-allow-origin"]]).toEqual([true, "https://app.test"]);
  },
);

test("a preflight is not redirected to the other slash, and the redirect that follows it is readable", async () => {
  const { send } = await serveRoutes(
    { "/a": resource({ cors, POST: { handle() {} } }) },
    { trailingSlash: "redirect" },
  );
  expect((await send({ ...preflight, path: "/a/" })).status).toBe(204);
  expect(await send({ ...GET({ origin: "https://app.test" }), path: "/a/" })).toMatchObject({
    status: 308,
    headers: { location: "/a", "access-control-allow-origin": "https://app.test" },
  });
});

test("a preflight allows the headers that any schema on the way declares, and those of tracing", async () => {
  const declaring = (name) => ({ headers: z.object({ [name]: z.string() }) });
  const child = resource({
    cors,
    parents: { up: resource(declaring("x-parent")) },
    POST: { ...declaring("x-own"), handle() {} },
  });
  const { send } = await serveRoutes(withDefaults({ ...declaring("x-group"), forbidden: () => false }, { "/": child }));
  expect((await send(preflight)).headers["access-control-allow-headers"].split(", ")).toEqual(
    expect.arrayContaining(["x-parent", "x-own", "x-group", "traceparent", "tracestate", "baggage", "Idempotency-Key"]),
  );
});
