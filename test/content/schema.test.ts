import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { echoing, posting, rendering } from "../support/content.ts";
import { serve } from "../support/http.ts";

const FORM = "application/x-www-form-urlencoded";

describe.each([
  ["zod", z.object({ code: z.string(), size: z.object({ n: z.number() }), on: z.boolean(), ids: z.array(z.number()) })],
  [
    "valibot",
    toStandardJsonSchema(
      v.object({ code: v.string(), size: v.object({ n: v.number() }), on: v.boolean(), ids: v.array(v.number()) }),
    ),
  ],
  ["arktype", type({ code: "string", size: { n: "number" }, on: "boolean", ids: "number[]" })],
])("with %s", (_, schema) => {
  const value = { code: "007", size: { n: 7 }, on: true, ids: [1] };
  const fields = "code=007&size[n]=007&on=on&ids=1";

  test("one schema serves JSON, XML, forms and the query", async () => {
    const { send } = await serve(echoing({ input: schema, query: schema }, (input, ctx) => [input, ctx.query]));
    for (const message of [
      posting("application/json", JSON.stringify(value)),
      posting("application/xml", "<a><code>007</code><size><n>7</n></size><on>true</on><ids>1</ids></a>"),
      posting(FORM, fields),
    ]) {
      expect((await send({ ...message, path: `/?${fields}` })).json).toEqual([[value, value]]);
    }
  });

  test("a failure lists every fault with its pointer", async () => {
    const { send } = await serve(echoing({ input: schema }));
    const { json } = await send(
      posting("application/json", JSON.stringify({ ...value, size: { n: "7" }, ids: [1, null] })),
    );
    expect(json.errors.map(({ pointer }) => pointer).sort()).toEqual(["/ids/1", "/size/n"]);
  });

  test("output strips what the schema does not declare", async () => {
    const { send } = await serve(
      rendering({ ...value, hash: "x", size: { n: 7, hash: "x" } }, { output: schema }, "application/json"),
    );
    expect((await send()).json).toEqual(value);
  });

  test("output that does not fit is 500, and its value reaches no log", async () => {
    const { send, errors } = await serve(rendering({ ...value, on: "hush" }, { output: schema }, "application/json"));
    expect((await send()).status).toBe(500);
    expect(errors[0].message).toMatch(/^(?!.*hush).*\/on/);
  });
});

const Tree = z.object({
  n: z.number(),
  get kids() {
    return z.array(Tree).optional();
  },
});
const Shape = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("a"), v: z.number() }),
  z.object({ kind: z.literal("b"), v: z.string() }),
]);

test.each([
  ["a nullable", z.number().nullable(), "a=", null],
  ["a blank optional number", z.number().optional(), "a=", undefined],
  ["a union with text", z.union([z.number(), z.string()]), "a=007", "007"],
  ["a union with some text", z.union([z.number(), z.literal("all")]), "a=7", 7],
  ["a tagged union's number", Shape, "a[kind]=a&a[v]=07", { kind: "a", v: 7 }],
  ["a tagged union's text", Shape, "a[kind]=b&a[v]=07", { kind: "b", v: "07" }],
  ["a recursive $ref", Tree, "a[n]=1&a[kids][0][n]=2", { n: 1, kids: [{ n: 2 }] }],
  ["a tuple", z.tuple([z.string(), z.number()]), "a=1&a=1", ["1", 1]],
  ["a record", z.record(z.string(), z.boolean()), "a[0]=off", { 0: false }],
  [
    "a schema with a Date in it",
    z.object({ n: z.number(), at: z.coerce.date() }),
    "a[n]=1&a[at]=2020-01-01",
    { n: 1, at: "2020-01-01T00:00:00.000Z" },
  ],
])("text is coerced through %s", async (_, schema, body, wanted) => {
  const { send } = await serve(echoing({ input: z.object({ a: schema }) }));
  expect((await send(posting(FORM, body))).json[0].a).toEqual(wanted);
});

test.each(["", "1,5", "0x10", "Infinity", "9007199254740993"])('"%s" is not taken for a number', async (text) => {
  const { send } = await serve({ query: z.object({ n: z.number() }) });
  expect((await send({ path: `/?n=${text}` })).json).toMatchObject({
    status: 400,
    errors: [{ in: "query", pointer: "/n" }],
  });
});

test("a schema with no JSON Schema gets the text as it came", async () => {
  const { send } = await serve(echoing({ input: mini.object({ a: mini.string() }) }));
  expect((await send(posting(FORM, "a=1"))).json).toEqual([{ a: "1" }]);
});

test("a schema may be async", async () => {
  const { send } = await serve(echoing({ input: z.string().refine(async (name) => name !== "taken", "It is taken.") }));
  expect((await send(posting("text/plain", "free"))).json).toEqual(["free"]);
  expect((await send(posting("text/plain", "taken"))).json.errors).toEqual([
    { in: "body", pointer: "", detail: "It is taken." },
  ]);
});

test("a pointer escapes its keys, and a flood of faults says that it was cut", async () => {
  const { send } = await serve(echoing({ input: z.record(z.string(), z.array(z.string())) }));
  const { json } = await send(posting("application/json", JSON.stringify({ "a/~": Array(1500).fill(0) })));
  expect([json.errors[0].pointer, json.errors.length]).toEqual(["/a~1~0/0", 1000]);
  expect(json.detail).toContain("1500");
});

test("a string goes out as it is, unless output is declared", async () => {
  const [bare, declared] = await Promise.all(
    [{}, { output: z.string() }].map((more) => serve(rendering("7", more, "application/json"))),
  );
  expect([(await bare.send()).text, (await declared.send()).text]).toEqual(["7", '"7"']);
});
