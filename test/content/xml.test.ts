import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { Codecs } from "../../src/content/formats/codecs.ts";
import { Schema } from "../../src/content/schema/schema.ts";
import { DEFAULT_LIMITS } from "../../src/http/limits.ts";
import { strictMediaType } from "../../src/http/media-types.ts";
import { rendering } from "../support/content.ts";
import { fuzzing } from "../support/fuzzing.ts";
import { serve } from "../support/http.ts";

const XML = strictMediaType("application/xml");
const codecs = new Codecs();

const text = fc.oneof(
  fc.string({ unit: "grapheme", maxLength: 6 }),
  fc.constantFrom("", " ", "007", "true", "null", "\r\n\t", "]]>", "<&\"'"),
);
const key = fc
  .oneof(fc.constantFrom("a", "b", "item", "entry", "a b", "1", "", "x:y", "xmlns", "#text", "constructor"), text)
  .filter((name) => name !== "__proto__");
const number = fc.oneof(fc.integer(), fc.double({ noNaN: true, noDefaultInfinity: true })).map((n) => n + 0);

/** A schema, paired with an arbitrary of its values. */
const { typed } = fc.letrec((tie) => ({
  typed: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(
      [z.string(), text],
      [z.number(), number],
      [z.boolean(), fc.boolean()],
      [z.union([z.string(), z.number()]), fc.oneof(text, number)],
    ),
    tie("typed").map(([schema, values]) => [z.array(schema), fc.array(values, { maxLength: 3 })]),
    tie("typed").map(([schema, values]) => [schema.nullable(), fc.option(values)]),
    tie("typed").map(([schema, values]) => [
      z.record(z.string(), schema),
      fc.dictionary(key, values, { maxKeys: 3, noNullPrototype: true }),
    ]),
    fc.dictionary(key, tie("typed"), { maxKeys: 3 }).map((members) => {
      const side = (index) => Object.fromEntries(Object.entries(members).map(([name, pair]) => [name, pair[index]]));
      return [z.object(side(0)), fc.record(side(1), { noNullPrototype: true })];
    }),
  ),
}));

test("what we write reads back equal under the same schema", async () => {
  const cases = typed.chain(([schema, values]) => values.map((value) => ({ value, schema: () => schema })));
  const roundTrips = async ({ schema, value }) => {
    const ours = new Schema("input", schema());
    const xml = codecs.encoder(XML)(value, ours, "utf-8");
    expect((await codecs.decoder(XML)(Buffer.from(xml), XML, ours, DEFAULT_LIMITS)).first, xml).toEqual(value);
  };
  await fc.assert(fc.asyncProperty(cases, roundTrips), fuzzing(1000));
});

test("the mapping is plain where plain XML can say it", async () => {
  const { send } = await serve(rendering({ a: [1, 2], b: { c: "<" }, d: null, "e f": [] }, {}, "application/xml"));
  expect((await send()).text.replace(/ xmlns:\w+="[^"]+"/g, "").split("\n")[1]).toBe(
    '<data><a>1</a><a>2</a><b><c>&lt;</c></b><d xsi:nil="true"/><entry json:key="e f" json:type="array"/></data>',
  );
});

test.each(["\0", "\uD800", "\uFFFF"])("%j is 406 with its cause, never broken XML", async (character) => {
  const { send } = await serve(rendering({ a: character }, {}, "application/xml"));
  expect((await send()).json).toMatchObject({ status: 406, detail: expect.stringMatching(/U\+[\dA-F]{4}.*XML/) });
});
