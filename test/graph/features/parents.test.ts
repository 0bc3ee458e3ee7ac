import { createApp, optionalAuth, resource, staticFiles, updated, withDefaults } from "pointsman";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import { serveRoutes } from "../../support/http.ts";
import { GET, never, POST, PUT } from "../../support/rules.ts";

const by = (header) => (ctx) => ctx.request.headers.has(header) && { id: ctx.request.headers.get(header) };
const at = (path, message) => ({ ...message, path });
const whoAmI = { handle: (ctx) => ({ principal: ctx.principal }) };

test("groups come first, then each parent from the outside in, then the child, and a shared guard is asked once", async () => {
  const asked = [];
  const noting = (name, answer) => (ctx) => {
    asked.push(name + (typeof ctx.entity === "string" ? ` of ${ctx.entity}` : ""));
    return answer;
  };
  const shared = { isAuthorized: noting("shared", { id: 1 }), forbidden: noting("forbidden", false) };
  const org = resource({ ...shared, resourceExists: noting("load org", "org") });
  const project = resource({ parents: { org }, ...shared, resourceExists: noting("load project", "project") });
  const issue = resource({ parents: { project, org }, ...shared, resourceExists: () => "issue", GET: whoAmI });
  const group = {
    isAuthorized: noting("group", { id: 0 }),
    forbidden: noting("group's forbidden", false),
    entityForbidden: noting("entityForbidden", false),
  };
  expect((await createApp(withDefaults(group, { "/": issue })).fetch("/")).status).toBe(200);
  expect(asked).toEqual([
    ...["group", "group's forbidden"],
    ...["shared", "forbidden", "load org", "entityForbidden of org"],
    ...["forbidden", "load project", "entityForbidden of project"],
    ...["forbidden", "entityForbidden of issue"],
  ]);
});

test.each([
  ["zod", (key) => z.strictObject({ [key]: z.coerce.number() })],
  ["valibot", (key) => v.strictObject({ [key]: v.pipe(v.string(), v.transform(Number)) })],
])("each level sees what its own strict schemas made, in %s", async (_, schemaFor) => {
  const seen = [];
  const note = ({ params, query, headers }) => seen.push({ params, query, headers: Object.keys(headers).length > 1 });
  const org = resource({
    params: schemaFor("org"),
    resourceExists: note,
    GET: { query: z.object({ all: z.boolean().default(true) }), headers: z.object({}), handle: never },
  });
  const issue = resource({ parents: { org }, params: schemaFor("n"), GET: { handle: note } });
  const { send } = await serveRoutes({ "/:org/:n": issue });
  expect((await send(at("/01/2?all=false", GET({ a: "1" })))).status).toBe(200);
  expect(seen).toEqual([
    { params: { org: 1 }, query: { all: true }, headers: false },
    { params: { org: 1, n: 2 }, query: { all: "false" }, headers: true },
  ]);
});

test("an outer parent refuses before an inner one's params are looked at", async () => {
  const org = resource({ resourceExists: (ctx) => ctx.params.org === "tea" });
  const project = resource({ parents: { org }, params: z.object({ id: z.number() }) });
  const app = createApp({ "/:org/:id": resource({ parents: { project } }) });
  expect([(await app.explain("/milk/x")).trace.reason, (await app.explain("/tea/x")).trace.reason]).toEqual([
    "org.resourceExists",
    "project.params",
  ]);
});

test("a parent that needs a query refuses only where its guards read it", async () => {
  const query = z.object({ q: z.string() });
  const statusUnder = async (parent) =>
    (await createApp({ "/": resource({ parents: { up: resource({ query, ...parent }) } }) }).fetch("/?q=a")).status;
  expect([await statusUnder({}), await statusUnder({ forbidden: (ctx) => ctx.query.q === "b" })]).toEqual([204, 400]);
});

test("the principal is the child's own, else the last parent's object, else the default's", async () => {
  const org = resource({ isAuthorized: by("user") });
  const open = resource({ isAuthorized: true });
  const maybe = resource({ isAuthorized: optionalAuth(by("user")) });
  const principalOf = async (child, headers, options) =>
    (await (await createApp({ "/": resource({ ...child, GET: whoAmI }) }, options).fetch("/", { headers })).json())
      .principal;
  const all = { user: "u", bot: "b", app: "a" };
  const defaults = { isAuthorized: by("app"), forbidden: (ctx) => ctx.principal !== true && ctx.principal.id === "" };
  expect(await principalOf({ parents: { org }, isAuthorized: by("bot") }, all)).toEqual({ id: "b" });
  expect(await principalOf({ parents: { org, open } }, all, { defaults })).toEqual({ id: "u" });
  expect(await principalOf({ parents: { open } }, all, { defaults })).toEqual({ id: "a" });
  expect(await principalOf({ parents: { maybe } }, {})).toBeUndefined();
});

test("a public parent does not make its child public, nor a public child its parent", async () => {
  const [open, closed] = [resource({ isAuthorized: true }), resource({})];
  const routes = { "/a": resource({ parents: { open } }), "/b": resource({ parents: { closed }, isAuthorized: true }) };
  const app = createApp(routes, { defaults: { isAuthorized: by("user") } });
  expect([(await app.fetch("/a")).status, (await app.fetch("/b")).status]).toEqual([401, 401]);
});

test("a child's group does not stand in for the default that guards its mounted parent", async () => {
  const org = resource({});
  const routes = {
    "/org": org,
    "/child": withDefaults({ isAuthorized: by("bot") }, { "/": resource({ parents: { org } }) }),
  };
  const app = createApp(routes, { defaults: { isAuthorized: by("user") } });
  expect((await app.fetch("/child", { headers: { bot: "b" } })).status).toBe(401);
  expect((await app.fetch("/child", { headers: { bot: "b", user: "u" } })).status).toBe(204);
});

test("keys and reused bodies are kept apart by every principal", async () => {
  let runs = 0;
  const child = resource({
    parents: { org: resource({ isAuthorized: by("tenant") }) },
    isAuthorized: by("cookie"),
    generateETag: 1,
    reuseBodies: true,
    GET: { handle: () => ++runs },
    POST: { idempotency: true, output: z.number(), handle: () => ++runs },
  });
  const { send } = await serveRoutes({ "/": child });
  const bodies = [];
  for (const make of [POST, GET])
    for (const tenant of ["a", "b", "a"])
      bodies.push((await send(make({ tenant, cookie: "c", "idempotency-key": "k" }))).json);
  expect(bodies).toEqual([1, 2, 1, 3, 4, 3]);
});

test("a parent's sameOrigin covers its children, and nothing else of it does", async () => {
  const org = resource({ sameOrigin: true, rateLimited: true, serviceAvailable: false, cacheControl: "no-store" });
  const child = resource({
    parents: { org },
    sameOrigin: false,
    resourceExists: () => 1,
    GET: whoAmI,
    PUT: { handle: () => updated(1) },
  });
  const { send } = await serveRoutes({ "/": child });
  expect((await send(PUT({ "sec-fetch-site": "cross-site" }))).status).toBe(403);
  const own = await send(PUT());
  expect([own.status, own.headers["cache-control"]]).toEqual([200, undefined]);
});

test("after a parent has refused, the context is the child's again", async () => {
  const seen = [];
  const org = resource({ resourceExists: () => "secret", entityForbidden: true });
  const child = resource({
    parents: { org },
    resourceExists: never,
    finishRequest: (ctx) => seen.push(ctx.entity, ctx.query),
  });
  await createApp({ "/": child }).fetch("/?a=1");
  expect(seen).toEqual([undefined, { a: "1" }]);
});

test("staticFiles takes parents", async () => {
  const files = staticFiles(import.meta.dirname, { parents: { org: resource({ isAuthorized: by("user") }) } });
  const { send } = await serveRoutes({ "/*": files });
  const statusFor = async (headers) => (await send(at("/parents.test.ts", GET(headers)))).status;
  expect([await statusFor({}), await statusFor({ user: "u" })]).toEqual([401, 200]);
});

const org = resource({ params: z.object({ org: z.string() }) });
const child = resource({ parents: { org } });
const admins = { isAuthorized: by("admin") };

test.each([
  [{ "/x": child }, /Route "\/x".*org needs the param :org/],
  [
    { "/:org": resource({ parents: { org }, params: z.object({ org: z.string() }) }) },
    /:org is declared by both the parent org/,
  ],
  [{ "/:org": resource({ parents: { child, org: resource({}) } }) }, /Two different parents are named org/],
  [
    { "/a": withDefaults(admins, { "/:org": org }), "/b/:org": child },
    /Route "\/b\/:org".*org is mounted at "\/a\/:org".*Move/,
  ],
])("a mistake in the tree throws, naming the route, the parent and the fix: %#", (routes, message) => {
  expect(() => createApp(routes)).toThrow(message);
});

test("a child needs the groups of only one of its parent's routes, however they were written", () => {
  const guarded = { "/a": withDefaults(admins, { "/:org": org }) };
  expect(createApp({ ...guarded, "/open/:org": org, "/b/:org": child })).toBeDefined();
  expect(createApp({ ...guarded, "/b": withDefaults({ ...admins }, { "/:org": child }) })).toBeDefined();
});

test("parents are resources, on a resource", () => {
  expect(() => resource({ parents: { org: undefined } })).toThrow(
    /org must be what resource\(\) returns.*import each other/,
  );
  expect(() => resource({ parents: org })).toThrow(/as in \{ org \}/);
  expect(() => resource({ GET: { parents: { org }, handle: never } })).toThrow(/move it to the resource/);
  expect(() => withDefaults({ parents: { org } }, {})).toThrow(/Each resource names its own/);
});

const statusesOf = (app, paths, init) => Promise.all(paths.map(async (path) => (await app.fetch(path, init)).status));

test.each([
  ["params", z.object({ id: z.number() }), (ctx) => ctx.params.org === "secret"],
  ["headers", z.object({}), (ctx) => ctx.headers["x-role"] === "guest"],
])(
  "the %s schema of a child's group hides nothing from a parent that is mounted outside it",
  async (place, schema, forbidden) => {
    const org = resource({ forbidden, GET: whoAmI });
    const child = resource({ parents: { org }, GET: whoAmI });
    const app = createApp({ "/:org": org, ...withDefaults({ [place]: schema }, { "/:org/:id": child }) });
    expect(await statusesOf(app, ["/secret", "/secret/1"], { headers: { "x-role": "guest" } })).toEqual([403, 403]);
    expect(await statusesOf(app, ["/open", "/open/1"])).toEqual([200, 200]);
  },
);

test("a mounted parent is loaded as at the route that is nearest to its child", async () => {
  const org = resource({ GET: whoAmI });
  const child = resource({ parents: { org }, resourceExists: true, GET: whoAmI });
  const app = createApp({
    "/v1": withDefaults({ resourceExists: true }, { "/org": org, "/child": child }),
    "/v2": withDefaults(
      { resourceExists: false },
      { "/org": org, "/child": child, ...withDefaults({ resourceExists: () => true }, { "/inner": child }) },
    ),
  });
  expect(await statusesOf(app, ["/v1/child", "/v2/child", "/v2/inner"])).toEqual([200, 404, 404]);
});

test.each([
  ["isAuthorized", { isAuthorized: (ctx) => ctx.params.org !== "secret" }, 401],
  ["forbidden", { isAuthorized: true, forbidden: (ctx) => ctx.params.org === "secret" }, 403],
])("a group's %s sees a param that a parent has and the child's schema drops", async (_, group, status) => {
  const org = resource({ GET: whoAmI });
  const child = resource({
    parents: { org },
    params: z.object({ id: z.number() }),
    GET: { handle: (ctx) => ctx.params },
  });
  const app = createApp(withDefaults(group, { "/:org": org, "/:org/:id": child }));
  expect(await statusesOf(app, ["/secret", "/secret/1"])).toEqual([status, status]);
  expect(await (await app.fetch("/open/1")).json()).toEqual({ id: 1 });
});

test("a parent's sameOrigin covers its children, even where its own GET opts out", async () => {
  const org = resource({ sameOrigin: true, GET: { ...whoAmI, sameOrigin: false } });
  const app = createApp({ "/": resource({ parents: { org }, DELETE: { handle() {} } }) });
  expect(await statusesOf(app, ["/"], { method: "DELETE", headers: { "sec-fetch-site": "cross-site" } })).toEqual([
    403,
  ]);
});
