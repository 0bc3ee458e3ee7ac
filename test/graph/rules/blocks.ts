import { challenge, created, halt, mergePatch, ok, optionalAuth, postCreate, redirectTo, updated } from "pointsman";
import { expect } from "vitest";
import { z } from "zod";
import { DELETE, GET, HEAD, never, OPTIONS, PATCH, POST, PUT } from "../../support/rules.ts";

const Note = z.object({ title: z.string(), text: z.string().optional() });
const row = { title: "Tea", text: "Green", owner: 1, version: 1 };
const signedIn = (ctx) => ({ ann: { id: 1 }, bob: { id: 2 } })[ctx.request.headers.get("authorization")];
const [ann, bob] = [{ authorization: "ann" }, { authorization: "bob" }];
const save = (ctx) => updated({ ...ctx.input, owner: 1, version: 2 });
const read = { handle: (ctx) => ctx.entity };
const found = { resourceExists: () => row, generateETag: (ctx) => ctx.entity.version, output: Note };
const note = {
  ...found,
  isAuthorized: optionalAuth(signedIn),
  GET: read,
  PUT: {
    isAuthorized: signedIn,
    entityForbidden: (ctx) => ctx.entity.owner !== ctx.principal.id,
    input: Note,
    handle: save,
  },
  PATCH: mergePatch,
  DELETE: { isAuthorized: signedIn, handle: (ctx) => ctx.entity },
};
const shown = { title: "Tea", text: "Green" };
const QUERY = (json, headers = {}) => ({ method: "QUERY", headers, json });
const search = {
  generateETag: 1,
  lastModified: new Date(0),
  transaction: never,
  QUERY: { input: z.array(z.number()), handle: (ctx) => ctx.input },
};
const writing = (block, get = {}) => ({
  ...found,
  GET: { ...read, ...get },
  PUT: { input: Note, handle: save, ...block },
});

export default [
  [
    "GET's block is stripped by the resource's output",
    note,
    GET(),
    { json: shown, headers: { vary: "Authorization" } },
  ],
  ["GET's block serves HEAD", note, HEAD(), { status: 200, text: "", headers: { etag: '"1"' } }],
  ["a bad token is 401 where a token is optional", note, GET({ authorization: "eve" }), 401],
  [
    "a guard that halts with 401 can be optional",
    { isAuthorized: optionalAuth(() => halt(401)), GET: { handle: (ctx) => [ctx.principal] } },
    GET(),
    { json: [null] },
  ],
  ["a guard's 403 is never optional", { isAuthorized: optionalAuth(() => halt(403)) }, GET(), 403],
  [
    "a challenge is quoted",
    { isAuthorized: challenge("Token", { realm: 'a "b" \\' }) },
    GET(),
    { status: 401, headers: { "www-authenticate": 'Token realm="a \\"b\\" \\\\"' } },
  ],
  [
    "a challenge needs no parameter",
    { isAuthorized: () => challenge("Token") },
    GET(),
    { headers: { "www-authenticate": "Token" } },
  ],
  ["blocks make Allow", note, POST(), { status: 405, headers: { allow: "GET, HEAD, PUT, PATCH, DELETE, OPTIONS" } }],
  [
    "a block adds to allowedMethods",
    { allowedMethods: () => ["GET"], POST: { handle() {} } },
    OPTIONS(),
    { headers: { allow: "GET, HEAD, POST, OPTIONS" } },
  ],
  [
    "OPTIONS passes only the resource's guards",
    note,
    OPTIONS(),
    { status: 200, headers: { "accept-patch": "application/merge-patch+json, application/json" } },
  ],
  ["a block has its own isAuthorized", note, PUT(), 401],
  ["and its own entityForbidden", note, PUT(bob), 403],
  ["forbidden adds up", { forbidden: () => true, GET: { forbidden: false, ...read } }, GET(), 403],
  ["entityForbidden adds up", { entityForbidden: () => false, GET: { entityForbidden: true, ...read } }, GET(), 403],
  ["a string from handle is JSON", { GET: { handle: () => "tea" } }, GET(), { text: '"tea"' }],
  [
    "a string for a text type is text",
    { GET: { provides: ["text/plain"], handle: () => "tea" } },
    GET(),
    { text: "tea" },
  ],
  [
    "GET's query is not POST's",
    { GET: { query: z.object({ n: z.number() }), ...read }, POST: { handle() {} } },
    POST(),
    204,
  ],
  [
    "an action decodes nothing",
    { POST: { handle: async (ctx) => ok([ctx.input, await ctx.request.text()]) } },
    { method: "POST", body: "{" },
    { json: [null, "{"] },
  ],
  ["false from an action is 422", { PUT: { handle: () => false } }, PUT(), 422],
  [
    "another site's form does not run an action",
    { POST: { handle: never } },
    { method: "POST", headers: { "content-type": "text/plain", "sec-fetch-site": "cross-site" } },
    403,
  ],
  ["with no output, plain data is not sent", { POST: { handle: () => row } }, POST(), { status: 204, text: "" }],
  ["DELETE's data is stripped", note, DELETE(ann), { status: 200, json: shown }],
  [
    "POST's data is stripped beside GET",
    { ...found, GET: read, POST: { handle: () => created("/1", row) } },
    POST(),
    { status: 201, json: shown },
  ],
  [
    "so is the body of a halt",
    { ...found, POST: { handle: (ctx) => Object.assign(ctx.response, { body: row }) && halt(200) } },
    POST(),
    { json: shown },
  ],
  ["a block may use postAction beside handle", { POST: { postAction: postCreate(["1"]), handle() {} } }, POST(), 201],
  [
    "a block may leave the work to the resource",
    { deleteResource() {}, DELETE: { isAuthorized: signedIn } },
    DELETE(),
    401,
  ],
  [
    "a block may stand beside the tables",
    { allowedMethods: ["POST"], contentTypesAccepted: { "*/*": () => ok(1) }, PUT: { handle: never } },
    POST(),
    { json: 1 },
  ],
  [
    "DELETE may have input",
    { DELETE: { input: Note, handle: (ctx) => ok(ctx.input) } },
    { ...PUT(), method: "DELETE" },
    { json: { title: "Coffee" } },
  ],
  ["which is checked", { DELETE: { input: Note, handle: never } }, DELETE(), 422],
  [
    "DELETE has only its own isConflict",
    { isConflict: never, input: Note, PUT: { handle: never }, DELETE: { isConflict: true, handle: never } },
    DELETE(),
    409,
  ],
  ["PUT in a block creates nothing", { resourceExists: false, PUT: { handle: never } }, PUT(), 404],
  ["unless that is written", { resourceExists: false, PUT: { allowMissingPut: true, handle() {} } }, PUT(), 201],

  ["updated renders as GET does", note, PUT(ann), { json: { title: "Coffee" }, headers: { etag: '"2"' } }],
  [
    "with GET's query parsed from nothing",
    writing({}, { query: z.object({ n: z.number().default(3) }), output: z.any(), handle: (ctx) => ctx.query }),
    { ...PUT(), path: "/?n=9" },
    { json: { n: 3 } },
  ],
  ["and no body where that cannot be done", writing({}, { query: z.object({ n: z.number() }) }), PUT(), 204],
  [
    "with GET's principal",
    writing({ isAuthorized: true }, { isAuthorized: signedIn, output: z.any(), handle: (ctx) => ctx.principal }),
    PUT(bob),
    { json: { id: 2 } },
  ],
  [
    "a caller whom GET does not admit gets no body",
    writing({}, { isAuthorized: signedIn }),
    PUT(),
    { status: 204, headers: { etag: undefined } },
  ],
  [
    "nor one whom GET bars from the new entity",
    writing({}, { entityForbidden: (ctx) => ctx.entity.version > 1 }),
    PUT(),
    204,
  ],
  ["nor one at whom GET halts", writing({}, { forbidden: () => halt(403) }), PUT(), 204],
  [
    "a write provides what GET does",
    writing({}, { provides: ["application/json", "application/xml"] }),
    PUT({ accept: "application/xml" }),
    { text: expect.stringContaining("<title>Coffee") },
  ],
  [
    "updated keeps to GET's types, whatever the write provides",
    writing({ provides: ["text/html"] }),
    PUT({ accept: "text/html" }),
    { json: { title: "Coffee" } },
  ],
  [
    "updated may say where the entity now is",
    writing({ handle: (ctx) => updated(ctx.entity, { location: "/new" }) }),
    PUT(),
    { status: 200, headers: { location: "/new", "content-location": "/new" } },
  ],

  [
    "a merge patch changes and removes",
    note,
    PATCH(ann, { title: "Chai", text: null, owner: 2 }),
    { json: { title: "Chai" } },
  ],
  ["a merge patch keeps what it does not name", note, PATCH(ann), { json: { title: "Coffee", text: "Green" } }],
  ["a merge patch must leave a valid whole", note, PATCH(ann, { title: null }), 422],
  ["a merge patch passes PUT's guards", note, PATCH(bob), 403],
  ["and GET's", { ...writing({}, { isAuthorized: signedIn }), PATCH: mergePatch }, PATCH(), 401],
  [
    "a merge patch never creates",
    { ...writing({ allowMissingPut: true }), resourceExists: false, PATCH: mergePatch },
    PATCH(),
    404,
  ],

  ["QUERY is a read with a body", search, QUERY([1]), { status: 200, json: [1], headers: { etag: /^"1~query=/ } }],
  ["QUERY's body is checked", search, QUERY(["a"]), 422],
  [
    "QUERY's 415 names its types",
    search,
    QUERY([], { "content-type": "a/b" }),
    { status: 415, headers: { "accept-query": "application/json" } },
  ],
  ["so does OPTIONS", search, OPTIONS(), { headers: { "accept-query": "application/json", allow: "QUERY, OPTIONS" } }],
  ["a date does not make QUERY 304", search, QUERY([1], { "if-modified-since": new Date().toUTCString() }), 200],
  ["QUERY needs a block", {}, QUERY([]), 405],
  [
    "an extension method takes POST's path",
    { input: Note, POST: { handle: never }, extensionMethods: { PURGE: { handle: () => ok(1) } } },
    { method: "PURGE" },
    { json: 1 },
  ],

  [
    "a write's block can say how its reply is cached",
    { cacheControl: "max-age=60", POST: { cacheControl: "no-store", handle: () => ok(1) } },
    POST(),
    { json: 1, headers: { "cache-control": "no-store" } },
  ],
  [
    "but the resource's cacheControl is not for a reply",
    { cacheControl: "max-age=60", POST: { handle: () => ok(1) } },
    POST(),
    { json: 1, headers: { "cache-control": undefined } },
  ],

  [
    "redirectTo is 307",
    redirectTo((ctx) => `/new/${ctx.params.id}`),
    { method: "PURGE", path: "/items/1" },
    { status: 307, headers: { location: "/new/1" } },
  ],
  [
    "or 308, for GET too",
    redirectTo("/new", { permanent: true }),
    GET(),
    { status: 308, headers: { location: "/new" } },
  ],
];
