// The part of the host suite that takes one request: [name, definition, request, expected].
import { gzipSync } from "node:zlib";
import { etagFromBody } from "pointsman";
import { echoing, FORM_DATA, field, multipartOf, posting, rendering, spelt } from "../support/content.ts";
import { DELETE, full, GET, HEAD, never, OPTIONS, PUT } from "../support/samples.ts";

export const CASES = [
  ["GET", full, GET(), { json: { title: "Tea" }, headers: { etag: '"7"', vary: "Accept", "content-length": "27" } }],
  ["HEAD", full, HEAD(), { text: "", headers: { "content-length": "27" } }],
  ["304", full, GET({ "if-none-match": '"7"' }), { status: 304, text: "" }],
  ["OPTIONS", full, OPTIONS(), { status: 200, headers: { allow: /PATCH/ } }],
  ["DELETE", full, DELETE(), 204],
  ["412", full, PUT({ "if-match": '"6"' }), { json: { status: 412 } }],
  ["405 with an unread body", {}, PUT({}, "a".repeat(3_000_000)), 405],
  [
    "413",
    echoing({ limits: { body: 10 } }),
    posting("text/plain", "a".repeat(300_000), { "transfer-encoding": "chunked" }),
    413,
  ],
  ["500", { forbidden: never }, GET(), { json: { status: 500 } }],
  ["a POST with no body", full, { method: "POST" }, 204],
  [
    "a body of no declared length",
    echoing(),
    posting("application/json", '"é"', { "transfer-encoding": "chunked" }),
    { json: ["é"] },
  ],
  [
    "a compressed request body",
    echoing(),
    posting("text/plain", gzipSync("é"), { "content-encoding": "gzip" }),
    { json: ["é"] },
  ],
  [
    "an upload",
    echoing({}, ({ f }) => f.size),
    posting(FORM_DATA, multipartOf([field("f", "f"), Buffer.alloc(2_000_000)])),
    { json: [2_000_000] },
  ],
  ["a range", rendering(new Blob(["abc"])), GET({ range: "bytes=1-" }), { status: 206, text: "bc" }],
  ["an empty body", rendering(""), GET(), { status: 200, text: "", headers: { "content-length": "0" } }],
  [
    "a header in Latin-1 beside a body in UTF-8",
    rendering((ctx) => ctx.response.headers.set("x-a", "é") ?? "€"),
    GET(),
    { text: "€", headers: { "x-a": "é" } },
  ],
  [
    "a header that only HTTP/1 has",
    rendering((ctx) => ctx.response.headers.set("connection", "close") ?? "a"),
    GET(),
    { text: "a" },
  ],
  [
    "a header in Latin-1 beside a stream",
    rendering((ctx) => ctx.response.headers.set("x-a", "é") ?? new Blob(["€"])),
    GET(),
    { text: "€", headers: { "x-a": "é" } },
  ],
  [
    "a file name in Latin-1, set last",
    { ...full, finishRequest: (ctx) => ctx.response.headers.set("content-disposition", 'inline; filename="é"') },
    GET(),
    { status: 200, headers: { "content-disposition": 'inline; filename="é"' } },
  ],
  [
    "a promise of trailers",
    rendering((ctx) => ctx.response.headers.set("trailer", "x-sum") ?? "a"),
    GET(),
    { text: "a", headers: { trailer: undefined } },
  ],
  [
    "a body of no declared type or length, which a callback has read first",
    echoing({ isAuthorized: async (ctx) => (await ctx.request.bytes()).length === 3 }, (file) => file.text()),
    { method: "POST", headers: { "transfer-encoding": "chunked" }, body: "tea" },
    { json: ["tea"] },
  ],
  ["a bad escape", full, { path: "/%E9" }, 400],
  ["XML", echoing(), posting("application/xml", "<a><b>é</b></a>"), { json: [{ b: "é" }] }],
  ["a form", echoing(), posting("application/x-www-form-urlencoded", "a=%C3%A9"), { json: [{ a: "é" }] }],
  [
    "a small upload",
    echoing({}, spelt),
    posting(FORM_DATA, multipartOf([field("f", "é.txt"), "Content-Type: image/png", "tea"])),
    { json: [{ f: { name: "é.txt", type: "image/png", text: "tea" } }] },
  ],
  ["an ETag from the body", rendering("tea", { generateETag: etagFromBody }), GET(), { headers: { etag: /^"3-/ } }],
  [
    "a redirect",
    { resourceExists: () => false, previouslyExisted: true, movedPermanently: () => "/new" },
    GET(),
    { status: 301, headers: { location: "/new" } },
  ],
];
