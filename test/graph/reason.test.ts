import { setTimeout as sleep } from "node:timers/promises";
import {
  createApp,
  etagFromBody,
  halt,
  postProcess,
  problemType,
  redirectTo,
  resource,
  werrorWith,
  withDefaults,
} from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";
import { openEvents } from "../support/events.ts";
import { serve, serveRoutes } from "../support/http.ts";
import { DELETE, full, GET, never, POST, PUT } from "../support/rules.ts";
import { withResolvers } from "../support/waiting.ts";

const reading = (block) => ({ GET: { handle: () => 1, ...block } });
const writing = (block) => ({ POST: { handle() {}, ...block } });
const Needed = z.object({ needed: z.string() });

async function summaryOf(definition, message, options) {
  const told = withResolvers();
  const { send } = await serve(definition, { ...options, onResponse: (_, summary) => told.resolve(summary) });
  await send(message).catch(() => {});
  return told.promise;
}

test.each([
  ["200 handle", reading()],
  ["204 handle", writing(), POST()],
  ["200 contentTypesProvided", full],
  ["204 contentTypesAccepted", full, PUT()],
  ["204 deleteResource", full, DELETE()],
  ["204 postAction", { ...full, postAction: postProcess(() => {}) }, POST()],
  ["304 notModified", full, GET({ "if-none-match": '"7"' })],
  ["412 ifMatch", full, PUT({ "if-match": '"0"' })],
  ["307 redirectTo", redirectTo("/a")],
  ["404 route", {}, { path: "/none" }],
  ["404 resourceExists", { resourceExists: () => false, previouslyExisted: () => false }],
  ["410 previouslyExisted", { resourceExists: false, previouslyExisted: true }],
  ["500 previouslyExisted", { resourceExists: false, previouslyExisted: never }],
  ["451 forbidden", { forbidden: () => halt(451) }],
  ["403 entityForbidden", { forbidden: () => false, entityForbidden: () => true }],
  ["400 query", { query: Needed, headers: Needed }],
  ["400 headers", { headers: Needed }],
  ["422 input", writing({ input: Needed }), POST()],
  ["422 handle", writing({ handle: () => false }), POST()],
  ["500 handle", { generateETag: etagFromBody, ...reading({ handle: async () => never() }) }],
  ["500 output", reading({ output: Needed })],
  ["500 output", writing({ output: Needed, handle: () => ({}) }), POST()],
  ["500 transaction", writing({ transaction: (_, run) => run().then(never) }), POST()],
  ["500 finishRequest", { finishRequest: never }],
  ["414 limits.uri", { limits: { uri: 0 } }],
  ["413 limits.body", writing({ input: z.any(), limits: { body: 1 } }), POST()],
  ["413 limits.body", writing({ input: z.any(), limits: { body: 1 } }), POST({ "transfer-encoding": "chunked" })],
  ["400 limits.depth", writing({ input: z.any(), limits: { depth: 1 } }), POST({}, [[[]]])],
  ["503 limits.callbacks", reading({ limits: { callbacks: 1 }, handle: () => sleep(50, 1) })],
  ["503 limits.concurrency", { limits: { concurrency: 0 } }],
  ["500 up.forbidden", { parents: { up: resource({ forbidden: never }) } }],
  ["410 up.previouslyExisted", { parents: { up: resource({ resourceExists: false, previouslyExisted: true }) } }],
])("%s, traced or not (%#)", async (expected, definition, message) => {
  for (const options of [{}, { onTrace() {} }]) {
    const { status, reason, aborted } = await summaryOf(definition, message, options);
    expect([`${status} ${reason}`, aborted]).toEqual([expected, undefined]);
  }
});

test("a group's forbidden that throws is named, though it is asked among the isAuthorized", async () => {
  const routes = withDefaults(
    { isAuthorized: () => true, forbidden: never },
    { "/": resource({ isAuthorized: () => true }) },
  );
  expect((await createApp(routes, { onError() {} }).explain("/")).trace.reason).toBe("forbidden");
});

test("a stream that its client leaves is aborted, and one that fails is not", async () => {
  for (const isLeft of [true, false]) {
    const told = withResolvers();
    async function* handle({ request }) {
      yield 1;
      await (isLeft ? sleep(60_000, 0, { signal: request.signal }) : never());
    }
    const { url } = await serve(
      { GET: { provides: ["text/event-stream"], handle } },
      { onResponse: (_, summary) => told.resolve(summary) },
    );
    const stream = await openEvents(url);
    if (isLeft) stream.leave();
    const { status, aborted } = await told.promise;
    expect([status, aborted]).toEqual([200, isLeft || undefined]);
  }
});

const Taken = problemType({ status: 409, type: "/taken", title: "Taken" });

test("each mapError is asked from the block outwards, after the rollback, until one answers", async () => {
  const asked = [];
  const passing = (name) => ({ mapError: () => void asked.push(name) });
  const transaction = (_, run) => run().finally(() => asked.push("rollback"));
  const inner = resource({ ...passing("resource"), POST: { ...passing("block"), transaction, handle: never } });
  const routes = withDefaults(passing("outer"), withDefaults(passing("inner"), { "/": inner }));
  const { send, errors } = await serveRoutes(routes, { defaults: { mapError: async () => Taken() } });
  expect([(await send(POST())).json.type, errors]).toEqual(["/taken", []]);
  expect(asked).toEqual(["rollback", "block", "resource", "inner", "outer"]);
});

test.each([
  ["maps to a 5xx", () => werrorWith(502, "Down."), 502, 1],
  ["throws the exception on", (error) => Promise.reject(error), 500, 1],
  ["fails", never, 500, 2],
  ["returns what is no problem", () => ({ status: 409 }), 500, 2],
])("onError is told when mapError %s", async (_, mapError, status, told) => {
  const { send, errors } = await serve({ mapError, resourceExists: never });
  expect([(await send()).status, errors.length]).toEqual([status, told]);
});

test("mapError covers finishRequest too, and is not asked about a problem", async () => {
  expect((await (await serve({ mapError: () => Taken(), finishRequest: never })).send()).status).toBe(409);
  expect((await (await serve({ mapError: () => Taken(), forbidden: () => halt(451) })).send()).status).toBe(451);
});

test("deprecated is said on errors too, and a block may say otherwise", async () => {
  const deprecated = { since: new Date(1000), sunset: new Date(2000), successor: "/v2/é" };
  const { send } = await serve({ deprecated, forbidden: true, ...writing({ deprecated: false }) });
  expect(await send()).toMatchObject({
    status: 405,
    headers: {
      deprecation: "@1",
      sunset: "Thu, 01 Jan 1970 00:00:02 GMT",
      link: '</v2/%C3%A9>; rel="successor-version"',
    },
  });
  expect((await send(POST())).headers.deprecation).toBeUndefined();
  expect(() => resource({ deprecated: { since: new Date(1), sunset: new Date(0) } })).toThrow(/not before since/);
  expect(() => resource({ deprecated: true })).toThrow(/since when/);
});
