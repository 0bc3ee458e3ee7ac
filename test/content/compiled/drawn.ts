// Schemas drawn at random, each in zod and in valibot, with values that nearly always fit them.
import fc from "fast-check";
import * as v from "valibot";
import { z } from "zod";

const UNITS = [...'ab "\\/\n\t\0\x1f\x7fé\u07ff\u0800€\u2028\ufffd😀', "\ud800", "\udfff", "plain words "];
const piece = fc.oneof(fc.constantFrom(...UNITS), fc.constant("plain words "));

export const text = fc.oneof(
  { weight: 30, arbitrary: fc.string({ unit: piece, maxLength: 6 }) },
  // Round each length at which text is written in another way, and past the end of the page.
  fc
    .tuple(piece, fc.constantFrom(10, 11, 12, 13, 257, 9000, 10_920, 70_000), piece)
    .map(([a, count, b]) => a + "x".repeat(count) + b),
);

const number = fc.oneof(
  fc.integer({ min: -20, max: 20 }),
  fc.maxSafeInteger(),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.constantFrom(-0, 999_999_999, 1e9, 1e9 + 1, 2 ** 31, 2 ** 53, 1e21, 8_999_999_999_999_999),
);

const KEYS = [
  "a",
  "b",
  "c",
  "0",
  "7",
  "",
  "é",
  "constructor",
  "toJSON",
  "length",
  "__proto__",
  "\ud800",
  "k".repeat(3000),
];
const CODE = ['"', "\\", "\n", "\u2028", "'", "`", '"]; globalThis.ran = 1; given["', "*/", "$&"];
const key = fc.oneof({ weight: 3, arbitrary: fc.constantFrom("a", "b", "c") }, fc.constantFrom(...KEYS, ...CODE));

const date = fc.oneof(
  fc.date({ noInvalidDate: true }),
  fc.date({ noInvalidDate: true, min: new Date("0000-01-01"), max: new Date("+010000-01-01") }),
  fc.date({ noInvalidDate: true, min: new Date("1969-01-01"), max: new Date("2040-01-01") }),
);

/** What a program might give by mistake. */
const stray = fc.oneof(
  text,
  number,
  date,
  fc.constantFrom(
    undefined,
    null,
    true,
    Number.NaN,
    Number.POSITIVE_INFINITY,
    1n,
    Symbol.iterator,
    () => 1,
    [],
    [1],
    {},
  ),
  fc.constantFrom(new Date(Number.NaN), new Set(["a"]), new Map([["a", 1]]), new String("a"), Array(2), {
    toJSON: () => "a",
  }),
  fc.constant(Object.assign(new Date(0), { toJSON: () => ({ secret: 1 }) })),
);

const drawn = (zod, valibot, value) => ({ zod, valibot, value: fc.oneof({ weight: 25, arbitrary: value }, stray) });
const isShort = (given) => given.length < 3;

const KNOWN = [
  drawn(z.string(), v.string(), text),
  drawn(z.string().min(2).max(3), v.pipe(v.string(), v.minLength(2), v.maxLength(3)), text),
  drawn(z.email(), v.pipe(v.string(), v.email()), fc.constantFrom("a@b.test", "a@")),
  drawn(z.url(), v.pipe(v.string(), v.url()), fc.constantFrom("http://a.test", " http://a.test ")),
  drawn(
    z.iso.datetime(),
    v.pipe(v.string(), v.isoTimestamp()),
    fc.oneof(
      date,
      date.map((each) => each.toISOString()),
    ),
  ),
  drawn(z.number(), v.number(), number),
  drawn(z.int(), v.pipe(v.number(), v.integer()), number),
  drawn(z.number().int().gt(0), v.pipe(v.number(), v.gtValue(0), v.description("a")), number),
  drawn(z.boolean(), v.boolean(), fc.boolean()),
  drawn(z.bigint(), v.bigint(), fc.bigInt()),
  drawn(z.date(), v.date(), date),
  drawn(z.null(), v.null(), fc.constant(null)),
  drawn(z.enum(["a", '"']), v.picklist(["a", '"']), fc.constantFrom("a", '"', "b")),
  drawn(z.literal([0, Number.NaN, 1n]), v.picklist([0, Number.NaN, 1n]), fc.constantFrom(0, -0, Number.NaN, 1n)),
];

const UNKNOWN = [
  drawn(z.string().refine(isShort), v.pipe(v.string(), v.check(isShort)), text),
  drawn(z.string().trim(), v.pipe(v.string(), v.trim()), text),
  drawn(z.string().transform(isShort), v.pipe(v.string(), v.transform(isShort)), text),
  drawn(z.string().default("a"), v.optional(v.string(), "a"), fc.option(text, { nil: undefined })),
  drawn(z.string().catch("a"), v.fallback(v.optional(v.string()), "a"), fc.option(text, { nil: undefined })),
  drawn(z.coerce.string(), v.nullable(v.string(), "a"), fc.option(number)),
  drawn(z.unknown(), v.unknown(), stray),
];

/** The same members, in each of the ways that an object may hold them. */
const DISGUISES = [
  (record) => record,
  (record) => ({ secret: 1, ...record }),
  (record) => Object.fromEntries(Object.entries(record).reverse()),
  (record) => ({ toJSON: () => ({ secret: 1 }), ...record }),
  (record) => ({ ...JSON.parse('{"__proto__":{"a":1}}'), ...record }),
  (record) => Object.create(record),
  (record) => Object.setPrototypeOf({ ...record }, null),
  (record) => Object.assign([], { ...record, length: 0 }),
  (record) => new Proxy({}, { get: (_, name) => record[name] }),
  (record) => Object.fromEntries(Object.entries(record).slice(1)),
  (record) =>
    Object.defineProperties(
      {},
      Object.fromEntries(Object.keys(record).map((name) => [name, { get: () => record[name] }])),
    ),
];

const VALIBOT_OBJECTS = { object: v.object, strictObject: v.strictObject, looseObject: v.looseObject };

function objectOf(members, kind = "object") {
  const side = (name) => Object.fromEntries(members.map(([each, member]) => [each, member[name]]));
  const record = fc
    .tuple(...members.map(([each, { value }]) => value.map((given) => [each, given])))
    .map(Object.fromEntries);
  const disguise = fc.oneof(fc.constantFrom(...DISGUISES.slice(0, 3)), fc.constantFrom(...DISGUISES));
  return drawn(
    z[kind](side("zod")),
    VALIBOT_OBJECTS[kind](side("valibot")),
    fc.tuple(disguise, record).map(([as, given]) => as(given)),
  );
}

const listOf = ({ value }) => fc.array(value, { maxLength: 4 });
const or = (one, nil) => fc.option(one.value, { nil, freq: 3 });

const WRAPPERS = [
  (one) => drawn(z.array(one.zod), v.array(one.valibot), listOf(one)),
  (one) =>
    drawn(z.array(one.zod).min(1).max(3), v.pipe(v.array(one.valibot), v.nonEmpty(), v.maxLength(3)), listOf(one)),
  (one) => drawn(z.array(one.zod).length(2), v.pipe(v.array(one.valibot), v.length(2)), listOf(one)),
  (one) => drawn(z.array(one.zod).refine(isShort), v.pipe(v.array(one.valibot), v.check(isShort)), listOf(one)),
  (one) => drawn(one.zod.nullable(), v.nullable(one.valibot), or(one, null)),
  (one) => drawn(one.zod.readonly(), v.pipe(one.valibot, v.readonly()), one.value),
];

const AS_MEMBER = [
  (one) => one,
  (one) => one,
  (one) => one,
  (one) => drawn(one.zod.optional(), v.optional(one.valibot), or(one, undefined)),
  (one) => drawn(one.zod.nullish(), v.nullish(one.valibot), fc.oneof(or(one, undefined), or(one, null))),
];

const RARE_MEMBER = [
  (one) => drawn(z.exactOptional(one.zod), v.exactOptional(one.valibot), or(one, undefined)),
  (one) => drawn(one.zod.optional().nullable(), v.nullable(v.optional(one.valibot)), or(one, undefined)),
  (one) =>
    drawn(one.zod.optional().refine(Boolean), v.pipe(v.optional(one.valibot), v.check(Boolean)), or(one, undefined)),
];

function unionOf(options, tag) {
  const [zods, valibots, values] = ["zod", "valibot", "value"].map((side) => options.map((option) => option[side]));
  if (tag === undefined) return drawn(z.union(zods), v.union(valibots), fc.oneof(...values));
  return drawn(z.discriminatedUnion(tag, zods), v.variant(tag, valibots), fc.oneof(...values));
}

const withTag = (members, tag) =>
  objectOf([["kind", drawn(z.literal(tag), v.literal(tag), fc.constant(tag))], ...members]);
const mostly = (usual, rare) =>
  fc.oneof({ weight: 15, arbitrary: fc.constantFrom(...usual) }, fc.constantFrom(...rare));

function schemas(depth) {
  const leaf = mostly(KNOWN, UNKNOWN);
  if (depth === 0) return leaf;
  const inner = schemas(depth - 1);
  const member = fc.tuple(mostly(AS_MEMBER, RARE_MEMBER), inner).map(([wrap, one]) => wrap(one));
  const members = fc.uniqueArray(fc.tuple(key, member), { maxLength: 4, selector: ([name]) => name });
  const objects = fc
    .tuple(members, mostly(["object", "object", "strictObject"], ["looseObject"]))
    .map((all) => objectOf(...all));
  return fc.oneof(
    { weight: 4, arbitrary: leaf },
    { weight: 5, arbitrary: objects },
    { weight: 3, arbitrary: fc.tuple(fc.constantFrom(...WRAPPERS), inner).map(([wrap, one]) => wrap(one)) },
    fc.tuple(inner, inner).map((options) => unionOf(options)),
    fc.tuple(members, members).map((both) => unionOf(both.map(withTag), "kind")),
  );
}

/** A schema in both libraries, and some values for it. */
export const cases = schemas(3).chain(({ zod, valibot, value }) =>
  fc.array(value, { minLength: 6, maxLength: 6 }).map((values) => ({ zod, valibot, values })),
);
