import { type } from "arktype";
import { Schema as S } from "effect";
import fc from "fast-check";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { Schema } from "../../src/content/schema/schema.ts";
import { rendering } from "../support/content.ts";
import { fuzzing } from "../support/fuzzing.ts";
import { serve } from "../support/http.ts";
import { LIBRARIES } from "../support/libraries.ts";

async function sent(value, output) {
  return JSON.parse(JSON.stringify(await new Schema("output", output).checkOutput(value)));
}

class Row {}
class Money {
  toJSON() {
    return "1.50";
  }
}

const mapValues = (record, change) =>
  Object.fromEntries(Object.entries(record).map(([key, one]) => [key, change(one)]));

/** Each case has a way to build its schema, a value with secrets in it, and what is to be sent of that value. */
const { sample } = fc.letrec((tie) => {
  const object = (members, isInstance) => ({
    build: (lib) => lib.object(mapValues(members, ({ build }) => build(lib))),
    value: Object.assign(
      isInstance ? new Row() : {},
      mapValues(members, ({ value }) => value),
      { hash: "secret" },
    ),
    wanted: mapValues(members, ({ wanted }) => wanted),
  });
  const members = fc.dictionary(fc.constantFrom("a", "b", "c"), tie("sample"), { maxKeys: 3 });
  const id = { build: (lib) => lib.number, value: 1, wanted: 1 };
  const around = (wrap, hold) =>
    tie("sample").map(({ build, value, wanted }) => ({
      build: (lib) => wrap(lib, build(lib)),
      value: hold(value),
      wanted: hold(wanted),
    }));
  /** Members that the value matches less well, or not at all. */
  const rival = fc.constantFrom(
    (lib) => lib.object({ id: lib.number, "brief?": lib.string }),
    (lib) => lib.object({ id: lib.string, hash: lib.string }),
    (lib) => lib.object({ other: lib.number, hash: lib.string }),
    (lib) => lib.instance(Money),
    (lib) => lib.string,
  );
  return {
    sample: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(
        id,
        { build: (lib) => lib.date, value: new Date(0), wanted: "1970-01-01T00:00:00.000Z" },
        { build: (lib) => lib.timestamp, value: new Date(0), wanted: "1970-01-01T00:00:00.000Z" },
      ),
      fc.tuple(members, fc.boolean()).map((both) => object(...both)),
      around(
        (lib, item) => lib.array(item),
        (item) => [item],
      ),
      around(
        (lib, member) => lib.record(member),
        (member) => ({ k: member }),
      ),
      around(
        (lib, inner) => lib.nullable(inner),
        (inner) => inner,
      ),
      fc.tuple(members, fc.uniqueArray(rival, { minLength: 1, maxLength: 2 }), fc.nat(2)).map(([own, rivals, at]) => {
        const best = object({ id, ...own });
        return {
          ...best,
          build: (lib) => lib.union(...rivals.toSpliced(at, 0, best.build).map((build) => build(lib))),
        };
      }),
    ),
  };
});

describe.each(Object.entries(LIBRARIES))("with %s", (name, lib) => {
  const { object, union, number, string, finish } = lib;

  test("output sends all that is declared, and nothing else", { tags: "once" }, async () => {
    const check = async ({ build, value, wanted }) =>
      void expect(await sent(value, finish(build(lib)))).toEqual(wanted);
    await fc.assert(fc.asyncProperty(sample, check), fuzzing(150));
  });

  const user = { id: 1, name: "Ann", hash: "secret" };
  // With no key of its own, arktype would make the two members one.
  const [Brief, Full] = [() => object({ id: number, "brief?": string }), () => object({ id: number, name: string })];

  test("a union is stripped by the member that fits best, in lists too", async () => {
    expect(await sent(user, finish(union(Brief(), Full())))).toEqual({ id: 1, name: "Ann" });
    expect(await sent([user], finish(union(lib.array(Brief()), lib.array(Full()))))).toEqual([{ id: 1, name: "Ann" }]);
    expect(await sent([user, { id: 2 }], finish(union(lib.array(Brief()), lib.array(Full()))))).toEqual([
      { id: 1 },
      { id: 2 },
    ]);
  });

  test("a later member may declare a key of any value", async () => {
    const output = finish(union(Brief(), object({ id: number, name: lib.unknown })));
    expect(await sent(user, output)).toEqual({ id: 1, name: "Ann" });
  });

  test.skipIf(name === "arktype")("a later member does not win by the keys that it lets through", async () => {
    for (const open of [lib.unknown, lib.record(lib.unknown)]) {
      expect(await sent(user, finish(union(Brief(), open)))).toEqual({ id: 1 });
      expect(await sent({ user }, finish(union(object({ user: Brief() }), object({ user: open }))))).toEqual({
        user: { id: 1 },
      });
    }
  });

  test("a member whose refinement fails lets no key out", async () => {
    const output = finish(
      union(
        Brief(),
        lib.refine(object({ id: number, hash: string }), () => false),
      ),
    );
    if (name === "arktype") await expect(sent(user, output)).rejects.toThrow(/cannot tell which member/);
    else expect(await sent(user, output)).toEqual({ id: 1 });
  });

  test("a class in a union sends its own instances, and no other value, whole", async () => {
    const output = finish(object({ a: union(lib.instance(Money), Brief()) }));
    expect(await sent({ a: new Money() }, output)).toEqual({ a: "1.50" });
    for (const a of [user, Object.assign(new Row(), user)]) expect(await sent({ a }, output)).toEqual({ a: { id: 1 } });
  });
});

test("arktype's pattern keys declare only the keys that match", async () => {
  const output = type({ id: "number", "[/^x-/]": { n: "number" }, "[/^y-/]": { hash: "string" } });
  const value = { id: 1, "x-a": { n: 1, hash: "secret" }, hash: "secret" };
  expect(await sent(value, output)).toEqual({ id: 1, "x-a": { n: 1 } });
  expect(await sent(value, type({ "[/^x-/]": { n: "number" } }))).toEqual({ "x-a": { n: 1 } });
});

test("a class with declared members is stripped to them", async () => {
  const value = Object.assign(new Row(), { id: 1, hash: "secret" });
  expect(await sent(value, type.instanceOf(Row).and({ id: "number" }))).toEqual({ id: 1 });
});

test("a long string that misses its pattern rules its member out", async () => {
  const output = type({ id: "number", "brief?": "string" }).or({ id: "number", mail: "string.email", hash: "string" });
  expect(await sent({ id: 1, mail: "no address at all, but long", hash: "secret" }, output)).toEqual({ id: 1 });
});

const unwritable = () => {
  throw new Error("It is too odd.");
};
const jsonSchema = { input: unwritable, output: unwritable };

test.each([
  ["an array for an object", type({ a: { "b?": "number" } }), /at \/a\. The value is an array/],
  [
    "JSON Schema that fails",
    { "~standard": { vendor: "odd", validate: (value) => ({ value }), jsonSchema } },
    /too odd/,
  ],
])("where stripping cannot be sure, the response is 500 and says why: %s", async (_, output, cause) => {
  const { send, errors } = await serve(rendering({ a: [{ hash: "secret" }] }, { output }, "application/json"));
  expect(await send()).toMatchObject({ status: 500, text: expect.not.stringContaining("secret") });
  expect(errors[0].message).toMatch(cause);
});

class Brief extends S.Class("Brief")({ id: S.Number }) {}
class Full extends S.Class("Full")({ id: S.Number, more: S.Struct({}) }) {}

test.each([
  [
    "zod/mini",
    mini.union([mini.object({ id: mini.number() }), mini.object({ id: mini.number(), more: mini.object({}) })]),
  ],
  ["valibot", v.union([v.object({ id: v.number() }), v.object({ id: v.number(), more: v.object({}) })])],
  [
    "async valibot",
    v.unionAsync([v.objectAsync({ id: v.number() }), v.objectAsync({ id: v.number(), more: v.object({}) })]),
  ],
  [
    "async zod",
    z.union([z.object({ id: z.number() }), z.object({ id: z.number().refine(async () => true), more: z.object({}) })]),
  ],
  ["Effect's classes", S.toStandardSchemaV1(S.Union([Brief, Full]))],
])("the best member is found with %s", async (_, output) => {
  expect(await sent({ id: 1, more: { hash: "secret" }, hash: "secret" }, output)).toEqual({ id: 1, more: {} });
});

test("a member that transforms the value keeps its place, and a default wins no member a place", async () => {
  const [Id, user] = [z.object({ id: z.number() }), { id: 1, mail: "a@b.c" }];
  expect(await sent(user, z.union([Id.transform(() => "hidden"), Id.extend({ mail: z.string() })]))).toBe("hidden");
  expect(await sent(user, z.union([Id, Id.extend({ role: z.string().default("admin") })]))).toEqual({ id: 1 });
});

test("each level of a recursive union is tried once", async () => {
  let tries = 0;
  const next = z.lazy(() => Node).optional();
  const Node = z.union([z.object({ next }), z.object({ next, n: z.number().refine(() => ++tries) })]);
  const chain = (depth, more) => ({ n: 1, ...more, ...(depth > 1 && { next: chain(depth - 1, more) }) });
  expect([await sent(chain(12, { hash: "secret" }), Node), tries]).toEqual([chain(12), 12]);
});

test.each(["zod", "valibot", "Effect"])("a schema of %s works as before outside of output", async (name) => {
  const { object, union, number, finish } = LIBRARIES[name];
  const schema = finish(union(object({ a: number }), object({ a: number, b: number })));
  expect(await sent({ a: 1, b: 2 }, schema)).toEqual({ a: 1, b: 2 });
  expect(schema["~standard"].validate({ a: 1, b: 2 }).value).toEqual({ a: 1 });
});

test.each(["zod", "valibot", "Effect"])("a schema of %s works as before in a refinement of output", async (name) => {
  const { object, union, number, refine, finish } = LIBRARIES[name];
  const either = union(object({ a: number }), object({ a: number, b: number }));
  const schema = finish(either);
  const parsed = [];
  const parse = () => parsed.push(schema["~standard"].validate({ a: 1, b: 2 }).value) > 0;
  await sent({ a: 1 }, schema);
  await sent({ either: { a: 1 }, n: 1 }, finish(object({ either, n: refine(number, parse) })));
  expect(parsed).toEqual([{ a: 1 }]);
});
