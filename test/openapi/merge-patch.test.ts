import { type } from "arktype";
import fc from "fast-check";
import { createApp, mergePatch } from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";
import { fuzzing } from "../support/fuzzing.ts";
import { schemaChecker } from "./exact/responses.ts";
import { documentOf, resourcesOf } from "./support.ts";

const routesOf = (input, entity = {}) => ({
  "/": { resourceExists: entity, GET: { handle: (ctx) => ctx.entity }, PUT: { input, handle() {} }, PATCH: mergePatch },
});

async function patchOf(input) {
  const { document, paths, schemas } = await documentOf(routesOf(input));
  const { schema } = paths["/"].patch.requestBody.content["application/merge-patch+json"];
  return { schemas, schema, fits: (value) => schemaChecker(document)(schema, value) === undefined };
}

test("a patch fits the document's schema exactly when the server takes it", async () => {
  const Size = z.strictObject({ width: z.int(), unit: z.enum(["cm", "in"]).optional() }).meta({ id: "Size" });
  const input = z.object({
    name: z.string().min(2),
    note: z.string().optional(),
    count: z.int().default(1),
    owner: z.string().nullable(),
    size: Size,
    spare: Size.optional(),
    sizes: z.array(z.object({ width: z.int() })),
    labels: z.record(z.string(), z.int()),
  });
  const size = { width: 1 };
  const entity = { name: "Tea", count: 1, owner: null, size, spare: size, sizes: [], labels: { width: 1 } };
  const app = createApp(resourcesOf(routesOf(input, entity)));
  const { fits } = await patchOf(input);
  const leaf = fc.constantFrom(null, null, 1, "x", "cm");
  const inner = fc.dictionary(fc.constantFrom("width", "unit", "other"), leaf, { maxKeys: 2, noNullPrototype: true });
  const value = fc.oneof(leaf, inner, fc.array(inner, { maxLength: 1 }));
  const patches = fc.dictionary(fc.constantFrom(...Object.keys(input.shape), "other"), value, { maxKeys: 2 });
  const seen = new Set();
  const agrees = async (patch) => {
    const headers = { "content-type": "application/merge-patch+json" };
    const { status } = await app.fetch("/", { method: "PATCH", headers, body: JSON.stringify(patch) });
    seen.add(status);
    expect(status).toBe(fits(patch) ? 204 : 422);
  };
  await fc.assert(fc.asyncProperty(patches, agrees), fuzzing(300));
  expect([...seen].sort()).toEqual([204, 422]);
});

test("a named schema's patch is named after it, has no defaults, and leaves the schema as it is", async () => {
  const Tree = z
    .object({ name: z.string().default("x"), first: z.lazy(() => Tree).optional(), kids: z.lazy(() => z.array(Tree)) })
    .meta({ id: "Tree" });
  const { schemas, schema, fits } = await patchOf(Tree);
  expect([schema.$ref, Object.keys(schemas).sort()]).toEqual([
    "#/components/schemas/TreePatch",
    ["Problem", "Tree", "TreePatch"],
  ]);
  expect([schemas.Tree.required, JSON.stringify(schemas.TreePatch).includes("default")]).toEqual([["kids"], false]);
  expect([{ first: { first: null } }, { kids: [{ kids: [] }] }, { kids: [{}] }].map(fits)).toEqual([true, true, false]);
});

test("a schema that contains itself with no name, a union, and arktype's all have patches", async () => {
  const Chain = z.object({ n: z.int(), all: z.lazy(() => z.array(Chain)), next: z.lazy(() => Chain).optional() });
  const chain = await patchOf(Chain);
  expect([{ next: { next: {} } }, { next: { n: null } }, { all: [{}] }].map(chain.fits)).toEqual([true, false, false]);
  const pets = ["cat", "dog"].map((kind) => z.object({ kind: z.literal(kind), age: z.int() }));
  const pet = await patchOf(z.discriminatedUnion("kind", pets));
  expect([{ age: 1 }, { kind: "fish" }].map(pet.fits)).toEqual([true, false]);
  const ark = await patchOf(type({ a: "string", "b?": "number" }));
  expect([{ b: null }, { a: null }].map(ark.fits)).toEqual([true, false]);
});
