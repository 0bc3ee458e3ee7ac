import { halt, problemType, werror } from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";
import { serve } from "../support/http.ts";
import { expectAnswer, full, GET, PUT } from "../support/rules.ts";

const Short = problemType({
  status: 409,
  type: "/short",
  title: "Too few",
  schema: z.object({ left: z.array(z.number()) }),
});
const throwing = (make) => ({
  forbidden(ctx) {
    throw make(ctx);
  },
});
const short = throwing(() => Short({ left: [2], cost: 9 }, "<Two> left"));

test.each([
  [
    "JSON, stripped by its schema",
    "*/*",
    { text: '{"type":"/short","title":"Too few","status":409,"detail":"<Two> left","left":[2]}' },
  ],
  [
    "JSON, where nothing fits",
    "image/png",
    { headers: { "content-type": "application/problem+json", vary: "Accept" } },
  ],
  [
    "XML",
    "application/xml",
    {
      text: expect.stringContaining("<detail>&lt;Two&gt; left</detail><left><i>2</i></left></problem>"),
      headers: { "content-type": "application/problem+xml" },
    },
  ],
  [
    "HTML, for a browser",
    "text/html,application/xml;q=0.9,*/*;q=0.8",
    { text: expect.stringContaining("<p>&lt;Two&gt; left</p>") },
  ],
])("a typed problem goes out as %s", async (_, accept, expected) => {
  const { send, errors } = await serve(short);
  expectAnswer(await send(GET({ accept })), { status: 409, ...expected });
  expect(errors).toEqual([]);
});

test("a typed problem is an Error of its own type", () => {
  const Other = problemType({ status: 400, type: "/other", title: "Other" });
  expect([Error, Short, Other].map((kind) => new Short({ left: [] }) instanceof kind)).toEqual([true, true, false]);
});

test("one whose data does not fit is 500", async () => {
  const { send, errors } = await serve(throwing(() => Short({ left: 2 })));
  expect([(await send()).json.status, errors.length]).toEqual([500, 1]);
});

test("werror sends a problem whatever body is set, and halt keeps the body", async () => {
  const ending = (end) => serve(throwing((ctx) => Object.assign(ctx.response, { body: "own" }) && end()));
  expect((await (await ending(() => werror("Why"))).send()).json).toMatchObject({ status: 500, detail: "Why" });
  expect(await (await ending(() => halt(418))).send()).toMatchObject({ status: 418, text: "own" });
});

test.each([
  [401, "www-authenticate", "Bearer"],
  [405, "allow", "GET, HEAD, OPTIONS"],
])("halt(%i) gets the header that HTTP demands", async (status, name, value) => {
  expectAnswer(await (await serve(throwing(() => halt(status)))).send(), { status, headers: { [name]: value } });
});

test("an exception's status is not taken for the response's", async () => {
  const { send } = await serve(throwing(() => Object.assign(new Error("hush"), { status: 404, detail: "hush" })));
  expect(await send()).toMatchObject({ status: 500, text: expect.not.stringContaining("hush") });
});

test.each([
  ["serviceAvailable", 409],
  ["resourceExists", 409],
  ["isConflict", 409],
  ["isAuthorized", 500],
  ["forbidden", 500],
])("a problem that %s returns gives %i", async (entry, status) => {
  for (const answer of [() => Short({ left: [1] }), async () => Short({ left: [1] })]) {
    const { send } = await serve({ ...full, [entry]: answer });
    expect((await send(PUT())).json).toMatchObject({ status, type: status === 409 ? "/short" : "about:blank" });
  }
});

test.each([
  ["a problem", () => werror("No."), { status: 500 }],
  ["a body", (ctx) => Object.assign(ctx.response, { body: "No." }) && halt(403), { status: 403, text: "No." }],
])("where finishRequest ends in %s, no header describes the success", async (_, finishRequest, expected) => {
  const { send } = await serve({
    contentTypesProvided: { "text/plain": "a".repeat(2000) },
    encodingsProvided: ["gzip"],
    cacheControl: "max-age=60",
    expires: new Date(0),
    finishRequest,
  });
  const headers = { "cache-control": undefined, expires: undefined, "content-encoding": undefined };
  expectAnswer(await send(GET({ "accept-encoding": "gzip" })), { ...expected, headers });
});
