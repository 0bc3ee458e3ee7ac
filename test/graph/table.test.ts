import { createApp, ok, resource, withDefaults } from "pointsman";
import { describe, expect, test } from "vitest";
import { serve } from "../support/http.ts";
import { expectAnswer, GET, POST, PUT, performing } from "../support/rules.ts";
import { eventually, withResolvers } from "../support/waiting.ts";
import admit from "./rules/admit.ts";
import blocks from "./rules/blocks.ts";
import features from "./rules/features.ts";
import find from "./rules/find.ts";
import negotiate from "./rules/negotiate.ts";
import preconditions from "./rules/preconditions.ts";
import represent from "./rules/represent.ts";
import write from "./rules/write.ts";

const { decisions } = createApp({}).describe();
const PHASES = { admit, negotiate, find, preconditions, write, represent, blocks, features };

async function followRule([, definition, message, expected], options) {
  const { send } = await serve(definition, options);
  expectAnswer(await send(message), expected);
}

async function refuseLock(options) {
  const { promise: holding, resolve: hold } = withResolvers();
  const definition = performing(() => hold() ?? new Promise(() => {}), { limits: { lockQueue: 0 } });
  const { send } = await serve(definition, options);
  send(PUT()).catch(() => {});
  await holding;
  expectAnswer(await send(PUT()), { status: 503, headers: { "retry-after": "1" } });
}

/** The edges that need more than one request, or a handshake. */
async function useKeys(options) {
  const { promise: holding, resolve: hold } = withResolvers();
  const store = { claim: () => "inFlight", save() {} };
  const { send } = await serve(
    {
      idempotency: true,
      GET: { upgrade: (_, __, socket) => socket.end("HTTP/1.1 204 No Content\r\n\r\n") },
      POST: { handle: (ctx) => (ctx.request.queryString ? (hold() ?? new Promise(() => {})) : ok()) },
      PUT: { idempotency: { store }, handle() {} },
    },
    options,
  );
  const key = { "idempotency-key": "a" };
  const slow = { ...POST(key), path: "/?slow" };
  send(slow).catch(() => {});
  await holding;
  const statuses = [];
  for (const message of [
    POST(key),
    POST(key),
    POST(key, 1),
    slow,
    { ...slow, json: 1 },
    PUT(key),
    GET({ connection: "upgrade", upgrade: "websocket" }),
  ]) {
    statuses.push((await send(message)).status);
  }
  expect(statuses).toEqual([200, 200, 422, 409, 422, 409, 204]);
}

async function refuseByGroup(options) {
  const child = resource({ parents: { up: resource({}) } });
  const routes = {
    "/a": withDefaults({ isAuthorized: false }, { "/": child }),
    "/b": withDefaults({ isAuthorized: true, forbidden: true }, { "/": child }),
  };
  const app = createApp(routes, options);
  expect([(await app.fetch("/a")).status, (await app.fetch("/b")).status]).toEqual([401, 403]);
}

describe.each(Object.entries(PHASES))("%s", (_, rules) => {
  test.each(rules)("%s", (...rule) => followRule(rule));
});

test("a write that cannot get its lock is 503", () => refuseLock());

test("onResponse names the decision that a trace ends in, with no trace", async () => {
  for (const rule of Object.values(PHASES).flat()) {
    const named = [];
    await followRule(rule, { onTrace: ({ steps }) => named.push(steps.at(-1)?.decision) });
    await followRule(rule, { onResponse: (_, { decision }) => named.push(decision) });
    await eventually(() => expect(named, rule[0]).toEqual([named[0], named[0]]));
  }
});

test("the rules hold when they are traced, and take every edge of the graph", async () => {
  const taken = new Set();
  function onTrace({ steps, status }) {
    steps.forEach(({ decision, outcome }, index) => {
      if (typeof outcome === "boolean") taken.add(`${decision} ${outcome} ${steps[index + 1]?.decision ?? status}`);
    });
  }
  for (const rule of Object.values(PHASES).flat()) await followRule(rule, { onTrace });
  await refuseLock({ onTrace });
  await useKeys({ onTrace });
  await refuseByGroup({ onTrace });
  const edges = decisions.flatMap(({ name, edges }) =>
    edges.map(({ outcome, to }) => `${name} ${outcome !== "no"} ${to}`),
  );
  expect(edges.length).toBeGreaterThan(100);
  expect(edges.filter((edge) => !taken.has(edge))).toEqual([]);
});

test("edges lead only forward, so every walk ends", () => {
  const order = decisions.map(({ name }) => name);
  const backward = decisions.flatMap(({ name, edges }) =>
    edges
      .filter(({ to }) => typeof to === "string" && order.indexOf(to) <= order.indexOf(name))
      .map(({ to }) => `${name} ${to}`),
  );
  // QUERY borrows the decoding of the write phase, and `updated` the represent phase. Neither passes its start again.
  // The loop over parents is as long as their list.
  expect(backward).toEqual([
    "nextParent parentParameters",
    "validInput validPage",
    "render isCreated",
    "render isCreated",
  ]);
});
