import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { scope, type } from "arktype";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import { documentOf, JSON_IN, JSON_OUT } from "./support.ts";

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const giving = (output) => ({ ...JSON_OUT, output });
const both = (schema) => ({ ...giving(schema), ...JSON_IN, allowedMethods: ["GET", "PUT"], input: schema });
const given = ({ get }) => get.responses[200].content["application/json"].schema;
const taken = ({ put }) => put.requestBody.content["application/json"].schema;
const namesOf = (schemas) => Object.keys(schemas).filter((name) => name !== "Problem");

test("a nameless schema that is used once is written in place", async () => {
  const { paths, schemas } = await documentOf({ "/": giving(z.object({ a: z.string() })) });
  expect(given(paths["/"])).toEqual({ type: "object", properties: { a: { type: "string" } }, required: ["a"] });
  expect(namesOf(schemas)).toEqual([]);
});

test("a schema that is used twice is one component, whether as a whole or as a part", async () => {
  const Item = z.object({ a: z.string() });
  const { paths, schemas } = await documentOf({
    "/item": both(Item),
    "/list": giving(z.array(Item)),
    "/page": giving(z.object({ first: Item })),
  });
  expect(namesOf(schemas)).toEqual(["GetItemResult"]);
  const uses = [given(paths["/item"]), taken(paths["/item"]), given(paths["/list"]).items];
  for (const use of [...uses, given(paths["/page"]).properties.first]) expect(use).toEqual(ref("GetItemResult"));
});

test.each([
  ["zod", z.object({ a: z.string() }).meta({ id: "Note" })],
  ["valibot", toStandardJsonSchema(v.pipe(v.object({ a: v.string() }), v.title("Note")))],
  ["arktype", type({ a: "string" }).configure({ title: "Note" })],
])("a name given in %s is the component's", async (_, schema) => {
  const { paths, schemas, warnings } = await documentOf({ "/": both(schema) });
  expect([given(paths["/"]), taken(paths["/"])]).toEqual([ref("Note"), ref("Note")]);
  expect(schemas.Note).toMatchObject({ properties: { a: { type: "string" } }, required: ["a"] });
  expect(warnings).toEqual([]);
});

test("a schema that takes other than it gives is two components, and so is one that contains it", async () => {
  const Tag = z.object({ color: z.string().default("red") }).meta({ id: "Tag" });
  const { paths, schemas } = await documentOf({ "/": both(z.object({ tag: Tag }).meta({ id: "Note" })) });
  expect([given(paths["/"]), taken(paths["/"])]).toEqual([ref("Note"), ref("NoteInput")]);
  expect([schemas.Note.properties.tag, schemas.NoteInput.properties.tag]).toEqual([ref("Tag"), ref("TagInput")]);
  expect([schemas.Tag.required, schemas.TagInput.required]).toEqual([["color"], undefined]);
});

test("different schemas with one name stay apart, even from Problem, and any name is made lawful", async () => {
  const named = (id, key) => giving(z.object({ [key]: z.string() }).meta({ id }));
  const { paths, schemas } = await documentOf({
    "/a": named("a/b c", "a"),
    "/b": named("a/b c", "b"),
    "/c": named("Problem", "c"),
  });
  const keysAt = (path) => Object.keys(schemas[given(paths[path]).$ref.split("/").at(-1)].properties);
  expect(["/a", "/b", "/c"].map(keysAt)).toEqual([["a"], ["b"], ["c"]]);
  expect(schemas.Problem.required).toContain("status");
});

const ZodTree = z.object({ kids: z.lazy(() => z.array(ZodTree)) });
const ValibotTree = v.object({ kids: v.array(v.lazy(() => ValibotTree)) });

test.each([
  ["zod", ZodTree],
  ["valibot", toStandardJsonSchema(ValibotTree)],
  ["arktype", scope({ Tree: { kids: "Tree[]" } }).export().Tree],
])("a recursive %s schema refers to a component", async (_, schema) => {
  const { schemas, document } = await documentOf({ "/": both(schema) });
  const recursive = namesOf(schemas).filter((name) => schemas[name].properties.kids.items.$ref === ref(name).$ref);
  expect(recursive).toHaveLength(1);
  expect(JSON.stringify(document)).not.toMatch(/\$defs|"#"/);
});

test("members and defaults that look like keywords are left alone", async () => {
  const schema = z.object({ id: z.string(), $defs: z.string(), data: z.any().default({ properties: {}, id: 1 }) });
  const { properties } = given((await documentOf({ "/": giving(schema) })).paths["/"]);
  expect(Object.keys(properties)).toEqual(["id", "$defs", "data"]);
  expect(properties.data.default).toEqual({ properties: {}, id: 1 });
});

test("a zod Date is the text that JSON makes of it", async () => {
  const { paths, warnings } = await documentOf({ "/": giving(z.object({ at: z.date() })) });
  expect(given(paths["/"]).properties.at).toEqual({ type: "string", format: "date-time" });
  expect(warnings).toEqual([]);
});

test("an integer has only the bounds that its author gave it", async () => {
  const { paths } = await documentOf({ "/": giving(z.object({ any: z.int(), small: z.int().max(9) })) });
  expect(given(paths["/"]).properties).toEqual({ any: { type: "integer" }, small: { type: "integer", maximum: 9 } });
});
