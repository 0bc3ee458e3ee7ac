import { createApp, halt, postCreate, resource } from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";
import { serve } from "../support/http.ts";
import { full, never, POST, PUT } from "../support/rules.ts";

async function traceOf(definition, message) {
  const traces = [];
  const { send } = await serve(definition, { onTrace: (trace) => traces.push(trace) });
  await send(message);
  expect(traces).toHaveLength(1);
  return traces[0];
}

test("a trace shows every step, folded or not, and marks the resource's own", async () => {
  const { steps, ...rest } = await traceOf({ malformedRequest: true }, { path: "/items/1" });
  expect(rest).toEqual({
    method: "GET",
    path: "/items/1",
    route: "/items/:id",
    status: 400,
    reason: "malformedRequest",
  });
  expect(steps.map(({ decision, outcome, overridden }) => [decision, outcome, overridden])).toEqual([
    ["serviceAvailable", true, false],
    ["throttled", false, false],
    ["knownMethod", true, false],
    ["uriTooLong", false, false],
    ["allowedMethods", true, false],
    ["watch", true, false],
    ["validParameters", true, false],
    ["hasParents", false, false],
    ["malformedRequest", true, true],
  ]);
  expect(steps.every(({ ms }) => ms >= 0)).toBe(true);
});

test.each([
  ["halted", async () => halt(451)],
  ["failed", never],
])("a step that has %s is the last", async (outcome, forbidden) => {
  expect((await traceOf({ forbidden })).steps.at(-1)).toMatchObject({ decision: "forbidden", outcome });
});

test("an unknown path has a trace with no route", async () => {
  expect(await traceOf({}, { path: "/nowhere" })).toMatchObject({ route: undefined, status: 404, steps: [] });
});

test("no trace holds a query, a credential, a cookie or an entity", async () => {
  const definition = { ...full, isAuthorized: { key: "hush" }, resourceExists: { version: "hush" } };
  const message = {
    ...PUT({ authorization: "hush", cookie: "a=hush", "if-match": '"hush"' }, "hush"),
    path: "/?a=hush",
  };
  const trace = await traceOf(definition, message);
  expect(trace.status).toBe(204);
  expect(JSON.stringify(trace)).not.toContain("hush");
});

test("the text of a trace stars the resource's answers, and says why the walk ended", async () => {
  const { text } = await createApp({ "/a/:b": resource({ forbidden: () => true }) }).explain("/a/1?q=hush");
  expect(text.split("\n")).toEqual([
    "GET /a/1 → 403 Forbidden (/a/:b)",
    "  reason         forbidden",
    "  admit          serviceAvailable throttled knownMethod uriTooLong allowedMethods watch",
    "                 validParameters hasParents malformedRequest isAuthorized *forbidden:yes",
    "  403 at forbidden: Is the client forbidden to use this resource? → yes (RFC 9110 §15.5.4)",
  ]);
});

test.each([
  [{ preconditionRequired: true }, PUT({ "if-match": '"7"' }), /preconditionRequired:no/],
  [{ knownContentType: true }, PUT({ "content-type": "a/b" }), /\*knownContentType:no/],
  [{ validEntityLength: true, limits: { body: 1 } }, PUT({ "content-length": "18" }), /\*validEntityLength:no/],
  [{ lockKey: false }, PUT(), /\*lockKey:yes/],
  [{ postAction: postCreate("1") }, POST(), /postAction:no/],
])("a trace does not contradict %j", async (more, { method, headers, json }, contradiction) => {
  const init = { method, headers: { "content-type": "application/json", ...headers }, body: JSON.stringify(json) };
  const { text } = await createApp({ "/": resource({ ...full, ...more }) }).explain("/", init);
  expect(text).toContain(" at ");
  expect(text).not.toMatch(contradiction);
});

test.each([
  ["https://app.test", "allowed"],
  ["https://other.test", "refused"],
])("a trace says that the origin %s is %s", async (origin, cors) => {
  const app = createApp({ "/": resource({ cors: { origins: ["https://app.test"] } }) });
  const { trace, text } = await app.explain("/", { headers: { origin } });
  expect([trace.cors, text]).toEqual([cors, expect.stringContaining(`the origin is ${cors}`)]);
});

test("a parent's steps go by its name and its entries", async () => {
  const org = resource({ forbidden: () => false, resourceExists: () => false });
  const { text } = await createApp({ "/": resource({ parents: { org } }) }).explain("/");
  expect(text).toMatch(/reason +org\.resourceExists\n.*\*org\.forbidden:no\s+\*org\.resourceExists:no/s);
});

test("the reason comes with the two ETags", async () => {
  const { trace, text } = await createApp({ "/": resource({ generateETag: 7 }) }).explain("/", {
    headers: { "if-match": '"6"' },
  });
  expect(trace.etags).toEqual({ header: "If-Match", sent: ['"6"'], current: '"7"' });
  expect(text).toContain('reason         ifMatch (If-Match "6", current "7")');
});

test("a trace names a few refused fields, briefly and printably, and none of their values", async () => {
  const input = z.record(z.string(), z.number({ error: (issue) => `Not ${issue.input}` }));
  const keys = ["\u001b[2J\n", "k".repeat(120), ..."abcdefg"];
  const body = JSON.stringify(Object.fromEntries(keys.map((key) => [key, "hush"])));
  const init = { method: "POST", headers: { "content-type": "application/json" }, body };
  const { trace, text } = await createApp({ "/": resource({ POST: { input, handle() {} } }) }).explain("/", init);
  expect(trace.fields.map(({ length }) => length)).toEqual([10, 101, 6, 6, 6]);
  expect(text).toContain("input (body/%1B[2J%0A, body/kkk");
  expect(JSON.stringify(trace)).not.toContain("hush");
});
