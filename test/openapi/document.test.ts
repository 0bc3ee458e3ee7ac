import { Validator } from "@seriousme/openapi-schema-validator";
import { createApp, postProcess } from "pointsman";
import { openapi } from "pointsman/openapi";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { documentOf, INFO, JSON_IN, JSON_OUT, notesRoutes, operationsOf, resourcesOf } from "./support.ts";

test("an outside validator accepts the notes example, of which nothing is unknown", async () => {
  const onWarning = vi.fn();
  const document = openapi(createApp(notesRoutes()), INFO, { onWarning });
  expect(Object.keys(document.paths)).toEqual(["/notes", "/notes/all", "/notes/{id}", "/notes/{id}/attachment"]);
  expect(document.paths["/notes/{id}"].get.summary).toBe("Read a note");
  expect(await new Validator().validate(document)).toEqual({ valid: true });
  expect(onWarning).not.toHaveBeenCalled();
});

test("a mistake in the arguments names its fix", () => {
  expect(() => openapi({}, INFO)).toThrow("createApp");
  expect(() => openapi(createApp({}), { title: "No version" })).toThrow("Give a title and a version");
  expect(() => openapi(createApp({}), INFO, { version: "1.0.0" })).toThrow("goes in info");
  expect(() => openapi(createApp({}), INFO, { tags: ["Notes"] })).toThrow("tags: Give a list");
});

test("the server is basePath or the root, unless servers are given, and trailingSlash adds no path", async () => {
  const routes = { "/a": JSON_OUT, "/b/": JSON_OUT };
  const { document } = await documentOf(routes, { basePath: "/api/", trailingSlash: "redirect" });
  expect([document.servers, Object.keys(document.paths)]).toEqual([[{ url: "/api" }], ["/a", "/b/"]]);
  expect((await documentOf(routes)).document.servers).toEqual([{ url: "/" }]);
  const servers = [{ url: "https://api.example" }];
  expect(openapi(createApp({}, { basePath: "/api" }), INFO, { servers }).servers).toEqual(servers);
});

test("tags are declared, those that are given first, and an operation with no summary gets its id in words", () => {
  const app = createApp(resourcesOf({ "/a/:id": { docs: { tags: ["One", "Two"] } } }));
  const { tags, paths } = openapi(app, INFO, { tags: [{ name: "Two", description: "The second." }] });
  expect(tags).toEqual([{ name: "Two", description: "The second." }, { name: "One" }]);
  expect(paths["/a/{id}"].get.summary).toBe("Get a by id");
});

describe("paths and names", () => {
  test("an operation is named from its method and path, unless docs name it, and no two share a name", async () => {
    const { paths } = await documentOf({
      "/": JSON_OUT,
      "/words/:from": JSON_OUT,
      "/a-b": JSON_OUT,
      "/a/b": JSON_OUT,
      "/files/:path/*": JSON_OUT,
      "/x{y} z": JSON_OUT,
      "/x{}": JSON_OUT,
      "/jobs/{id}:cancel": JSON_OUT,
      "/named": { ...JSON_OUT, docs: { GET: { operationId: "get_root" } } },
    });
    expect(Object.entries(paths).map(([path, { get }]) => [path, get.operationId])).toEqual([
      ["/", "get_root_2"],
      ["/words/{from}", "get_words_by_from"],
      ["/a-b", "get_a_b"],
      ["/a/b", "get_a_b_2"],
      ["/files/{path}/{path_2}", "get_files_by_path_by_path_2"],
      ["/x{y}%20z", "get_x_by_y_z"],
      ["/x%7B%7D", "get_x"],
      ["/jobs/{id}:cancel", "get_jobs_by_id_cancel"],
      ["/named", "get_root"],
    ]);
  });

  test("hidden leaves out a method or a whole route, with its schemas and its warnings", async () => {
    const { paths, schemas, warnings } = await documentOf({
      "/a": { ...JSON_IN, allowedMethods: ["GET", "PUT"], docs: { PUT: { hidden: true } } },
      "/b": { contentTypesProvided: () => ({}), output: z.object({}).meta({ id: "Secret" }), docs: { hidden: true } },
    });
    expect([Object.keys(paths), Object.keys(paths["/a"]), Object.keys(schemas)]).toEqual([
      ["/a"],
      ["get"],
      ["Problem"],
    ]);
    expect(warnings).toEqual([]);
  });
});

describe("parameters", () => {
  test("they come from the route and the schemas, as a client sends them", async () => {
    const { paths } = await documentOf({
      "/:id/:rest": {
        params: z.object({ id: z.number(), unrouted: z.string().optional() }),
        query: z
          .object({ page: z.number().default(1).describe("From 1"), by: z.object({ a: z.string() }) })
          .meta({ id: "Q" }),
        headers: z.object({ "if-match": z.string() }),
        generateETag: () => 1,
      },
    });
    expect(paths["/{id}/{rest}"].get.parameters).toMatchObject([
      { name: "id", in: "path", required: true, schema: { type: "number" } },
      { name: "rest", in: "path", required: true, schema: { type: "string" } },
      { name: "page", in: "query", required: false, description: "From 1", schema: { default: 1 } },
      { name: "by", in: "query", required: true, style: "deepObject", explode: true },
      { name: "if-match", in: "header", required: true },
      { name: "If-None-Match", in: "header", required: false },
    ]);
  });

  test("a member of a union is required only if each branch requires it", async () => {
    const query = z.union([z.object({ a: z.string(), b: z.string() }), z.object({ a: z.number() })]);
    expect((await operationsOf({ query })).get.parameters).toMatchObject([
      { name: "a", required: true, schema: { anyOf: [{ type: "string" }, { type: "number" }] } },
      { name: "b", required: false },
    ]);
  });
});

describe("bodies", () => {
  const named = (id) => z.object({ [id]: z.string() }).meta({ id });
  const nameIn = ({ content }) => content["application/json"].schema.$ref?.split("/").at(-1);
  const writes = {
    ...JSON_OUT,
    ...JSON_IN,
    patchTypesAccepted: JSON_IN.contentTypesAccepted,
    deleteResource: () => true,
    allowedMethods: ["GET", "POST", "PUT", "PATCH", "DELETE"],
    input: named("In"),
    patchInput: named("Patch"),
    output: named("Out"),
  };

  test("each method has the schemas that the graph checks it by", async () => {
    const { get, post, put, patch, delete: remove } = await operationsOf({ ...writes, postOutput: named("Posted") });
    expect([post, put, patch].map(({ requestBody }) => nameIn(requestBody))).toEqual(["In", "In", "Patch"]);
    const results = [get, post, put, patch, remove].map(({ responses }) => nameIn(responses[200]));
    expect(results).toEqual(["Out", "Posted", "Out", "Out", undefined]);
    expect(put.responses[204]).not.toHaveProperty("content");
  });

  test("POST replies with output only where GET is not allowed", async () => {
    expect(nameIn((await operationsOf(writes)).post.responses[201])).toBeUndefined();
    expect(nameIn((await operationsOf({ ...writes, allowedMethods: ["POST"] })).post.responses[201])).toBe("Out");
  });

  test("only a POST can do without its body", async () => {
    const { post, put } = await operationsOf({ ...writes, input: named("In").optional() });
    expect([post.requestBody.required, put.requestBody.required]).toEqual([false, true]);
    expect((await operationsOf(writes)).post.requestBody.required).toBe(true);
    const bare = await operationsOf({ allowedMethods: ["POST"], postAction: postProcess(() => {}) });
    expect(bare.post).not.toHaveProperty("requestBody");
  });

  test("a schema that asks for a file has one, whatever the type", async () => {
    const definition = { allowedMethods: ["PUT"], input: z.file(), contentTypesAccepted: { "text/csv": () => {} } };
    expect((await operationsOf(definition)).put.requestBody.content["text/csv"].schema.format).toBe("binary");
  });

  test("a schema describes the types that carry data, and others are text or bytes", async () => {
    const { get, put } = await operationsOf({
      allowedMethods: ["GET", "PUT"],
      output: z.array(z.number()),
      input: z.object({ meta: z.object({}) }),
      contentTypesProvided: { "application/x+json, application/xml, text/html, image/svg+xml": "" },
      contentTypesAccepted: { "application/x-www-form-urlencoded": () => {} },
    });
    expect(get.responses[200].content).toEqual({
      "application/x+json": { schema: { type: "array", items: { type: "number" } } },
      "application/xml": {
        schema: {
          type: "array",
          items: { type: "number", xml: { name: "item" } },
          xml: { name: "data", wrapped: true },
        },
      },
      "text/html": { schema: { type: "string" } },
      "image/svg+xml": { schema: { type: "string", format: "binary" } },
    });
    expect(Object.values(put.requestBody.content)[0].encoding).toEqual({
      meta: { style: "deepObject", explode: true },
    });
  });
});

describe("what the document cannot know", () => {
  const put = { allowedMethods: ["PUT"], ...JSON_IN };
  test.each([
    ["allowedMethods is a callback", { allowedMethods: () => ["GET"], ...JSON_IN }],
    ["contentTypesProvided is a callback", { contentTypesProvided: () => ({}) }],
    ["contentTypesAccepted is a callback", { ...put, contentTypesAccepted: () => ({}) }],
    ["patchTypesAccepted is a callback", { allowedMethods: ["PATCH"], patchTypesAccepted: () => ({}) }],
    ["input has no JSON Schema", { ...put, input: v.object({}) }],
    ["query has no JSON Schema", { query: v.object({}) }],
    ["query has no named properties", { query: z.record(z.string(), z.string()) }],
    ["output has a part with no JSON Schema", { ...JSON_OUT, output: z.object({ a: z.date(), b: z.custom() }) }],
    ['docs has "sumary"', { docs: { GET: { sumary: "" } } }],
    ['docs has "sumary"', { GET: { docs: { sumary: "" }, handle: () => 1 } }],
    ['docs has "headers.A b"', { docs: { headers: { "A b": "" } } }],
    ["PUT: input has no JSON Schema", { PUT: { input: v.object({}), handle() {} } }],
    ["QUERY is left out", { QUERY: { handle: () => 1 } }],
    ['docs has "operationId"', { docs: { operationId: "read" } }],
  ])("%s: one warning, by route and key", async (warning, definition) => {
    expect((await documentOf({ "/x": definition })).warnings).toEqual([expect.stringContaining(`/x: ${warning}`)]);
  });

  test("hidden methods are those that something performs, each with 405", async () => {
    const operations = await operationsOf({ allowedMethods: () => [], deleteResource: () => true });
    expect(Object.keys(operations)).toEqual(["get", "delete"]);
    expect(operations.delete.responses[405].headers).toHaveProperty("Allow");
  });

  test("a name that is taken, and a path that OpenAPI cannot tell apart, are warned of", async () => {
    const read = { docs: { GET: { operationId: "read" } } };
    const { paths, warnings } = await documentOf({ "/a/*": {}, "/a/:id": read, "/b": read });
    expect(Object.keys(paths)).toEqual(["/a/{id}", "/b"]);
    expect(warnings).toEqual([expect.stringMatching(/^\/a\/\*: .*\/a\/:id/), expect.stringMatching(/^\/b: .*read_2/)]);
  });

  test("with no listener, a warning is printed", () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    openapi(createApp(resourcesOf({ "/x": { query: v.object({}) } })), INFO);
    expect(warn.mock.calls).toEqual([[expect.stringContaining("/x: query")]]);
  });
});
