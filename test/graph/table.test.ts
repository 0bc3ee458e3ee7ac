import { createApp } from "pointsman";
import { describe, expect, test } from "vitest";
import { serve } from "../support/http.ts";
import { expectAnswer, PUT, performing } from "../support/rules.ts";
import { withResolvers } from "../support/waiting.ts";
import admit from "./rules/admit.ts";
import blocks from "./rules/blocks.ts";
import find from "./rules/find.ts";
import negotiate from "./rules/negotiate.ts";
import preconditions from "./rules/preconditions.ts";
import represent from "./rules/represent.ts";
import write from "./rules/write.ts";

const { decisions } = createApp({}).describe();
const PHASES = { admit, negotiate, find, preconditions, write, represent, blocks };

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

describe.each(Object.entries(PHASES))("%s", (_, rules) => {
  test.each(rules)("%s", (...rule) => followRule(rule));
});

test("a write that cannot get its lock is 503", () => refuseLock());

test("the rules hold when they are traced, and take every edge of the graph", async () => {
  const taken = new Set();
  function onTrace({ steps, status }) {
    steps.forEach(({ decision, outcome }, index) => {
      if (typeof outcome === "boolean") taken.add(`${decision} ${outcome} ${steps[index + 1]?.decision ?? status}`);
    });
  }
  for (const rule of Object.values(PHASES).flat()) await followRule(rule, { onTrace });
  await refuseLock({ onTrace });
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
  expect(backward).toEqual(["validInput generateETag", "render isCreated", "render isCreated"]);
});
