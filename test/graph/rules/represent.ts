import { halt } from "pointsman";
import { EARLIER, full, GET, HEAD, MODIFIED, never, PUT, plain } from "../../support/rules.ts";

const cached = { ...full, cacheControl: "max-age=5", expires: new Date(0) };
const cacheFields = { "cache-control": "max-age=5", expires: "Thu, 01 Jan 1970 00:00:00 GMT" };
const uncached = { "cache-control": undefined, expires: undefined };
const rendering = (render, more) => ({ ...cached, contentTypesProvided: { "text/plain": render }, ...more });
const bytes = rendering(Buffer.from("0123456789"));

export default [
  ["200 has the cache headers", cached, GET(), { status: 200, headers: cacheFields }],
  ["a write has none", cached, PUT(), { status: 204, headers: uncached }],
  [
    "an error has none, and no validator",
    rendering(never),
    GET(),
    { status: 500, headers: { ...uncached, etag: undefined } },
  ],
  [
    "HEAD has the headers of GET",
    rendering("thé"),
    HEAD(),
    { text: "", headers: { ...cacheFields, "content-length": "4", "content-type": "text/plain; charset=utf-8" } },
  ],
  [
    "304 has them too, and renders nothing",
    rendering(never),
    GET({ "if-none-match": 'W/"7"' }),
    { status: 304, headers: { ...cacheFields, etag: '"7"', "content-type": undefined, "content-length": undefined } },
  ],
  ["no-cache does not prevent a 304", full, HEAD({ "if-modified-since": MODIFIED, "cache-control": "no-cache" }), 304],
  ["an earlier date gets the body", full, GET({ "if-modified-since": EARLIER }), 200],
  ["another variant's tag gets the body", full, GET({ "if-none-match": '"7"', accept: "application/xml" }), 200],
  [
    "a list of choices is 300",
    rendering("a, b", { multipleChoices: true }),
    GET(),
    { status: 300, text: "a, b", headers: cacheFields },
  ],
  ["with nothing provided, GET is 204", {}, GET({ accept: "text/html, */*;q=0.1" }), 204],
  ["or 406 for a client that insists on a type", {}, HEAD({ accept: "text/html" }), 406],
  ["a renderer that returns nothing is 500", rendering(() => {}), GET(), 500],
  ["a renderer may halt", rendering(() => halt(204)), GET(), { status: 204, headers: { "content-type": undefined } }],
  [
    "a leftover Content-Encoding does not describe the problem",
    rendering((ctx) => ctx.response.headers.set("content-encoding", "gzip") ?? halt(410)),
    GET(),
    { json: { status: 410 }, headers: { "content-encoding": undefined } },
  ],
  [
    "a wrong Content-Length is corrected",
    rendering("tea", { finishRequest: (ctx) => ctx.response.headers.set("content-length", 1) }),
    GET(),
    { text: "tea" },
  ],
  [
    "a range of bytes is 206",
    bytes,
    GET({ range: "bytes=-3" }),
    { status: 206, text: "789", headers: { ...cacheFields, "content-range": "bytes 7-9/10", etag: '"7"' } },
  ],
  [
    "a range beyond them is 416",
    bytes,
    GET({ range: "bytes=10-" }),
    { status: 416, headers: { ...uncached, "content-range": "bytes */10" } },
  ],
  [
    "HEAD ignores Range",
    bytes,
    HEAD({ range: "bytes=0-1" }),
    { status: 200, headers: { "accept-ranges": "bytes", "content-length": "10" } },
  ],
  [
    "a string serves no ranges",
    plain,
    GET({ range: "bytes=0-1" }),
    { status: 200, headers: { "accept-ranges": undefined } },
  ],
  ...[
    ['"7"', 206],
    [MODIFIED, 206],
    ['"6"', 200],
    ['W/"7"', 200],
    [EARLIER, 200],
    ["junk", 200],
  ].map(([value, status]) => [
    `If-Range: ${value} gives ${status}`,
    bytes,
    GET({ range: "bytes=0-1", "if-range": value }),
    status,
  ]),
];
