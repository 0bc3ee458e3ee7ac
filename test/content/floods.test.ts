// A library is stopped at a flood of faults, however the schema makes them. The benchmark has the heap that they take.
import { type } from "arktype";
import { Schema as S } from "effect";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { keysOf } from "../../src/content/schema/issues.ts";
import { Schema } from "../../src/content/schema/schema.ts";
import { LIBRARIES } from "../support/libraries.ts";

const LONG = 20_000;
const zeros = Array(LONG).fill(0);
const tree = (depth) => (depth === 0 ? { n: 0 } : { n: 0, a: tree(depth - 1), b: tree(depth - 1) });

/** `build` is given a test that always fails. A library's union may try a member twice. */
async function flooded(build, value) {
  let faults = 0;
  const result = await new Schema(
    "input",
    build(() => ++faults < 0),
  ).validate(value, true);
  expect(faults).toBeGreaterThan(0);
  expect(faults).toBeLessThan(LONG / 2);
  return result;
}

describe.each(Object.entries(LIBRARIES))("with %s", (_, { array, object, record, union, refine, number, finish }) => {
  test.each([
    ["a list", (item) => array(item), zeros],
    [
      "many short lists",
      (item) => array(object({ a: array(item) })),
      Array.from({ length: LONG / 10 }, () => ({ a: Array(10).fill(0) })),
    ],
    ["a record", (item) => record(item), Object.fromEntries(zeros.map((zero, index) => [`k${index}`, zero]))],
    ["a union of lists", (item) => union(array(item), array(array(number))), zeros],
  ])("a flood of refinements in %s is refused at its start", async (_, wrap, value) => {
    const { issues } = await flooded((fails) => finish(wrap(refine(number, fails))), value);
    expect(issues.length).toBeGreaterThan(0);
  });

  test("a list that floods one member of a union is taken whole by another", async () => {
    const build = (fails) => finish(union(array(refine(number, fails)), array(refine(number, (n) => n === 0))));
    expect((await flooded(build, zeros)).value).toEqual(zeros);
  });

  test("a few faults in a long list are all listed", async () => {
    const schema = new Schema("input", finish(array(object({ n: refine(number, (n) => n === 0) }))));
    const { issues, isPartial } = await schema.validate(
      zeros
        .with(9000, 1)
        .with(15_000, 1)
        .map((n) => ({ n })),
      true,
    );
    expect([Array.from(issues, keysOf), isPartial]).toEqual([
      [
        ["9000", "n"],
        ["15000", "n"],
      ],
      undefined,
    ]);
  });
});

function zodTree(fails) {
  const Tree = z.object({
    n: z.number().refine(fails),
    get a() {
      return Tree.optional();
    },
    b: z.lazy(() => Tree).optional(),
  });
  return Tree;
}

const commas = ",".repeat(LONG);
const split = (text) => text.split(",");

test.each([
  ["a pipe", (fails) => z.array(z.number().transform(String).pipe(z.string().trim().refine(fails))), zeros],
  [
    "a list that zod makes",
    (fails) =>
      z
        .string()
        .transform(split)
        .pipe(z.array(z.string().refine(fails))),
    commas,
  ],
  ["a tuple's rest", (fails) => z.tuple([z.number()], z.number().refine(fails)), zeros],
  ["a catchall", (fails) => z.object({}).catchall(z.number().refine(fails)), { ...zeros }],
  ["a tree of objects", zodTree, tree(14)],
  ["async zod", (fails) => z.array(z.number().refine(async () => fails())), zeros],
  [
    "an async record",
    (fails) =>
      z.record(
        z.string(),
        z.number().refine(async () => fails()),
      ),
    { ...zeros },
  ],
  ["zod/mini", (fails) => mini.array(mini.number().check(mini.refine(fails))), zeros],
  ["bare valibot", (fails) => v.message(v.array(v.pipe(v.number(), v.check(fails))), "No."), zeros],
  [
    "a list that valibot makes",
    (fails) =>
      LIBRARIES.valibot.finish(v.pipe(v.string(), v.transform(split), v.array(v.pipe(v.string(), v.check(fails))))),
    commas,
  ],
  [
    "async valibot",
    (fails) =>
      v.arrayAsync(
        v.pipeAsync(
          v.number(),
          v.checkAsync(async () => fails()),
        ),
      ),
    zeros,
  ],
  ["arktype's morphs", (fails) => type.number.pipe((n, ctx) => (fails() ? n : ctx.error("positive"))).array(), zeros],
  [
    "arktype's pipes",
    (fails) =>
      type.number
        .pipe(String)
        .to(type.string.narrow(() => fails()))
        .array(),
    zeros,
  ],
  [
    "an Effect class",
    (fails) => S.toStandardSchemaV1(class extends S.Class("A")({ a: S.Array(S.Number.check(S.makeFilter(fails))) }) {}),
    { a: zeros },
  ],
])("a flood under %s is refused at its start, and says so", async (_, build, value) => {
  expect(await flooded(build, value)).toMatchObject({ isPartial: true, issues: expect.any(Array) });
});

test.each([
  ["catch", (fails) => z.array(z.number().refine(fails)).catch([])],
  ["fallback", (fails) => v.fallback(v.array(v.pipe(v.number(), v.check(fails))), [])],
])("a flood under %s gives its value", async (_, build) => {
  expect((await flooded(build, zeros)).value).toEqual([]);
});

test("a refinement never sees a list that was cut short", async () => {
  const build = (fails) => z.array(z.number().refine(fails)).refine(() => expect.unreachable());
  expect((await flooded(build, zeros)).issues[0].path).toEqual([0]);
});

test.each([
  ["zod", (check) => z.array(z.number().refine(check)).min(LONG)],
  ["valibot", (check) => v.pipeAsync(v.arrayAsync(v.pipeAsync(v.number(), v.checkAsync(check))), v.minLength(LONG))],
])("async %s has few items in hand at once, and keeps their order and their places", async (_, build) => {
  let [running, most] = [0, 0];
  const check = async (n) => {
    most = Math.max(most, ++running);
    await null;
    return running-- > 0 && n >= 0;
  };
  const [schema, numbers] = [new Schema("input", build(check)), [...zeros.keys()]];
  expect((await schema.validate(numbers, true)).value).toEqual(numbers);
  expect((await schema.validate(numbers.with(12_345, -1), true)).issues.map(keysOf)).toEqual([["12345"]]);
  expect(most).toBeLessThan(1100);
});

test("a large body meets the same zod schema as a small one", async () => {
  let made = 0;
  const rows = z.array(z.strictObject({ n: z.number("Say how many.") }), "Send a list.").max(3, "Too many.");
  const input = z.object({
    tagged: z.discriminatedUnion("kind", [
      z.object({ kind: z.literal("a"), rows }),
      z.object({ kind: z.literal("b") }),
    ]),
    both: z.intersection(z.strictObject({ rows }), z.strictObject({ more: rows.optional() })),
    fresh: z.array(z.number()).default(() => [made++ >> 1]),
    counts: z.record(z.enum(["x", "y"]), rows.readonly()).optional(),
  });
  const schema = new Schema("input", input);
  // Writing JSON Schema asks for the default too.
  expect(schema.input.open).toBe(false);
  made = 0;
  for (const list of [[{ n: 1 }], [{ n: "", x: 1 }], Array(4).fill({}), 0]) {
    const value = { tagged: { kind: "a", rows: list }, both: { rows: list, more: list }, counts: { x: list, y: list } };
    expect(await schema.validate(value, true)).toEqual(await schema.validate(value, false));
  }
});

test("a validate that has been put in place of zod's is still asked", async () => {
  const input = z.array(z.number());
  const issues = [{ message: "Never." }];
  input["~standard"] = { ...input["~standard"], validate: () => ({ issues }) };
  expect((await new Schema("input", input).validate(zeros, true)).issues).toEqual(issues);
});

const blameEach = (list, ctx) => list.forEach((_, index) => void ctx.addIssue({ message: "Twice.", path: [index] }));
const rawCheck = () => v.rawCheck(({ dataset, addIssue }) => dataset.value.forEach(() => void addIssue()));

test.each([
  ["superRefine", z.array(z.number()).superRefine(blameEach)],
  ["superRefine on a union", z.union([z.string(), z.array(z.number())]).superRefine(blameEach)],
  ["a transform", z.array(z.number()).transform(blameEach)],
  ["rawCheck", LIBRARIES.valibot.finish(v.pipe(v.array(v.number()), rawCheck()))],
  [
    "narrow",
    type("number[]").narrow(
      (list, ctx) => list.filter((_, at) => ctx.reject({ expected: "once", path: [at] })).length > 0,
    ),
  ],
])("only the start is kept of a flood that %s adds", async (_, input) => {
  const { issues, isPartial } = await new Schema("input", input).validate(zeros, true);
  expect([issues.length, isPartial]).toEqual([2001, true]);
});
