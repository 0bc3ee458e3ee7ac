import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { Ajv2020 } from "ajv/dist/2020.js";
import { type } from "arktype";
import { createApp, resource } from "pointsman";
import { openapi } from "pointsman/openapi";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import { expectValid, INFO } from "./support.ts";

const valibot = (...pipe) => toStandardJsonSchema(v.object({ a: v.pipe(...pipe) }));
const Count = z.codec(z.string(), z.number(), { decode: Number, encode: String });
const Seconds = z.codec(z.number(), z.date(), { decode: (s) => new Date(s * 1000), encode: (at) => at / 1000 });
const Tree = z.object({ kids: z.lazy(() => z.array(Tree)) });
const Size = z.codec(Tree, z.number(), { decode: ({ kids }) => kids.length, encode: () => ({ kids: [{ kids: [] }] }) });
const Either = z.xor([z.strictObject({ a: z.string() }), z.strictObject({ a: z.string(), b: z.number() })]);

async function described(output, returned) {
  const app = createApp({ "/": resource({ GET: { output, handle: () => returned } }) });
  const warnings = [];
  const document = openapi(app, INFO, { onWarning: (warning) => warnings.push(warning) });
  await expectValid(document);
  const { schema } = document.paths["/"].get.responses[200].content["application/json"];
  const fits = new Ajv2020({ strict: false, validateFormats: false }).compile({
    ...schema,
    components: document.components,
  });
  const response = await app.fetch("/");
  expect(response.status).toBe(200);
  return { schema, fits, warnings, sent: await response.json() };
}

test.each([
  ["a zod codec's decoded side", z.object({ a: Count }), { a: 1 }],
  ["a zod codec's encoded side", z.object({ a: Count }), { a: "1" }],
  ["a zod codec for a Date", z.object({ a: Seconds }), { a: new Date(0) }],
  ["a zod codec with a recursive side", z.object({ a: Size }), { a: 1 }],
  ["z.stringbool", z.object({ a: z.stringbool() }), { a: false }],
  ["z.xor", Either, { a: "x", b: 1 }],
  ["valibot's toNumber", valibot(v.string(), v.toNumber()), { a: "1" }],
  ["a valibot transform that is checked", valibot(v.string(), v.transform(Number), v.number()), { a: "1" }],
  ["a valibot rule before a trim", valibot(v.string(), v.minLength(3), v.trim()), { a: " a " }],
  ["an arktype morph", type({ a: "string.numeric.parse" }), { a: "1" }],
])("the document fits what is really sent under %s, and still refuses something", async (_, output, returned) => {
  const { fits, sent, warnings } = await described(output, returned);
  expect([fits(sent), fits({ a: null }), warnings]).toEqual([true, false, []]);
});

test("what a valibot transform makes is left open, with a warning", async () => {
  const { fits, sent, warnings } = await described(valibot(v.string(), v.transform(Number)), { a: "1" });
  expect([sent, fits(sent), warnings]).toEqual([{ a: 1 }, true, [expect.stringContaining("left open")]]);
});

test("a discriminated union stays oneOf", async () => {
  const kinds = ["a", "b"].map((kind) => z.object({ kind: z.literal(kind) }));
  const { schema } = await described(z.discriminatedUnion("kind", kinds), { kind: "a" });
  expect(schema.oneOf).toHaveLength(2);
});
