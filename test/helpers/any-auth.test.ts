import { anyAuth, challenge, halt, ok, optionalAuth, werrorWith } from "pointsman";
import { expect, test } from "vitest";
import { documentOf, operationsOf } from "../openapi/support.ts";
import { serve } from "../support/http.ts";

const KEY = { type: "apiKey", in: "header", name: "X-API-Key" };
const whoami = { GET: { handle: (ctx) => ctx.principal ?? "visitor" } };
const documented = (guard, docs) => Object.assign((ctx) => guard(ctx), { docs });

const GUARDS = {
  ann: () => ({ id: "ann" }),
  bob: async () => ({ id: "bob" }),
  nobody: () => undefined,
  basic: async () => challenge("Basic", { realm: "a, b" }),
  key: () => challenge("Key"),
  byHand: (ctx) => void ctx.response.headers.set("www-authenticate", "Negotiate"),
  expired: () => werrorWith(401, "It has expired."),
  barred: async () => werrorWith(403, "Not you."),
  tooMany: () => werrorWith(429, "Slow down."),
  redirects(ctx) {
    ctx.response.headers.set("location", "/sign-in");
    ctx.response.body = "Sign in.";
    halt(303);
  },
  down: () => werrorWith(503, "Down."),
  throws: () => Promise.reject(new Error("Broken.")),
  bareToken: () => "s3cret",
};

async function answerOf(names) {
  const asked = [];
  const guards = names.split(" ").map((name) => (ctx) => asked.push(name) && GUARDS[name](ctx));
  const { send } = await serve({ ...whoami, isAuthorized: anyAuth(...guards) });
  const { status, headers, json } = await send();
  return { status, json, asked: asked.join(" "), challenge: headers["www-authenticate"], to: headers.location };
}

test.each([
  ["ann bob", { status: 200, json: { id: "ann" }, asked: "ann" }],
  ["byHand barred redirects tooMany bob", { status: 200, json: { id: "bob" }, challenge: undefined, to: undefined }],
])("the first guard that admits gives the principal, and refusals leave no trace: %s", async (names, expected) => {
  expect(await answerOf(names)).toMatchObject(expected);
});

test.each([
  ["down ann", 503],
  ["throws ann", 500],
  ["bareToken ann", 500],
])("an exception or a 5xx ends the request at once: %s", async (names, status) => {
  expect(await answerOf(names)).toMatchObject({ status, asked: names.split(" ")[0] });
});

test.each([
  ["basic redirects barred", { status: 403, json: { detail: "Not you." }, challenge: undefined, to: undefined }],
  ["tooMany redirects basic", { status: 303, to: "/sign-in", json: "Sign in.", challenge: undefined }],
  ["basic tooMany", { status: 429 }],
  ["key nobody basic nobody byHand", { status: 401, challenge: 'Key, Bearer, Basic realm="a, b", Negotiate' }],
  ["key expired", { status: 401, challenge: "Key, Bearer", json: { detail: "It has expired." } }],
])("if none admits: a 403, else a redirect, else 401 with every challenge: %s", async (names, expected) => {
  expect(await answerOf(names)).toMatchObject(expected);
});

test("inside optionalAuth, the credentials of every guard count", async () => {
  const byKey = documented(GUARDS.key, { security: { key: KEY } });
  const { send } = await serve({ ...whoami, isAuthorized: optionalAuth(anyAuth(GUARDS.nobody, byKey)) });
  expect(await send()).toMatchObject({ json: "visitor", headers: { vary: "Authorization, X-API-Key" } });
  expect((await send({ headers: { "x-api-key": "bad" } })).status).toBe(401);
});

test("principals of two guards that have one id share no Idempotency-Key", async () => {
  const by = (name) => (ctx) => ctx.request.headers.has(name) && { id: 1, name };
  const { send } = await serve({
    isAuthorized: anyAuth(by("x-user"), by("x-robot")),
    idempotency: true,
    POST: { handle: (ctx) => ok(ctx.principal.name) },
  });
  const post = (name) => send({ method: "POST", headers: { "idempotency-key": "same", [name]: "1" } });
  expect([await post("x-user"), await post("x-robot"), await post("x-robot")]).toMatchObject([
    { json: "x-user" },
    { json: "x-robot" },
    { json: "x-robot", headers: { "idempotent-replayed": "true" } },
  ]);
});

test("OpenAPI lists the guards' schemes as alternatives, even two of one name", async () => {
  const byKey = documented(GUARDS.key, { security: { key: KEY }, responses: { 403: "The key is barred." } });
  const byOther = documented(GUARDS.key, { security: { key: { ...KEY, name: "X-Other" } }, responses: { 403: "So." } });
  const { paths, document, warnings } = await documentOf({
    "/": { ...whoami, isAuthorized: anyAuth(GUARDS.nobody, byKey, byOther, byKey) },
  });
  expect(paths["/"].get.security).toEqual([{ bearer: [] }, { key: [] }, { key2: [] }]);
  expect(paths["/"].get.responses[403].description).toContain("The key is barred. So.");
  expect([document.components.securitySchemes.key2.name, warnings]).toEqual(["X-Other", []]);
  const { get } = await operationsOf({ ...whoami, isAuthorized: anyAuth(byKey, optionalAuth(GUARDS.nobody)) });
  expect(get.security).toEqual([{ key: [] }, { bearer: [] }, {}]);
});

test("what is no guard throws at once", () => {
  for (const guards of [[], [GUARDS.ann, undefined], [[GUARDS.ann]]]) {
    expect(() => anyAuth(...guards)).toThrow("anyAuth takes guards");
  }
});
