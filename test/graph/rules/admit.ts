import { expect } from "vitest";
import { z } from "zod";
import { DELETE, full, GET, never, OPTIONS, PATCH, POST, PUT, plain } from "../../support/rules.ts";

const detail = (status, pattern) => ({ status, json: { status, detail: expect.stringMatching(pattern) } });
const typed = {
  params: z.object({ id: z.number().int() }),
  query: z.object({ all: z.boolean().default(false), tag: z.array(z.string()).default([]) }),
  headers: z.object({ "X-Count": z.number().optional(), "x-list": z.array(z.number()).optional() }),
  contentTypesProvided: { "application/json": (ctx) => [ctx.params, ctx.query, ctx.headers] },
};
const cors = { ...full, cors: { origins: ["https://app.test"] }, isAuthorized: false };
const preflight = OPTIONS({ origin: "https://app.test", "access-control-request-method": "PUT" });

const FORM = "application/x-www-form-urlencoded";
const submitted = (headers, body = "") => ({ method: "POST", headers: { "content-type": FORM, ...headers }, body });
const foreign = { origin: "https://other.test", "sec-fetch-site": "cross-site", "sec-fetch-mode": "navigate" };
const part = { "content-range": "bytes 5-9/10" };

export default [
  [
    "throttled is asked before anything about the request",
    { throttled: 7, allowedMethods: never },
    { method: "MKCOL" },
    { status: 429, headers: { "retry-after": "7" } },
  ],
  [
    "sameOrigin refuses any write from another origin",
    { ...full, sameOrigin: true },
    PUT({ "sec-fetch-site": "same-site" }),
    403,
  ],
  ["but no read", { ...full, sameOrigin: true }, GET(foreign), 200],
  ["nor an origin that cors names", { ...full, sameOrigin: true, cors: { origins: () => true } }, PUT(foreign), 204],
  ["sameOrigin: false lets a form through", { ...full, sameOrigin: false }, submitted(foreign), 204],
  [
    "a required Idempotency-Key is 400 where it is missing",
    { ...full, idempotency: { required: true } },
    POST(),
    detail(400, /Idempotency-Key/),
  ],
  ["but not on a read", { ...full, idempotency: { required: true } }, GET(), 200],
  ["two keys are 400", { ...full, idempotency: true }, POST({ "idempotency-key": "a, b" }), 400],
  [
    "a resource that only upgrades is 426",
    { GET: { upgrade: never } },
    GET(),
    { status: 426, headers: { upgrade: "websocket" } },
  ],
  ["another site's empty form does not reach a JSON acceptor", full, submitted(foreign), detail(403, /cors/)],
  ["nor does its filled one", full, submitted({ ...foreign, "content-type": "text/plain" }, "a=1"), 403],
  ["nor that of a browser that sends only Origin", full, submitted({ origin: "https://other.test" }), 403],
  ["nor where cors names no origin", { ...full, cors: { origins: "*" } }, submitted(foreign), 403],
  ["an origin that cors names may send one", { ...full, cors: { origins: [foreign.origin] } }, submitted(foreign), 204],
  [
    "a script may call a public API with an empty POST of any type",
    { ...full, cors: { origins: "*" } },
    submitted({ ...foreign, "sec-fetch-mode": "cors" }),
    204,
  ],
  ["so may a client that is no browser", full, submitted({}), 204],
  ["and the resource's own page", full, submitted({ "sec-fetch-site": "same-origin" }), 204],
  [
    "a resource that takes forms takes them",
    { ...full, contentTypesAccepted: { [FORM]() {} } },
    submitted(foreign),
    204,
  ],
  ["a partial PUT is 400", full, PUT(part), detail(400, /Content-Range/)],
  ["a range that is the whole is not partial", full, PUT({ "content-range": "bytes 0-17/18" }), 204],
  ["a resource may read Content-Range itself", { ...full, validContentHeaders: () => true }, PUT(part), 204],
  [
    "an unavailable service is 503, and nothing else is asked",
    { serviceAvailable: false, allowedMethods: never },
    GET(),
    503,
  ],
  ["a method that HTTP does not define is 501", plain, { method: "MKCOL" }, 501],
  ["TRACE is known, so it is 405", plain, { method: "TRACE" }, 405],
  [
    "a URI over the limit is 414, naming the limit",
    { ...plain, limits: { uri: 10 } },
    { path: "/?q=1234567" },
    detail(414, /limits\.uri/),
  ],
  ["a URI at the limit is served", { ...plain, limits: { uri: 10 } }, { path: "/?q=123456" }, 200],
  [
    "uriTooLong takes the limit's place",
    { ...plain, limits: { uri: 1 }, uriTooLong: () => false },
    { path: "/?q" },
    200,
  ],
  [
    "a preflight is answered before authentication",
    cors,
    preflight,
    { status: 204, headers: { "access-control-allow-methods": /PUT/ } },
  ],
  ["OPTIONS that is no preflight is authenticated", cors, OPTIONS({ origin: "https://app.test" }), 401],
  [
    "405 lists what is allowed, HEAD and OPTIONS included",
    plain,
    DELETE(),
    { status: 405, headers: { allow: "GET, HEAD, OPTIONS" } },
  ],
  [
    "a callback may decide the methods",
    { ...full, allowedMethods: async () => ["PUT"] },
    GET(),
    { status: 405, headers: { allow: "PUT, OPTIONS" } },
  ],
  ["a callback that allows what nothing performs is 500", { allowedMethods: () => ["DELETE"] }, DELETE(), 500],
  [
    "params, query and headers are coerced for their schemas",
    typed,
    { path: "/items/5?all&tag=007", headers: { "x-count": "2", "x-list": "1, 2" } },
    { json: [{ id: 5 }, { all: true, tag: ["007"] }, { "X-Count": 2, "x-list": [1, 2] }] },
  ],
  [
    "400 lists the faults of all three",
    { ...typed, malformedRequest: never },
    { path: "/items/x?all=maybe", headers: { "x-count": "y" } },
    {
      status: 400,
      json: {
        errors: [
          { in: "params", pointer: "/id" },
          { in: "query", pointer: "/all" },
          { in: "headers", pointer: "/X-Count" },
        ],
      },
    },
  ],
  ["a malformed request is 400 before it is 401", { malformedRequest: true, isAuthorized: never }, GET(), 400],
  ...[false, null, undefined].map((answer) => [
    `isAuthorized's ${answer} is 401 with Bearer`,
    { isAuthorized: () => answer },
    GET(),
    { status: 401, headers: { "www-authenticate": "Bearer" } },
  ]),
  ...["Basic", 'Token realm="a, b", error="x"'].map((challenge) => [
    `the challenge ${challenge} is sent with 401`,
    { isAuthorized: challenge },
    GET(),
    { status: 401, headers: { "www-authenticate": challenge } },
  ]),
  ...["alice", "Bearer abc123", "", 0, 7, [], new Error("no")].map((answer) => [
    `isAuthorized's ${typeof answer} "${answer}" admits nobody`,
    { ...plain, isAuthorized: () => answer },
    GET(),
    { status: 500, headers: { "www-authenticate": undefined } },
  ]),
  ["a barred client is 403", { forbidden: true, rateLimited: never }, GET(), 403],
  ...[undefined, null, 0, "no"].map((answer) => [
    `forbidden fails closed on ${answer}`,
    { ...plain, forbidden: () => answer },
    GET(),
    500,
  ]),
  ["rateLimited's true is 429", { rateLimited: true }, GET(), { status: 429, headers: { "retry-after": undefined } }],
  [
    "Retry-After is rounded up to whole seconds",
    { rateLimited: 0.2 },
    GET(),
    { status: 429, headers: { "retry-after": "1" } },
  ],
  [
    "Retry-After may be a date",
    { rateLimited: new Date(0) },
    GET(),
    { headers: { "retry-after": "Thu, 01 Jan 1970 00:00:00 GMT" } },
  ],
  ["no seconds to wait is no limit", { ...plain, rateLimited: 0 }, GET(), 200],
  ["content headers that are not understood are 501", { ...full, validContentHeaders: false }, PUT(), 501],
  ["knownContentType's false is 415", { ...full, knownContentType: false }, PUT(), 415],
  [
    "415 says what is accepted",
    full,
    PUT({ "content-type": "text/csv" }),
    { ...detail(415, /text\/csv/), headers: { accept: "application/json" } },
  ],
  [
    "415 for PATCH says so in Accept-Patch",
    full,
    PATCH({ "content-type": "text/csv" }),
    { status: 415, headers: { "accept-patch": "application/json", accept: undefined } },
  ],
  ["content with no type is 415", full, { method: "POST", body: "{}" }, detail(415, /no Content-Type/)],
  ["a malformed type is 415", full, PUT({ "content-type": "json" }), 415],
  [
    "a type matches in any case, past a malformed parameter",
    full,
    PUT({ "content-type": 'APPLICATION/Json;; x; Charset="UTF-8"' }),
    204,
  ],
  ["a POST with no content has no type to refuse", full, { method: "POST" }, 204],
  [
    "nor has one whose chunks turn out to be none",
    full,
    { method: "POST", headers: { "transfer-encoding": "chunked" } },
    204,
  ],
  [
    "an unknown charset is 415 before the upload",
    full,
    PUT({ "content-type": "application/json; charset=x", expect: "100-continue" }),
    { status: 415, continued: false },
  ],
  [
    "an unknown coding is 415 with Accept-Encoding",
    full,
    POST({ "content-encoding": "lz9" }),
    { status: 415, headers: { "accept-encoding": /gzip/ } },
  ],
  ["validEntityLength's false is 413", { ...full, validEntityLength: false }, PUT(), 413],
  [
    "a length over the limit is 413 before the upload, and closes",
    { ...full, limits: { body: 5 } },
    PUT({ expect: "100-continue" }),
    { ...detail(413, /limits\.body/), continued: false, headers: { connection: "close" } },
  ],
  [
    "100 Continue is sent once the content is wanted",
    full,
    PUT({ expect: "100-continue" }),
    { status: 204, continued: true },
  ],
  ["any other expectation is 417", full, PUT({ expect: "tea" }), 417],
  [
    "OPTIONS ends before the entity is looked for",
    { ...full, resourceExists: never, options: { DAV: 1 } },
    OPTIONS(),
    {
      status: 200,
      headers: {
        allow: "GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS",
        "accept-patch": "application/json",
        dav: "1",
        "content-length": "0",
        "content-type": undefined,
      },
    },
  ],
];
