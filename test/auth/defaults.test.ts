// The routes inside an app whose `defaults` and routes were written for its own resources.
import { createApp, postCreate, resource, withDefaults } from "pointsman";
import { createAuth } from "pointsman/auth";
import { expect, test } from "vitest";
import { z } from "zod";
import { connect, PASSWORD, serveAuth, statusOf } from "./support.ts";

const fail = (name) => () => {
  throw new Error(`The app's ${name} was asked.`);
};
const asked =
  "lockKey transaction generateETag lastModified expires isConflict multipleChoices deleteCompleted previouslyExisted movedPermanently";

const UNFIT = {
  ...Object.fromEntries(asked.split(" ").map((name) => [name, fail(name)])),
  idempotency: { required: true, store: { claim: fail("store"), save: fail("store") } },
  cacheControl: "public, max-age=60",
  reuseBodies: true,
  preconditionRequired: true,
  allowMissingPut: true,
  allowMissingPost: true,
  allowedMethods: ["GET", "POST"],
  contentTypesProvided: { "text/html": fail("renderer") },
  contentTypesAccepted: { "text/plain": fail("acceptor") },
  input: z.object({ title: z.string() }),
  postAction: () => postCreate("/elsewhere"),
  output: z.object({ data: z.unknown() }),
  postOutput: z.object({ id: z.string() }),
};

/** The status, caching and keys of each answer, on a way through every kind of route. */
async function tour(prefix, options) {
  const { auth, call, errors } = await serveAuth(":memory:", { session: {}, ...options });
  await auth.createUser({ login: "admin", password: PASSWORD, permissions: ["admin"] });
  const log = [];
  const headers = { "idempotency-key": "same" };
  async function step(line, json, more) {
    const answer = await call(line.replace(" ", ` ${prefix}/`), json, { headers: { ...headers, ...more } });
    const { "cache-control": caching, "content-type": type, etag, expires } = answer.headers;
    log.push([
      line.replace(/\w{32}/, ""),
      answer.status,
      caching,
      type,
      Boolean(etag),
      expires,
      Object.keys(answer.json ?? {}),
    ]);
    return answer.json;
  }
  const login = { login: "admin", password: PASSWORD };
  await step("POST session", login);
  await step("POST signin", login);
  headers.authorization = `Bearer ${(await step("POST signin", login)).token}`;
  const { id } = await step("POST keys", { name: "a", password: PASSWORD });
  for (const line of ["GET token", "GET keys", `DELETE keys/${id}`, "POST touch", "POST restore/1"]) await step(line);
  for (const line of ["POST codes/1", "POST codes/9", "GET user/1", "GET user/9", "GET signin"]) await step(line);
  await step("POST group", { name: "a" });
  for (const line of ["PUT group/1", "PUT group/9"])
    await step(line, { name: "b" }, line.endsWith("1") && { "if-match": "*" });
  await step("DELETE group/1", undefined, { "if-match": "*" });
  await step("POST signout");
  return { log, errors };
}

test("no default that is about the app's own entities or writes changes an answer", async () => {
  const plain = await tour("/auth");
  expect(plain.log.map(([, status]) => status).join(" ")).toBe(
    "204 200 200 201 200 200 204 204 204 200 404 200 404 405 201 200 404 204 204",
  );
  expect(await tour("/auth", { app: { defaults: { ...UNFIT, isAuthorized: false } } })).toEqual(plain);
  expect(await tour("/in", { routes: (auth) => ({ "/in": withDefaults(UNFIT, auth.routes) }) })).toEqual(plain);
});

test.each([
  [{ serviceAvailable: false }, 503],
  [{ throttled: true }, 429],
  [{ forbidden: true }, 403],
  [{ rateLimited: true }, 429],
  [{ resourceExists: false }, 404],
  [{ entityForbidden: true }, 403],
  [{ limits: { body: 10 } }, 413],
])("a default that says who may call still applies: %j", async (defaults, status) => {
  const { signin } = await serveAuth(":memory:", { app: { defaults } });
  expect(await statusOf(signin("admin"))).toBe(status);
});

test("an app's own session and keys routes take the place of ours, and any other duplicate is a mistake", async () => {
  const { routes } = createAuth({ db: connect(":memory:") });
  const own = resource({ GET: { handle: () => "mine" } });
  const app = createApp({ "/auth/session": own, "/auth": routes, "/auth/keys": own, "/auth/keys/:name": own });
  for (const path of ["session", "keys", "keys/a"])
    expect(await (await app.fetch(`/auth/${path}`)).json()).toBe("mine");
  expect(() => createApp({ "/auth": routes, "/auth/signin": own })).toThrow("duplicate");
});
