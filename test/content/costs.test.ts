// What a client can make large stays bounded. The time that each takes is in the benchmark.
import { gzipSync } from "node:zlib";
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import { echoing, FORM_DATA, field, multipartOf, posting } from "../support/content.ts";
import { serve } from "../support/http.ts";

const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));

async function answer(more, type, body, headers) {
  const { send } = await serve(echoing(more, () => "taken"));
  return send(posting(type, body, headers));
}

test.each(["application/json", "text/html", "application/xml"])(
  "a problem in %s is bounded in bytes",
  async (accept) => {
    const input = z.record(z.string(), z.array(z.number()));
    for (const key of ["<".repeat(20_000), "<".repeat(400)]) {
      const body = JSON.stringify({ [key]: Array(1000).fill("") });
      const { status, bytes } = await answer({ input }, "application/json", body, { accept });
      expect([status, bytes.length < 500_000]).toEqual([422, true]);
    }
  },
);

test.each([
  ["a list", (list) => list],
  ["a list that must be long", (list) => list.min(40_000)],
  ["a union of lists", (list) => z.union([list, z.array(z.number())])],
])("the schema is shown only the start of a flood of faults in %s", async (_, wrap) => {
  let seen = 0;
  const row = z.object({ a: z.string(), b: z.unknown().refine(() => ++seen) });
  const input = z.object({ rows: wrap(z.array(row)), later: z.string() });
  const body = JSON.stringify({ rows: Array(50_000).fill({ b: 0 }), later: "" });
  const { json } = await answer({ input }, "application/json", body);
  expect(json).toMatchObject({ status: 422, detail: expect.stringContaining("at least") });
  expect(json.errors.filter(({ pointer }) => !pointer.startsWith("/rows"))).toEqual([]);
  expect(seen).toBeLessThan(3000);
});

const positive = z.number().refine((number) => number > 0);
const valibotList = (item, ...checks) => toStandardJsonSchema(v.pipe(v.array(item), ...checks));
const unknownKeys = Object.fromEntries(many(2100, (index) => [`k${index}`, 0]));

test.each([
  ["URLs", z.array(z.url()), Array(9000).fill("")],
  ["files", z.array(z.file()), Array(9000).fill("")],
  ["multiples", z.array(z.number().multipleOf(5)), Array(9000).fill(1)],
  ["valibot's addresses", valibotList(v.pipe(v.string(), v.email())), Array(9000).fill("a")],
  ["valibot's dates", valibotList(v.pipe(v.string(), v.isoDate())), Array(9000).fill("1")],
  ["coerced numbers", z.array(z.coerce.number()), [...Array(3000).fill("5"), ...Array(9000).fill({ toString: 0 })]],
  ["coerced dates", z.array(z.coerce.date()), [...Array(3000).fill("2030-01-01"), ...Array(9000).fill("")]],
  ["refined items past a maximum", z.array(positive).max(9), [...Array(3000).fill(1), ...Array(9000).fill(0)]],
  ["items past valibot's maximum", valibotList(v.number(), v.maxLength(9)), Array(9000).fill(1)],
  ["rows after unknown keys", z.strictObject({ rows: z.array(z.string()) }), { ...unknownKeys, rows: Array(9000) }],
])("a flood of %s is cut short", async (_, input, value) => {
  const { json } = await answer({ input }, "application/json", JSON.stringify(value));
  expect(json).toMatchObject({ status: 422, detail: expect.stringContaining("of at least") });
});

test.each([
  ["JSON", "application/json", JSON.stringify({ rows: Array(3000).fill({ 1000: 0 }) })],
  ["a form's field", "application/x-www-form-urlencoded", `rows=${JSON.stringify(Array(3000).fill({ 1000: 0 }))}`],
])("numeric keys in %s that a schema would copy count against limits.body", async (_, type, body) => {
  const input = z.object({ rows: z.array(z.record(z.string(), z.number())) });
  const { json } = await answer({ input }, type, body);
  expect(json).toMatchObject({ status: 413, detail: expect.stringContaining("numbers as keys") });
  expect((await answer({ input, limits: { body: 2 ** 21 } }, type, body)).status).toBe(200);
  expect((await answer({ input: input.extend({ rows: z.unknown() }).loose() }, type, body)).status).toBe(200);
});

test.each([
  ["years", Array(20_000).fill({ 2030: 1, 2031: 2 })],
  ["ids", [Object.fromEntries(many(50_000, (index) => [700 * index, 1]))]],
])("%s as keys cost little, and are taken", async (_, rows) => {
  const input = z.array(z.record(z.string(), z.number()));
  expect((await answer({ input }, "application/json", JSON.stringify(rows))).status).toBe(200);
});

test("large bodies that are decoded in steps arrive whole, and one that fails holds up no other", async () => {
  // The length of the piece is odd, so the steps end at every place in it, even in the middle of the emoji.
  const text = "😀&lt;\r\n]".repeat(80_000);
  const { send } = await serve(echoing({}, ({ a }) => a === "😀<\n]".repeat(80_000)));
  const bodies = [`<d><a>${text}</b></d>`, `<d><a>${text}</a></d>`, `<d><a>${text}`, `<dd><a>${text}</a></dd>`];
  const answers = await Promise.all(bodies.map((body) => send(posting("application/xml", body))));
  expect(answers.map(({ json }) => json.status ?? json[0])).toEqual([400, true, 400, true]);
});

test.each([
  ["z.coerce", z.coerce.number()],
  ["catch", z.number().catch(0)],
  ["a pattern's flag", z.string().regex(/^x$/i)],
])("what only seems to be a flood is taken, as with %s", async (_, item) => {
  const body = JSON.stringify(Array(5000).fill(item.def.coerce ? "5" : "X"));
  expect((await answer({ input: z.array(item).length(5000) }, "application/json", body)).json).toEqual(["taken"]);
});

test.each([
  ["part headers", multipartOf(...many(100, (index) => [field(`${index}${"n".repeat(16_000)}`), ""]))],
  ["a preamble", `${"a".repeat(2 ** 21)}\r\n${multipartOf([field("a"), ""])}`],
  ["an epilogue", `${multipartOf([field("a"), ""])}${"a".repeat(2 ** 21)}`],
])("%s count against limits.body", async (_, body) => {
  const { json } = await answer({}, FORM_DATA, gzipSync(body), { "content-encoding": "gzip" });
  expect(json).toMatchObject({ status: 413, detail: expect.stringContaining("limits.body") });
});

test("an XML element may have 10,000 attributes, and no more", async () => {
  const element = (count) => `<d><a ${many(count, (index) => `k${index}=""`).join(" ")}/><b c=""/></d>`;
  expect((await answer({}, "application/xml", element(10_000))).status).toBe(200);
  const { json } = await answer({}, "application/xml", element(10_001));
  expect(json).toMatchObject({ status: 400, detail: expect.stringContaining("at most 10000 attributes") });
});
