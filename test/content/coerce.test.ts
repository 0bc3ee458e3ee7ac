import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import fc from "fast-check";
import { createApp, resource } from "pointsman";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { echoing, FORM_DATA, field, multipartOf, posting } from "../support/content.ts";
import { fuzzing } from "../support/fuzzing.ts";
import { serve } from "../support/http.ts";

const FORM = "application/x-www-form-urlencoded";
const XML = "application/xml";

async function posted(input, type, body) {
  const { send } = await serve(echoing({ input }));
  const { status, json } = await send(posting(type, body));
  return status === 200 ? json[0] : json;
}

async function asked(query, text) {
  const { send } = await serve({ query, contentTypesProvided: { "application/json": (ctx) => ctx.query } });
  return (await send({ path: `/?${text}` })).json;
}

/** The same two fields, in each place that carries text. */
const PLACES = {
  query: (schema, a, b) => asked(schema, new URLSearchParams({ a, b })),
  form: (schema, a, b) => posted(schema, FORM, String(new URLSearchParams({ a, b }))),
  multipart: (schema, a, b) => posted(schema, FORM_DATA, multipartOf([field("a"), a], [field("b"), b])),
  XML: (schema, a, b) => posted(schema, XML, `<r><a>${a}</a><b>${b}</b></r>`),
  async headers(headers, a, b) {
    const { send } = await serve({ headers, contentTypesProvided: { "application/json": (ctx) => ctx.headers } });
    return (await send({ headers: { a, b } })).json;
  },
};

const isTrue = z.preprocess((text) => text === "true", z.boolean());
const blankless = z.preprocess((value) => (value === "" ? undefined : value), z.number().optional());

describe.each(Object.entries(PLACES))("in %s", (_, read) => {
  test.each([
    ["a boolean", z.boolean().optional(), undefined],
    ["a boolean with a default", z.boolean().default(false), false],
    ["a nullable boolean", z.boolean().nullable(), null],
    ["a coerced number", z.coerce.number().optional(), undefined],
    ["a coerced date", z.coerce.date().optional(), undefined],
    ["a nullable date", z.iso.date().nullable(), null],
    ["a choice", z.enum(["x"]).optional(), undefined],
    ["an email address", z.email().optional(), undefined],
    ["a URL", z.url().optional(), undefined],
    ["a string that is refined", z.string().refine(Boolean).optional(), undefined],
    ["a free string", z.string().optional(), ""],
  ])("a blank for %s", async (_, a, wanted) => {
    expect(await read(z.object({ a, b: z.number() }), "", "1")).toEqual({ a: wanted, b: 1 });
  });

  test("a blank is not zero", async () => {
    expect((await read(z.object({ a: z.coerce.number() }), "", "1")).errors).toMatchObject([{ pointer: "/a" }]);
  });

  test("each preprocessor gets the text, and the coerced value only if that is refused", async () => {
    expect(await read(z.object({ a: isTrue, b: blankless }), "true", "8")).toEqual({ a: true, b: 8 });
  });

  test("a preprocessor may throw at text", async () => {
    const a = z.preprocess((number) => Number(number.toFixed()), z.number());
    expect(await read(z.object({ a }), "1.4", "")).toEqual({ a: 1 });
  });

  test("a field may hold JSON, and is named if that is broken", async () => {
    const schema = z.object({ a: z.object({ n: z.number() }) });
    if (read === PLACES.XML) return expect((await read(schema, '{"n":1}', "")).status).toBe(422);
    expect(await read(schema, '{"n":1}', "{")).toEqual({ a: { n: 1 } });
    expect((await read(schema, '{"n":', "")).detail).toMatch(/field "a" is not valid JSON/);
  });

  test("a bigint is exact", async () => {
    expect(await read(z.object({ a: z.bigint() }), "9007199254740993", "")).toEqual({ a: "9007199254740993" });
  });
});

test("a refusal of the whole does not change what a preprocessor is given", async () => {
  const schema = z.object({ a: isTrue }).refine(({ a }) => !a);
  expect((await asked(schema, "a=true")).status).toBe(400);
});

test("preprocessors under a union and in a list get the same two readings", async () => {
  const member = z.object({ a: isTrue.nullable(), b: z.array(blankless) });
  expect(await asked(z.union([member, z.object({ c: z.string() })]), "a=true&b=1&b=2")).toEqual({ a: true, b: [1, 2] });
});

test("a blank is absent with no JSON Schema too, and a required string keeps its own message", async () => {
  expect(await asked(mini.object({ a: mini.optional(mini.email()) }), "a=")).toEqual({});
  expect((await asked(z.object({ a: z.string().min(1, "Say it.") }), "a=")).errors[0].detail).toBe("Say it.");
});

test.each([
  ["a", z.boolean(), true],
  ["a", z.string(), ""],
  ["a=1,2&a=3&a=", z.array(z.number()), [1, 2, 3]],
  ["a=1,x", z.tuple([z.number(), z.enum(["x"])]), [1, "x"]],
  ["a=x,y", z.array(z.enum(["x", "y"])), ["x", "y"]],
  ["a=x,y", z.array(z.enum(["x", "y", "x,y"])), ["x,y"]],
  ["a=2020-01-01,2020-01-02", z.array(z.iso.date()), ["2020-01-01", "2020-01-02"]],
  ["a=x,y", z.array(z.string().regex(/^[a-z]{1,9}$/)), ["x", "y"]],
  ["a=x,y", z.array(z.string().regex(/^[ -~]+$/)), ["x,y"]],
  ["a=x,y", z.array(z.string()), ["x,y"]],
  ["a[1700000000001]=2&a[9]=1", z.array(z.number()), [1, 2]],
  ["a=1&x=caf%E9&%E9=1&y=1&y[z]=2&__proto__=1&w[][]=1", z.number(), 1],
  ["a[n]=1&a[x]=%E9", z.object({ n: z.number() }), { n: 1 }],
])("the query %s", async (text, a, wanted) => {
  expect(await asked(z.object({ a }), text)).toEqual({ a: wanted });
});

test("a comma in a form may be a decimal one, and bad bytes in a declared field are refused", async () => {
  expect((await posted(z.object({ a: z.array(z.number()) }), FORM, "a=1,5")).status).toBe(422);
  expect((await asked(z.object({ a: z.string() }), "a=%E9")).detail).toMatch(/field "a".*charset/);
});

test.each([
  ["a[52]=1&a[7]=3", { 7: "3", 52: "1" }],
  ["a[20]=1", ["1"]],
  ["a[21]=1", { 21: "1" }],
])("with no schema, %s", async (body, a) => {
  expect(await posted(undefined, FORM, body)).toEqual({ a });
});

test.each([
  ["zod", z.object({ ids: z.array(z.bigint()), note: z.string() })],
  ["z.coerce", z.object({ ids: z.array(z.coerce.bigint()), note: z.string() })],
  ["valibot", toStandardJsonSchema(v.object({ ids: v.array(v.bigint()), note: v.string() }))],
  ["arktype", type({ ids: "bigint[]", note: "string" })],
])("with %s, a bigint in JSON is exact or refused", async (_, input) => {
  const body = String.raw`{"note":"\"9007199254740993\\","ids":[9007199254740993,"-9007199254740995",7]}`;
  expect(await posted(input, "application/json", body)).toEqual({
    note: '"9007199254740993\\',
    ids: ["9007199254740993", "-9007199254740995", "7"],
  });
  expect((await posted(input, "application/json", '{"note":"","ids":[9007199254740993.0]}')).status).toBe(422);
});

describe("XML", () => {
  const rows = z.array(z.object({ c: z.string().optional() }));
  test.each([
    ["<a> x </a>", z.string(), " x "],
    ["<a>\n x\n</a>", z.enum(["x"]), "x"],
    ["<a> 2020-01-01 </a>", z.iso.date(), "2020-01-01"],
    ['<a lang="en">x</a>', z.string(), "x"],
    ['<a lang="en"/>', z.string(), ""],
    ['<a n="2"><i><c>x</c></i><i c="y"/></a>', rows, [{ c: "x" }, { c: "y" }]],
    ['<a n="0"/>', rows, []],
    ["<a>\n</a>", z.array(z.string()), []],
    ['<a c="x"/>', rows, [{ c: "x" }]],
    ["<a/>", z.object({ n: z.number() }).optional(), undefined],
    ["<a>1</a><b>Do <i>not</i> ship</b>", z.number(), 1],
  ])("%j is read", async (xml, a, wanted) => {
    expect(await posted(z.object({ a }), XML, `<r>${xml}</r>`)).toEqual({ a: wanted });
  });

  test.each([
    ["<a>Do <b>not</b> ship</a>", z.string(), /child element among its text/],
    ["<a>words<c>x</c></a>", rows.element, /text of its own/],
    ["<a><n>1</n><i><c>x</c></i></a>", rows, /item or a wrapper/],
    ["<a><i><c>x</c></i></a><a><i><c>y</c></i></a>", rows, /item or a wrapper/],
    ['<a xmlns:x="http://www.w3.org/2001/XMLSchema-instance" x:nil="true">1</a>', z.number().nullable(), /nil/],
  ])("%j is refused", async (xml, a, cause) => {
    expect((await posted(z.object({ a }), XML, `<r>${xml}</r>`)).detail).toMatch(cause);
  });
});

describe("all the text that is sent for a declared member is in the result, or the request is refused", () => {
  const Row = z.object({ c: z.string().optional() });
  const input = z.object({ s: z.string(), o: Row, strings: z.array(z.string()), rows: z.array(Row) }).partial();
  const app = createApp({ "/": resource(echoing({ input })) });
  const name = fc.constantFrom("s", "o", "strings", "rows");

  async function losesNothing(type, bodies) {
    const seen = new Set();
    const check = async (template) => {
      let count = 0;
      const body = template.replaceAll("§", () => `w${count++}w`);
      const response = await app.fetch("/", posting(type, body));
      const text = await response.text();
      seen.add(response.status === 200 && count > 1 ? "read" : response.status);
      expect([200, 400, 422]).toContain(response.status);
      if (response.status === 200) for (const word of body.match(/w\d+w/g) ?? []) expect(text, body).toContain(word);
    };
    await fc.assert(fc.asyncProperty(bodies, check), fuzzing(600));
    expect([...seen]).toEqual(expect.arrayContaining(["read", 422]));
  }

  test("in XML", async () => {
    const element = (tag, content) =>
      fc
        .tuple(tag, fc.constantFrom("", "", ' n="2"'), content)
        .map(([tag, attribute, inner]) => `<${tag}${attribute}>${inner}</${tag}>`);
    const some = (...pieces) => fc.array(fc.oneof(...pieces), { maxLength: 2 }).map((all) => all.join(""));
    const words = fc.constantFrom("§", " ", "<![CDATA[§]]>");
    const c = element(fc.constant("c"), some(words, words, fc.constant("<b>§</b>")));
    const members = fc.oneof(
      element(name, some(words, c)),
      element(
        fc.constantFrom("rows", "strings"),
        some(element(fc.constantFrom("i", "j"), some(c, c)), fc.constant(" ")),
      ),
    );
    await losesNothing(XML, element(fc.constant("r"), some(members)));
  });

  test("in a form", async () => {
    const pair = fc.tuple(name, fc.constantFrom("", "[]", "[0]", "[77]", "[c]", "[0][c]", "[3][c]"));
    const isDeclared = ([key, steps]) => key !== "o" || steps === "" || steps === "[c]";
    const pairs = fc.array(pair.filter(isDeclared), { maxLength: 3 });
    await losesNothing(
      FORM,
      pairs.map((all) => all.map((one) => `${one.join("")}=§`).join("&")),
    );
  });
});

test("a space after a comma in a query's list is no part of the item", async () => {
  expect(await asked(z.object({ a: z.array(z.enum(["x", "y"])) }), "a=x,+y")).toEqual({ a: ["x", "y"] });
});

test.each(['<ids><id n="5"/></ids>', '<ids n="5"/><ids n="6"/>', '<age value="5"/>'])(
  "a value in an attribute is refused rather than read as a blank: %s",
  async (xml) => {
    const input = z.object({ ids: z.array(z.number()).optional(), age: z.number().optional() });
    const problem = await posted(input, XML, `<d>${xml}</d>`);
    expect(problem).toMatchObject({ status: 422, detail: expect.stringContaining("has attributes where") });
  },
);

test("a file of any type is read as JSON where the schema asks for members that a File lacks", async () => {
  const Meta = z.object({ caption: z.string().optional() });
  const send = (meta, text) => posted(z.object({ meta }), FORM_DATA, multipartOf([field("meta", "m.json"), text]));
  expect(await send(Meta, '{"caption":"Tea"}')).toEqual({ meta: { caption: "Tea" } });
  expect(await send(z.array(Meta), '[{"caption":"Tea"}]')).toEqual({ meta: [{ caption: "Tea" }] });
  expect(await send(Meta, "Tea")).toMatchObject({
    status: 400,
    detail: expect.stringContaining('"meta" is not valid'),
  });
  expect(await send(z.object({ size: z.number() }), "Tea")).toEqual({ meta: { size: 3 } });
  const named = z.preprocess((file) => ({ caption: file.name }), Meta);
  expect(await send(named, "Tea")).toEqual({ meta: { caption: "m.json" } });
});
