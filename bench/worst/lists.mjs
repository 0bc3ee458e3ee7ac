// Long lists under schemas whose items are costly to check, or to refuse. A library that gathers an issue for each item
// can fill the heap, and nothing in the JSON Schema of these says so.
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import * as v from "valibot";
import { z } from "zod";
import { fill } from "./fill.mjs";

const zodOf = (item) => z.object({ rows: z.array(item) });
const valibotOf = (item) => toStandardJsonSchema(v.object({ rows: v.array(item) }));
const rows = (piece) => fill('{"rows":[', `${piece},`, `${piece}]}`);

/** Each schema, with the items that it is sent a list of. */
const LISTS = {
  trimmed: [zodOf(z.string().trim().min(1).max(9).email()), '""', '" "'],
  piped: [zodOf(z.string().pipe(z.email())), '""', "0"],
  caught: [zodOf(z.object({ a: z.string(), b: z.string() }).catch({ a: "", b: "" })), "{}", "0"],
  "coerced-date": [zodOf(z.coerce.date()), '""', "0"],
  refined: [
    zodOf(z.object({ a: z.array(z.number().refine((number) => number > 0)).optional() }).refine(({ a }) => a)),
    "{}",
    '{"a":[0,0,0,0,0,0,0,0]}',
  ],
  "refined-async": [zodOf(z.number().refine(async (number) => number > 0)), "0", "1"],
  "union-of-lists": [
    z.object({ rows: z.union([z.array(z.string()), z.array(z.boolean()), z.array(z.number())]) }),
    "0",
    "[]",
  ],
  "valibot-trimmed": [valibotOf(v.pipe(v.string(), v.trim(), v.minLength(1), v.email())), '""'],
  "valibot-union": [
    toStandardJsonSchema(v.object({ rows: v.union([v.array(v.string()), v.array(v.boolean()), v.array(v.number())]) })),
    "0",
    "[]",
  ],
  "arktype-trimmed": [type({ rows: type("string.trim").to("string.email").array() }), '""'],
};

export const LIST_SCHEMAS = Object.fromEntries(Object.entries(LISTS).map(([name, [schema]]) => [name, schema]));

/** The shapes for each of those schemas. */
export const LIST_SHAPES = Object.fromEntries(
  Object.entries(LISTS).map(([name, [, ...items]]) => [
    name,
    Object.fromEntries(items.map((item) => [`a list of \`${item}\``, rows(item)])),
  ]),
);
