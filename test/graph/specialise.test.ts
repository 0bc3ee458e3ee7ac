import fc from "fast-check";
import * as pointsman from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";
import { Exchange } from "../../src/app/fetch/host.ts";
import { Service } from "../../src/app/service.ts";
import { Graphs } from "../../src/graph/engine/specialise.ts";
import { TABLE } from "../../src/graph/table.ts";
import { ENTRY_NAMES } from "../../src/resource/compile/entries.ts";
import { fuzzing } from "../support/fuzzing.ts";
import { EARLIER, MODIFIED } from "../support/rules.ts";

const { accepted, created, createApp, etagFromBody, ok, resource, seeOther, updated, weakETag } = pointsman;
const { postCreate, postCreateRedir, postProcess, postProcessRedir } = pointsman;

/** The first value is the likeliest, so that most walks get far. */
const mostly = (usual, ...others) => fc.oneof({ weight: 8, arbitrary: fc.constant(usual) }, fc.constantFrom(...others));
const any = fc.constantFrom;
const table = any(
  undefined,
  false,
  ok({ a: 1 }),
  created("/n", [1]),
  accepted(),
  seeOther("/s"),
  updated({ v: 2 }),
).map((reply) => ({ "application/json": () => reply }));

/** Every entry is drawn: a new one as true or false, until it is given other answers here. */
const ENTRIES = {
  ...Object.fromEntries(ENTRY_NAMES.map((name) => [name, mostly(undefined, true, false)])),
  serviceAvailable: mostly(true, true, false),
  uriTooLong: mostly(false, false, true),
  malformedRequest: mostly(false, false, true),
  isAuthorized: mostly({ id: 1 }, true, false, "Basic"),
  forbidden: mostly(false, false, true),
  throttled: mostly(false, 0, 3),
  rateLimited: mostly(false, 0, 3),
  validContentHeaders: mostly(true, true, false),
  knownContentType: mostly(true, true, false),
  validEntityLength: mostly(true, true, false),
  options: any({}, { "x-a": "1" }),
  contentTypesProvided: any(
    {},
    {
      "application/json, application/xml": (ctx) => [
        ctx.entity,
        ctx.principal,
        ctx.language,
        ctx.charset,
        ctx.encoding,
      ],
    },
    { "application/pdf": Buffer.alloc(2000), "text/plain": "thé" },
  ),
  languagesProvided: any([], ["en", "de"]),
  charsetsProvided: any([], ["utf-8", "iso-8859-1"]),
  encodingsProvided: any([], ["gzip"]),
  variances: any([], ["Cookie"]),
  resourceExists: any({ v: 1 }, true, false, null),
  entityForbidden: mostly(false, false, true),
  allowMissingPut: fc.boolean(),
  previouslyExisted: fc.boolean(),
  movedPermanently: any(false, false, "/p"),
  movedTemporarily: any(false, "/t"),
  allowMissingPost: fc.boolean(),
  preconditionRequired: mostly(false, true),
  generateETag: any(1, 1, weakETag(1), etagFromBody, null),
  lastModified: any(new Date(MODIFIED), null),
  isConflict: mostly(false, true),
  postAction: any(
    postCreate(["a"]),
    postCreateRedir("/b"),
    postProcess(() => ok(1)),
    postProcessRedir(() => "/c"),
  ),
  deleteCompleted: fc.boolean(),
  expires: any(new Date(0), null),
  cacheControl: any("max-age=1", null),
  multipleChoices: mostly(false, true),
};

const REQUIRED = {
  allowedMethods: mostly(["GET", "PUT", "POST", "PATCH", "DELETE"], ["GET"], ["POST"]),
  contentTypesAccepted: table,
  patchTypesAccepted: table,
  deleteResource: any(true, false, ok(1), updated({ v: 3 })),
};

const entries = fc
  .record({ ...ENTRIES, ...REQUIRED }, { requiredKeys: Object.keys(REQUIRED) })
  .chain((all) =>
    fc
      .subarray(Object.keys(all))
      .map((kept) =>
        Object.entries(all).filter(([key]) => key in REQUIRED || (all[key] !== undefined && kept.includes(key))),
      ),
  );

const settings = fc.record(
  {
    query: fc.constant(z.object({ n: z.number().optional() })),
    input: fc.constant(z.object({ a: z.number() })),
    cors: fc.constant({ origins: "*" }),
    lockKey: any(false, () => "k"),
    transaction: fc.constant((_, run) => run()),
    reuseBodies: fc.boolean(),
    sameOrigin: fc.boolean(),
    idempotency: any(true, { required: true }),
  },
  { requiredKeys: [] },
);

const rarely = (...values) => fc.oneof({ weight: 3, arbitrary: fc.constant(undefined) }, any(...values));
const message = fc.record({
  method: any("GET", "GET", "HEAD", "PUT", "PUT", "POST", "POST", "PATCH", "DELETE", "OPTIONS", "LINK"),
  path: mostly("/", "/?n=1", "/?n=x"),
  body: mostly('{"a":1}', "{", "{}", ""),
  headers: fc.record({
    "content-type": mostly("application/json", "text/plain"),
    accept: rarely("application/xml", "text/*", "image/png"),
    "accept-language": rarely("de"),
    "accept-charset": rarely("iso-8859-1", "koi8-r"),
    "accept-encoding": rarely("gzip", "*;q=0"),
    "if-match": rarely('"1"', '"1~gzip"', '"2"', "*"),
    "if-none-match": rarely('"1"', '"2"', "*"),
    "if-modified-since": rarely(MODIFIED, EARLIER),
    "if-unmodified-since": rarely(MODIFIED, EARLIER),
    range: rarely("bytes=0-1", "bytes=5000-"),
    prefer: rarely("return=minimal"),
    origin: rarely("https://app.test"),
    "access-control-request-method": rarely("PUT"),
  }),
});

const FORMS = { constant: (value) => value, sync: (value) => () => value, async: (value) => async () => value };

/** An entry that is absent cannot be told from its default, so every mode gets the same keys. */
function serviceFor(pairs, rest, form, mode) {
  const definition = { ...rest, ...Object.fromEntries(pairs.map(([key, value]) => [key, FORMS[form](value)])) };
  const service = new Service(
    { "/": resource(definition) },
    { onError() {}, ...(mode === "traced" && { onTrace() {} }) },
  );
  if (mode === "unspecialised") service.resources[0].folded = new Graphs((name) => TABLE[name].test.run);
  return service;
}

async function answer(service, { method, path, body, headers }) {
  const present = Object.entries(headers).filter(([, value]) => value !== undefined);
  const init = { method, headers: present, body: /^P/.test(method) ? body : undefined };
  const response = await new Exchange(service, path, init).answer();
  return {
    status: response.status,
    headers: [...response.headers],
    body: Buffer.from(await response.arrayBuffer()).toString("latin1"),
  };
}

test("folded, unspecialised and traced walks agree, whether entries are constants, functions or async", async () => {
  const statuses = new Set();
  const agree = async (pairs, rest, messages) => {
    const services = Object.keys(FORMS).flatMap((form) =>
      ["folded", "unspecialised", "traced"].map((mode) => serviceFor(pairs, rest, form, mode)),
    );
    for (const each of messages) {
      const [first, ...others] = await Promise.all(services.map((service) => answer(service, each)));
      statuses.add(first.status);
      for (const other of others) expect(other).toEqual(first);
    }
  };
  await fc.assert(
    fc.asyncProperty(entries, settings, fc.array(message, { minLength: 6, maxLength: 6 }), agree),
    fuzzing(200),
  );
  expect(statuses.size).toBeGreaterThan(20);
});

test("a resource with one constant body keeps only the decisions that look at the request", () => {
  const [{ operations }] = createApp({ "/": pointsman.resourceWithHtml("<p>") }).describe().routes;
  expect(operations[0].decisions.map(({ name }) => name)).toEqual([
    "uriTooLong",
    "contentTypesProvided",
    "encodingsProvided",
    "ifMatch",
    "notModified",
    "render",
    "isPartial",
    "rangeSatisfiable",
  ]);
});

test("a block's short form, its long form and the resource's own tables give the same response", async () => {
  const statuses = new Set();
  const ofResource = [
    "resourceExists",
    "generateETag",
    "lastModified",
    "options",
    "allowMissingPut",
    "allowMissingPost",
  ];
  const forWrites = ["isConflict", "preconditionRequired"];
  const replies = any(
    undefined,
    false,
    ok({ a: 1 }),
    created("/n", [1]),
    accepted(),
    seeOther("/s"),
    updated({ v: 2 }),
  );
  const agree = async (pairs, reply, messages) => {
    // These would tell the forms apart by design: `updated` asks a block's guards again, and a block has no postAction.
    const dropped = [...Object.keys(REQUIRED), "contentTypesProvided", "postAction", "entityForbidden"];
    const all = { allowMissingPut: false, ...Object.fromEntries(pairs.filter(([key]) => !dropped.includes(key))) };
    const pick = (test) => Object.fromEntries(Object.entries(all).filter(([key]) => test(key)));
    const provides = ["application/json", "application/xml"];
    const [render, perform] = [(ctx) => [ctx.entity, ctx.principal, ctx.language], () => reply];
    const table = { "application/json": perform };
    const input = z.object({ a: z.number() });
    const inBlocks = (GET, write, PATCH, DELETE) => {
      const shared = pick((key) => !ofResource.includes(key) && !forWrites.includes(key));
      // In a write's block, cacheControl is for the reply.
      const writes = { ...shared, cacheControl: undefined, ...pick((key) => forWrites.includes(key)) };
      const { isConflict, ...deletes } = writes;
      return {
        ...pick((key) => !forWrites.includes(key)),
        GET: { ...shared, ...GET },
        PUT: { ...writes, input, ...write },
        POST: { ...writes, input, ...write },
        PATCH: { ...writes, input, ...PATCH },
        DELETE: { ...deletes, ...DELETE },
      };
    };
    const contentTypesProvided = { [provides.join()]: render };
    const short = { accepts: ["application/json"], handle: perform };
    const tables = [
      { contentTypesProvided },
      { contentTypesAccepted: table },
      { patchTypesAccepted: table },
      { deleteResource: perform },
    ];
    const definitions = [
      Object.assign(
        { ...all, input, patchInput: input, allowedMethods: ["GET", "PUT", "POST", "PATCH", "DELETE"] },
        ...tables,
      ),
      inBlocks(...tables),
      inBlocks({ provides, handle: render }, short, short, { handle: perform }),
    ];
    const services = definitions.flatMap((definition) =>
      ["folded", "unspecialised"].map((mode) => serviceFor([], definition, "constant", mode)),
    );
    for (const each of messages) {
      const [first, ...others] = await Promise.all(services.map((service) => answer(service, each)));
      statuses.add(first.status);
      for (const other of others) expect(other).toEqual(first);
    }
  };
  await fc.assert(
    fc.asyncProperty(entries, replies, fc.array(message, { minLength: 6, maxLength: 6 }), agree),
    fuzzing(200),
  );
  expect(statuses.size).toBeGreaterThan(15);
});
