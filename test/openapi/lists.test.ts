// Paged and live resources.
import { updated } from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";
import { operationsOf, statusesOf } from "./support.ts";

const output = z.object({ id: z.int() }).meta({ id: "Item" });
const ITEM = { $ref: "#/components/schemas/Item" };
const PAGE = { type: "array", items: ITEM };
const paging = { sorts: { newest: ["-id"], oldest: ["id"] }, size: 5 };
const handle = () => [];
const contentOf = ({ responses }) => responses[200].content;

test("a paged operation has sort, size and cursor beside its own query, an array, a Link and 400", async () => {
  const { get } = await operationsOf({ GET: { paging, query: z.object({ word: z.string() }), output, handle } });
  expect(get.parameters.map(({ name, schema }) => [name, schema])).toEqual([
    ["word", { type: "string" }],
    ["sort", { type: "string", enum: ["newest", "oldest"], default: "newest" }],
    ["size", { type: "integer", minimum: 1, default: 5 }],
    ["cursor", { type: "string" }],
  ]);
  expect(contentOf(get)["application/json"].schema).toEqual(PAGE);
  expect([Object.keys(get.responses[200].headers), statusesOf(get)]).toEqual([["Link"], [200, 400, 406]]);
});

test("a page is a list in JSON, and its items in NDJSON", async () => {
  const provides = ["application/json", "application/x-ndjson"];
  const content = contentOf((await operationsOf({ QUERY: { paging, provides, output, handle } }, {}, "3.2")).query);
  expect([content[provides[0]].schema, content[provides[1]].itemSchema]).toEqual([PAGE, ITEM]);
});

test("a write takes no cursor, though updated sends the first page", async () => {
  const { put } = await operationsOf({ GET: { paging, output, handle }, PUT: { handle: () => updated(true) } });
  expect(put.parameters.filter((parameter) => parameter.in === "query")).toEqual([]);
  expect([contentOf(put)["application/json"].schema, "Link" in put.responses[200].headers]).toEqual([PAGE, true]);
});

test.each([
  ["an item", {}, ITEM],
  ["a page", { paging }, PAGE],
])("a live resource lists its event stream after its JSON, and each event has %s", async (_, more, state) => {
  const definition = { GET: { live: true, output, handle, ...more } };
  const { get } = await operationsOf(definition, {}, "3.2");
  expect(Object.keys(contentOf(get))).toEqual(["application/json", "text/event-stream"]);
  expect(contentOf(get)["text/event-stream"].itemSchema.properties.data.contentSchema).toEqual(state);
  expect([get.parameters.at(-1).name, statusesOf(get).at(-1)]).toEqual(["Last-Event-ID", 503]);
  expect(contentOf((await operationsOf(definition)).get)["text/event-stream"]).toEqual({ schema: { type: "string" } });
});

test("in 3.2, the lines of an NDJSON request body are the items of its input", async () => {
  const POST = { accepts: ["application/x-ndjson"], input: z.array(output), handle };
  const { post } = await operationsOf({ POST }, {}, "3.2");
  expect(post.requestBody.content["application/x-ndjson"].itemSchema).toEqual(ITEM);
});
