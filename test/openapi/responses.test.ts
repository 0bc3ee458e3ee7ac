import fc from "fast-check";
import * as pointsman from "pointsman";
import { openapi } from "pointsman/openapi";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { documentOf, INFO, JSON_IN, JSON_OUT, operationsOf, statusesOf } from "./support.ts";

const { accepted, createApp, created, ok, postCreate, postProcess, problemType, resource, seeOther, updated } =
  pointsman;
const WRITABLE = { ...JSON_OUT, ...JSON_IN, allowedMethods: ["GET", "PUT", "DELETE"], deleteResource: () => true };
const namesOf = ({ parameters = [] }) => parameters.map(({ name }) => name);

describe("an operation lists the statuses that its graph can reach", () => {
  test("a plain resource has 200 and 406, and the rest falls under default", async () => {
    const operations = await operationsOf(JSON_OUT);
    expect(Object.keys(operations)).toEqual(["get"]);
    expect(Object.keys(operations.get.responses)).toEqual(["200", "406", "default"]);
    expect(operations.get).not.toHaveProperty("security");
    expect(operations.get).not.toHaveProperty("parameters");
  });

  test.each([
    ["isAuthorized", [401]],
    ["forbidden", [403]],
    ["resourceExists", [404]],
    ["rateLimited", [429]],
    ["serviceAvailable", [503]],
    ["uriTooLong", [414]],
    ["malformedRequest", [400]],
    ["generateETag", [304, 412]],
    ["lastModified", [304, 412]],
  ])("%s adds %j and nothing else", async (key, added) => {
    const { get } = await operationsOf({ ...JSON_OUT, [key]: () => true });
    expect(statusesOf(get)).toEqual([200, 406, ...added].sort());
  });

  test("a constant that settles a decision adds nothing", async () => {
    const { get } = await operationsOf({ ...JSON_OUT, isAuthorized: true, resourceExists: true, forbidden: false });
    expect(statusesOf(get)).toEqual([200, 406]);
  });

  test("the app's defaults count", async () => {
    const { get } = await operationsOf(JSON_OUT, { defaults: { isAuthorized: () => true } });
    expect(statusesOf(get)).toContain(401);
  });

  test("each method has its own: PUT creates what GET and DELETE would not find", async () => {
    const { get, put, delete: remove } = await operationsOf({ ...WRITABLE, resourceExists: () => true });
    expect([get, put, remove].map((operation) => statusesOf(operation).includes(404))).toEqual([true, false, true]);
    expect([get, put, remove].map((operation) => statusesOf(operation).includes(415))).toEqual([false, true, false]);
  });

  test("a validator brings its request and response headers, and only its own", async () => {
    const tagged = await operationsOf({ ...WRITABLE, generateETag: () => 1 });
    expect(namesOf(tagged.get)).toEqual(["If-None-Match", "If-Match"]);
    expect(namesOf(tagged.put)).toEqual(["If-Match", "If-None-Match", "Prefer"]);
    for (const status of [200, 304]) expect(Object.keys(tagged.get.responses[status].headers)).toEqual(["ETag"]);
    const dated = await operationsOf({ ...WRITABLE, lastModified: () => new Date() });
    expect(namesOf(dated.get)).toEqual(["If-Modified-Since"]);
    expect(namesOf(dated.delete)).toContain("If-Unmodified-Since");
    expect(Object.keys(dated.get.responses[200].headers)).toEqual(["Last-Modified"]);
  });

  test("Cache-Control comes with a representation, and not with 204 or an error", async () => {
    const { get, put } = await operationsOf({ ...WRITABLE, cacheControl: "no-store" });
    const carrying = ({ responses }) =>
      Object.keys(responses).filter((key) => responses[key].headers?.["Cache-Control"]);
    expect([carrying(get), carrying(put)]).toEqual([["200"], ["200", "201"]]);
  });

  test("only a resource that provides bytes lists ranges", async () => {
    const { get } = await operationsOf({ contentTypesProvided: { "image/png": Buffer.of(1) } });
    expect(statusesOf(get)).toEqual([200, 206, 406, 416]);
    expect(namesOf(get)).toEqual(["Range"]);
  });
});

describe("errors and docs add what only a callback knows", () => {
  test("success narrows a write, may name a status of its own, and leaves reads alone", async () => {
    const {
      get,
      put,
      delete: remove,
    } = await operationsOf({ ...WRITABLE, docs: { success: [204], PUT: { success: [207] } } });
    expect(statusesOf(get)).toEqual([200, 406]);
    expect(statusesOf(remove)).toEqual([204]);
    expect(statusesOf(put)).toEqual([207, 400, 413, 415, 422]);
  });

  test("a typed problem is a component, beside the plain one where the graph sends that status too", async () => {
    const schema = z.object({ left: z.number() });
    const errors = [
      problemType({ status: 409, type: "/out", title: "Out of stock", schema }),
      problemType({ status: 406, type: "/odd", title: "Odd" }),
    ];
    const { paths, schemas } = await documentOf({ "/": { ...JSON_OUT, errors } });
    const body = (status) => paths["/"].get.responses[status].content["application/problem+json"].schema;
    expect(body(409)).toEqual({ $ref: "#/components/schemas/OutOfStockProblem" });
    expect(body(406).anyOf.map(({ $ref }) => $ref.split("/").at(-1))).toEqual(["OddProblem", "Problem"]);
    expect(schemas.OutOfStockProblem).toMatchObject({
      properties: { type: { const: "/out" }, status: { const: 409 } },
      allOf: [{ properties: { left: { type: "number" } }, required: ["left"] }],
    });
  });

  test("a callback's docs lie under the resource's, for the methods that ask it, and responses add up", async () => {
    const carrying = (docs) => Object.assign(() => true, { docs });
    const operations = await operationsOf({
      ...WRITABLE,
      docs: { summary: "Own", responses: { 403: "Banned." } },
      isAuthorized: carrying({ summary: "Carried", tags: ["guarded"], responses: { 403: "No role." } }),
      deleteResource: carrying({ responses: { 409: "In use." } }),
      contentTypesAccepted: { "application/json": carrying({ responses: { 402: "Unpaid." } }) },
    });
    expect(operations.get).toMatchObject({ summary: "Own", tags: ["guarded"] });
    expect(operations.get.responses[403].description).toBe("No role. Banned.");
    const having = (status) => Object.keys(operations).filter((method) => status in operations[method].responses);
    expect([having(409), having(402)]).toEqual([["delete"], ["put"]]);
  });

  test("isAuthorized means a bearer token, unless docs name a scheme or make the method public", async () => {
    const cookie = (name) => ({ session: { type: "apiKey", in: "cookie", name } });
    const guarded = { ...WRITABLE, isAuthorized: () => true };
    const { paths, document } = await documentOf({
      "/a": { ...guarded, docs: { GET: { public: true } } },
      "/b": { ...guarded, docs: { security: cookie("b") } },
      "/c": { ...guarded, docs: { security: cookie("c") } },
    });
    expect(paths["/a"].get).not.toHaveProperty("security");
    expect(statusesOf(paths["/a"].get)).not.toContain(401);
    expect(paths["/a"].put.responses[401].headers).toHaveProperty("WWW-Authenticate");
    expect(["/a", "/b", "/c"].map((path) => paths[path].put.security)).toEqual([
      [{ bearer: [] }],
      [{ session: [] }],
      [{ session_2: [] }],
    ]);
    expect(document.components.securitySchemes).toEqual({
      bearer: { type: "http", scheme: "bearer" },
      session: cookie("b").session,
      session_2: cookie("c").session,
    });
  });
});

describe("random resources", () => {
  // Each callback gives its usual answer, unless the request's X-Turn names it.
  const turned = (ctx, key) => ctx.request.headers.get("x-turn").split(",").includes(key);
  const REPLIES = [
    () => {},
    () => false,
    () => ok({}),
    () => created("/x"),
    accepted,
    () => seeOther("/x"),
    () => updated({}),
  ];
  const reply = (ctx) => REPLIES[ctx.request.headers.get("x-reply")]();
  const ANSWERS = {
    serviceAvailable: [true, false],
    uriTooLong: [false, true],
    malformedRequest: [false, true],
    isAuthorized: [true, false],
    forbidden: [false, true],
    rateLimited: [false, 5],
    validContentHeaders: [true, false],
    knownContentType: [true, false],
    validEntityLength: [true, false],
    resourceExists: [{}, false],
    entityForbidden: [false, true],
    allowMissingPut: [true, false],
    previouslyExisted: [true, false],
    movedPermanently: [false, "/x"],
    movedTemporarily: [false, "/x"],
    allowMissingPost: [false, true],
    preconditionRequired: [false, true],
    generateETag: ["1", "2"],
    lastModified: [new Date(1e12), new Date(2e9)],
    isConflict: [false, true],
    deleteCompleted: [true, false],
    multipleChoices: [false, true],
  };
  const often = (usual, ...others) =>
    fc.oneof({ weight: 3, arbitrary: fc.constant(usual) }, fc.constantFrom(...others));
  const entries = Object.entries(ANSWERS).map(([key, [usual, other]]) => {
    const callback = (ctx) => (turned(ctx, key) ? other : usual);
    return [
      key,
      fc.oneof({ weight: 20, arbitrary: fc.constantFrom(undefined, callback) }, fc.constantFrom(usual, other)),
    ];
  });
  const definitions = fc.record({
    ...Object.fromEntries(entries),
    contentTypesProvided: often(JSON_OUT.contentTypesProvided, {}, { "image/png": Buffer.alloc(9) }),
    postAction: often(undefined, postCreate("x"), postProcess(reply), pointsman.postCreateRedir("x")),
    query: often(undefined, z.object({ n: z.number().optional() })),
    input: often(undefined, z.object({ n: z.number() })),
    limits: often(undefined, { body: 9 }),
  });
  const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"];
  const rarely = (...values) => fc.oneof({ weight: 7, arbitrary: fc.constant(undefined) }, fc.constantFrom(...values));
  const requests = fc.record({
    method: fc.constantFrom("GET", ...METHODS),
    path: often("/", "/?n=x"),
    body: often('{"n":1}', "{", '{"n":"a long one"}', undefined),
    headers: fc.record({
      "x-turn": fc.array(fc.constantFrom(...Object.keys(ANSWERS), ...Array(5).fill("resourceExists")), {
        maxLength: 4,
      }),
      "x-reply": fc.nat(REPLIES.length - 1),
      "content-type": often("application/json", "text/csv"),
      accept: rarely("text/csv"),
      "accept-encoding": rarely("identity;q=0", "gzip"),
      range: often(undefined, "bytes=0-1", "bytes=99-"),
      "if-match": rarely('"1"', "*"),
      "if-none-match": rarely('"1"', "*"),
      "if-unmodified-since": rarely("Sat, 01 Jan 2000 00:00:00 GMT"),
    }),
  });

  test("every status that one sends is listed, or is 304 or 412 with no validator", async () => {
    const seen = new Set();
    const property = fc.asyncProperty(
      definitions,
      fc.array(requests, { minLength: 30, maxLength: 30 }),
      async (definition, batch) => {
        const acceptors = { "application/json": reply };
        const writes = { contentTypesAccepted: acceptors, patchTypesAccepted: acceptors, deleteResource: reply };
        const app = createApp(
          { "/": resource({ ...definition, ...writes, allowedMethods: METHODS }) },
          { onError() {} },
        );
        const operations = openapi(app, INFO).paths["/"];
        // 500 is a deletion that fails, or an object that `updated` cannot render.
        const common = (definition.generateETag ?? definition.lastModified) ? [500] : [500, 304, 412];
        for (const { method, path, body, headers } of batch) {
          const sent = Object.entries(headers).filter(([, value]) => value !== undefined);
          const { status } = await app.fetch(path, {
            method,
            headers: sent,
            body: method === "GET" ? undefined : body,
          });
          expect([...statusesOf(operations[method.toLowerCase()]), ...common]).toContain(status);
          seen.add(status);
        }
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 120 });
    expect([...seen].sort().join(" ")).toBe(
      "200 201 202 204 206 300 301 303 304 307 308 400 401 403 404 406 409 410 412 413 414 415 416 422 428 429 500 501 503",
    );
  });
});
