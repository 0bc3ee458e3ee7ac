import { mergePatch, postCreate, postCreateRedir, problemType, redirectTo } from "pointsman";
import { field, formResource, group } from "pointsman/forms";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { documentOf, JSON_IN, JSON_OUT, operationsOf, statusesOf } from "./support.ts";

const handle = () => {};
const named = (id) => z.object({ [id]: z.string() }).meta({ id });
const nameOf = ({ $ref }) => $ref?.split("/").at(-1);
const nameIn = ({ content }) => nameOf(content["application/json"].schema);
const namesOf = ({ parameters = [] }) => parameters.map(({ name }) => name);
const successesOf = (operation) => statusesOf(operation).filter((status) => status < 400);
const having = ({ responses }, header) => Object.keys(responses).filter((key) => responses[key].headers?.[header]);

const ENTITY = { resourceExists: () => ({}), generateETag: () => 1, output: named("Entity"), GET: { handle } };

describe("each block has only what is its own", () => {
  test("its query, headers, input, output and media types", async () => {
    const operations = await operationsOf({
      output: named("Shared"),
      GET: { query: named("page"), output: named("List"), handle },
      POST: { headers: named("x-a"), input: named("In"), accepts: ["application/json", "text/xml"], handle },
      DELETE: {
        input: named("Why").optional(),
        output: named("Receipt"),
        provides: ["application/json", "text/xml"],
        handle,
      },
    });
    const { get, post, delete: remove } = operations;
    expect([get, post, remove].map(namesOf)).toEqual([["page"], ["x-a"], []]);
    expect([get, post, remove].map(({ responses }) => nameIn(responses[200]))).toEqual(["List", "Shared", "Receipt"]);
    expect([post, remove].map(({ requestBody }) => [nameIn(requestBody), requestBody.required])).toEqual([
      ["In", true],
      ["Why", false],
    ]);
    expect(Object.keys(post.requestBody.content)).toEqual(["application/json", "text/xml"]);
    expect([post, remove].map(({ responses }) => Object.keys(responses[200].content).length)).toEqual([1, 2]);
  });

  test("an action has no request body, and no 415", async () => {
    const { put } = await operationsOf({ PUT: { success: [204], handle } });
    expect([put.requestBody, statusesOf(put)]).toEqual([undefined, [204, 413, 422]]);
  });

  test("its errors, beside the resource's, which an operation that runs no callback cannot throw", async () => {
    const [Unpaid, Taken] = [402, 409].map((status) => problemType({ status, type: `/${status}`, title: `${status}` }));
    const { get, post, put } = await operationsOf({
      errors: [Unpaid],
      contentTypesProvided: { "text/plain": "Hello" },
      POST: { errors: [Taken], handle },
      PUT: { handle },
    });
    const thrown = (operation) => statusesOf(operation).filter((status) => status === 402 || status === 409);
    expect([get, post, put].map(thrown)).toEqual([[], [402, 409], [402]]);
  });

  test("its docs, over the resource's, and over those that its handle carries", async () => {
    const carrying = Object.assign(() => {}, { docs: { description: "Carried", responses: { 402: "Unpaid." } } });
    const { get, post } = await operationsOf({
      docs: { tags: ["Shared"], POST: { summary: "Under" } },
      GET: { handle },
      POST: { docs: { summary: "Over", operationId: "act" }, handle: carrying },
    });
    expect(post).toMatchObject({ summary: "Over", operationId: "act", tags: ["Shared"], description: "Carried" });
    expect([get, post].map(({ responses }) => 402 in responses)).toEqual([false, true]);
  });

  test("a form lists the two media types that a browser sends", async () => {
    const { post } = await operationsOf(formResource({ title: "A", form: group({ a: field.text("A") }), action() {} }));
    expect(Object.keys(post.requestBody.content)).toEqual(["application/x-www-form-urlencoded", "multipart/form-data"]);
  });

  test("a block is listed where allowedMethods is a callback", async () => {
    const operations = await operationsOf({ allowedMethods: () => [], QUERY: { handle }, PUT: { handle } }, {}, "3.2");
    expect(Object.keys(operations).sort()).toEqual(["get", "put", "query"]);
  });
});

describe("success", () => {
  test.each([
    ["wins over docs.success", "POST", { success: [201], docs: { success: [202] } }, [201]],
    ["gains 204, since updated may leave out its body", "PUT", { success: [200] }, [200, 204]],
    ["does not where the write has an output of its own", "PUT", { success: [200], output: named("Own") }, [200]],
    ["gains 201 where PUT may create", "PUT", { success: [204], allowMissingPut: true }, [201, 204]],
    ["gains 202 where a deletion may go on", "DELETE", { success: [204], deleteCompleted: () => true }, [202, 204]],
    ["gives way to postCreate", "POST", { success: [204], postAction: postCreate("x") }, [201]],
    ["keeps 202 beside postCreate", "POST", { success: [200, 202], postAction: postCreate("x") }, [201, 202]],
    ["gives way to postCreateRedir", "POST", { success: [204], postAction: postCreateRedir("x") }, [303]],
    ["may have a status that a callback sets", "POST", { success: [207] }, [207]],
  ])("%s", async (_, method, block, statuses) => {
    const operations = await operationsOf({ ...ENTITY, [method]: { ...block, handle } });
    expect(successesOf(operations[method.toLowerCase()])).toEqual(statuses);
  });

  test("a PUT that is 204 when it replaces has no body when it creates", async () => {
    const { put } = await operationsOf({ ...ENTITY, PUT: { success: [204], allowMissingPut: true, handle } });
    expect(put.responses[201]).toEqual({ description: "The resource was created." });
  });

  test("a schema that only such a PUT shares with GET keeps the component that clients know", async () => {
    const docs = { PUT: { success: [201, 204] } };
    const output = z.object({ a: z.string() });
    const { get } = await operationsOf({ ...JSON_OUT, ...JSON_IN, allowedMethods: ["GET", "PUT"], docs, output });
    expect(nameIn(get.responses[200])).toBe("GetRootResult");
  });
});

describe("updated", () => {
  test("brings Prefer and the entity's headers, but no ETag to a PUT with no body", async () => {
    const block = { success: [200], handle };
    const {
      put,
      patch,
      delete: remove,
    } = await operationsOf({ ...ENTITY, PUT: block, PATCH: block, DELETE: { handle } });
    const all = [put, patch, remove];
    expect(all.map((operation) => namesOf(operation).includes("Prefer"))).toEqual([true, true, false]);
    for (const header of ["ETag", "Content-Location"]) {
      expect(all.map((operation) => having(operation, header))).toEqual([["200"], ["200", "204"], []]);
    }
    expect(having(put, "Preference-Applied")).toEqual(["204"]);
  });

  test("is not expected of a POST to a collection, in a block or outside one", async () => {
    const list = { ...JSON_OUT, generateETag: () => 1 };
    for (const write of [{ POST: { handle } }, { ...JSON_IN, allowedMethods: ["GET", "POST"] }]) {
      const { post } = await operationsOf({ ...list, ...write });
      expect([having(post, "ETag"), namesOf(post)]).toEqual([[], ["If-Match"]]);
    }
  });

  test("sends GET's output, beside the resource's that any other reply has", async () => {
    const GET = { output: named("Read"), handle };
    const alone = await operationsOf({ GET, PUT: { handle } });
    expect(nameIn(alone.put.responses[200])).toBe("Read");
    const both = await operationsOf({ output: named("Shared"), GET, PUT: { handle } });
    expect(both.put.responses[200].content["application/json"].schema.anyOf.map(nameOf)).toEqual(["Shared", "Read"]);
  });
});

test("mergePatch borrows PUT's tags and errors, but not its summary or its id", async () => {
  const docs = { summary: "Replace", operationId: "replace", tags: ["Put"], description: "All of it." };
  const errors = [problemType({ status: 409, type: "/taken", title: "Taken" })];
  const PUT = { docs, errors, input: named("Entity"), success: [200, 201], allowMissingPut: true, handle };
  const { patch } = await operationsOf({ ...ENTITY, docs: { PATCH: { summary: "Change" } }, PUT, PATCH: mergePatch });
  expect(patch).toMatchObject({ summary: "Change", operationId: "patch_root", tags: ["Put"] });
  expect([patch.description, successesOf(patch), 409 in patch.responses]).toEqual([undefined, [200, 204], true]);
  expect(having(patch, "Accept-Patch")).toEqual(["415"]);
});

test("redirectTo has only its redirect, for every method", async () => {
  const { paths } = await documentOf({ "/a": redirectTo("/b"), "/c": redirectTo("/b", { permanent: true }) });
  expect(Object.values(paths["/a"]).map(statusesOf)).toEqual(Array(5).fill([307]));
  expect(having(paths["/c"].post, "Location")).toEqual(["308"]);
});

describe("OpenAPI 3.2", () => {
  const Tick = named("Tick");
  const tick = { $ref: "#/components/schemas/Tick" };
  const STREAMS = ["application/x-ndjson", "text/event-stream"];
  const contentOf = async (GET, version = "3.2") =>
    (await operationsOf({ GET }, {}, version)).get.responses[200].content;

  test("has QUERY and extension methods, and 3.1 has neither, nor a path that has nothing else", async () => {
    const routes = { "/": { QUERY: { input: Tick, handle }, extensionMethods: { PURGE: { handle } } } };
    const { document, paths } = await documentOf(routes, {}, "3.2");
    const { query, additionalOperations } = paths["/"];
    expect([document.openapi, nameIn(query.requestBody), having(query, "Accept-Query")]).toEqual([
      "3.2.0",
      "Tick",
      ["415"],
    ]);
    expect(additionalOperations.PURGE.operationId).toBe("purge_root");
    expect((await documentOf(routes)).paths).toEqual({});
  });

  test("describes each item of a stream, and a generator under JSON as a list", async () => {
    const GET = { provides: ["application/json", ...STREAMS], output: Tick, async *handle() {} };
    expect(await contentOf(GET)).toMatchObject({
      "application/json": { schema: { type: "array", items: tick } },
      "application/x-ndjson": { itemSchema: tick },
      "text/event-stream": {
        itemSchema: {
          properties: { data: { type: "string", contentMediaType: "application/json", contentSchema: tick } },
        },
      },
    });
    expect(JSON.stringify(await contentOf(GET, "3.1"))).not.toContain("itemSchema");
  });

  test("a plain function may return one value, a whole list or a stream", async () => {
    const provides = ["application/json", "application/jsonl"];
    const list = { type: "array", items: tick };
    expect((await contentOf({ provides, output: Tick, handle }))["application/json"].schema.anyOf).toEqual([
      tick,
      list,
    ]);
    const lines = (await contentOf({ provides, output: z.array(Tick), handle }))["application/jsonl"];
    expect(lines.itemSchema.anyOf).toEqual([tick, list]);
  });

  test("a stream has no ranges, events have Last-Event-ID, and text outside handle is not said to be JSON", async () => {
    const { get } = await operationsOf({ contentTypesProvided: { [STREAMS.join()]: handle } }, {}, "3.2");
    expect([statusesOf(get), namesOf(get)]).toEqual([[200, 406], ["Last-Event-ID"]]);
    expect(get.responses[200].content["application/x-ndjson"].itemSchema).toBeUndefined();
    expect(get.responses[200].content["text/event-stream"].itemSchema.properties.data).toEqual({ type: "string" });
  });
});
