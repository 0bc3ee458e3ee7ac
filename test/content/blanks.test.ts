// What pages and XML libraries send for "nothing" is read as that, with every schema library.
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { Schema as S } from "effect";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { toJsonSchema } from "../../src/base/json-schema.ts";
import { echoing, posting } from "../support/content.ts";
import { serve } from "../support/http.ts";
import { LIBRARIES } from "../support/libraries.ts";

async function posted(input, body) {
  const { send } = await serve(echoing({ input }));
  const xml = `<d xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">${body}</d>`;
  const { status, json } = await send(
    body[0] === "<" ? posting("application/xml", xml) : posting("application/x-www-form-urlencoded", body),
  );
  return status === 200 ? json[0] : (json.errors?.map(({ pointer }) => pointer).sort() ?? json.detail);
}

describe.each(Object.entries(LIBRARIES))(
  "with %s",
  (_, { object, array, nullable, refine, string, number, boolean, finish }) => {
    const read = (members, body) => posted(finish(object(members)), body);
    const address = object({ street: refine(string, (text) => text !== ""), zip: number });

    test("a blank is absent where the member is optional, and null only where it is nullable", async () => {
      expect(await read({ "a?": number, "b?": boolean, c: nullable(number) }, "a=&b=&c=")).toEqual({ c: null });
    });

    test.each([
      ["a=0", false],
      ["a=0&a=1", true],
      ["a=true&a=false", true],
      ["a=&a=on", true],
    ])("a hidden field and a checkbox of one name: %s", async (body, a) => {
      expect(await read({ a: boolean }, body)).toEqual({ a });
    });

    test("other repeats of a single value are refused, and a list keeps them all", async () => {
      expect(await read({ a: boolean, b: boolean, c: number }, "a=0&a=1&a=1&b=no&b=1&c=0&c=1")).toEqual([
        "/a",
        "/b",
        "/c",
      ]);
      expect(await read({ a: array(boolean) }, "a=0&a=1")).toEqual({ a: [false, true] });
    });

    test.each(["a[street]=&a[zip]=", "<a><street/><zip> </zip></a>"])(
      "a group that is all blank is absent: %s",
      async (body) => {
        expect(await read({ "a?": address }, body)).toEqual({});
        expect(await read({ a: nullable(address) }, body)).toEqual({ a: null });
        expect(await read({ a: address }, body)).toContain("/a/zip");
        expect(await read({ "a?": object({ street: string }) }, body)).toMatchObject({ a: { street: "" } });
      },
    );

    test("a group that is partly filled is refused, and a blank row is left out", async () => {
      expect(await read({ "a?": address }, "a[street]=High&a[zip]=")).toEqual(["/a/zip"]);
      const rows = "a[0][street]=&a[0][zip]=&a[1][street]=High&a[1][zip]=1&a[2][street]=&a[2][zip]=";
      expect(await read({ a: array(address) }, rows)).toEqual({ a: [{ street: "High", zip: 1 }] });
    });

    test("xsi:nil is absent where null is not allowed", async () => {
      const nils = (...keys) => keys.map((key) => `<${key} xsi:nil="true"/>`).join("");
      const members = { "a?": string, "b?": address, c: nullable(number), d: array(number), "e?": array(number) };
      expect(await read(members, nils(..."abcde"))).toEqual({ c: null, d: [] });
      expect(await read({ a: string }, nils("a"))).toEqual(["/a"]);
    });

    test.each([
      [{ lines: array(address) }, "<item><zip>1</zip></item>"],
      [{ lines: array(address) }, "<row><zip>1</zip></row><row><zip>2</zip></row>"],
      [{ lines: array(address) }, "<rows><row><zip>1</zip></row></rows>"],
      [{ lines: array(number) }, "<n>1</n>"],
      [{ "lines?": array(string) }, "<Line>a</Line>"],
    ])("XML items under another name are refused: %#", async (members, body) => {
      expect(await read(members, body)).toMatch(/is not expected, and the list "lines" is missing/);
    });

    test("an XML list is empty beside what could not be its items, or when it says so", async () => {
      expect(await read({ lines: array(address) }, "<note>Hi</note>")).toMatchObject({ lines: [] });
      expect(await read({ lines: array(string) }, "<note>Hi</note><lines/>")).toMatchObject({ lines: [] });
    });
  },
);

test("text is coerced under valibot's required and its kin, which are left as they were", async () => {
  const inner = v.required(v.partial(v.object({ on: v.boolean() })));
  const schema = v.required(v.partial(v.object({ n: v.pipe(v.number(), v.minValue(1)), inner })));
  const input = toStandardJsonSchema(v.object({ ...schema.entries, m: v.nonNullable(v.nullable(v.number())) }));
  expect(await posted(input, "n=1&inner[on]=on&m=2")).toEqual({ n: 1, inner: { on: true }, m: 2 });
  const { json, gap } = toJsonSchema(input, "input");
  expect([json.required, json.properties.m, gap]).toEqual([
    ["n", "inner", "m"],
    { anyOf: [{ type: "number" }] },
    undefined,
  ]);
  expect(schema.entries.n.type).toBe("non_optional");
});

test("text is coerced to what an Effect schema itself takes", async () => {
  const Tree = S.Struct({ n: S.Int, kids: S.optional(S.Array(S.suspend(() => Tree))) });
  const input = S.Struct({
    tree: Tree,
    id: S.BigInt,
    text: S.NumberFromString,
    size: S.Literals([1, 2]),
    name: S.optional(S.NonEmptyString),
    pair: S.Tuple([S.String, S.Boolean]),
  });
  const body = "tree[n]=1&tree[kids][0][n]=2&id=9007199254740993&text=3&size=2&name=&pair=1&pair=1";
  expect(await posted(S.toStandardSchemaV1(input), body)).toEqual({
    tree: { n: 1, kids: [{ n: 2 }] },
    id: "9007199254740993",
    text: 3,
    size: 2,
    pair: ["1", true],
  });
});
