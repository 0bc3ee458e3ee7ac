import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { mergePatch, updated } from "pointsman";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { serve } from "../support/http.ts";
import { LIBRARIES } from "../support/libraries.ts";
import { PATCH } from "../support/rules.ts";

const [x, y] = [{ x: z.number() }, { y: z.number().optional() }];
const Named = z.object({ a: z.number(), deep: z.object(x) }).meta({ id: "Named" });
const More = z.object({ b: z.number().optional(), c: z.string().optional(), deep: z.object(y) });
const { object, number, string, finish } = LIBRARIES.Effect;

describe.each([
  ["a named zod schema", Named.and(More)],
  ["a union", z.union([z.object({ other: z.string() }), Named]).and(More)],
  [
    "valibot",
    toStandardJsonSchema(
      v.intersect([
        v.object({ a: v.number(), deep: v.object({ x: v.number() }) }),
        v.object({
          b: v.optional(v.number()),
          c: v.optional(v.string()),
          deep: v.object({ y: v.optional(v.number()) }),
        }),
      ]),
    ),
  ],
  [
    "arktype",
    type({ a: "number", deep: { x: "number" } }).and({ "b?": "number", "c?": "string", deep: { "y?": "number" } }),
  ],
  [
    "Effect's fields",
    finish(object({ a: number, "b?": number, "c?": string, deep: object({ x: number, "y?": number }) })),
  ],
])("under an intersection with %s", (_, input) => {
  const entity = { a: 1, b: 1, c: "keep", deep: { x: 1, y: 1 } };
  async function patched(patch) {
    const { send } = await serve({
      resourceExists: () => ({ ...entity, id: 7 }),
      GET: { handle: (ctx) => ctx.entity },
      PUT: { input, handle: (ctx) => updated(ctx.input) },
      PATCH: mergePatch,
    });
    return (await send(PATCH({}, patch))).json;
  }

  test("an invalid patch is refused", async () => {
    for (const patch of [{ b: "bad" }, { a: "bad" }, { a: null }, { deep: { y: "bad" } }]) {
      expect((await patched(patch)).status).toBe(422);
    }
  });

  test("a patch changes only the members that it names", async () => {
    expect(await patched({ b: null, deep: { x: 2 } })).toEqual({ a: 1, c: "keep", deep: { x: 2, y: 1 } });
  });
});
