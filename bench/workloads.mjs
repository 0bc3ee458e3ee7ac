import { HELLO, LIST, LIST_VERSION, NOTE } from "./servers/data.mjs";

const ACCEPT = { accept: "application/json, text/plain, */*" };
const TAG = `"${NOTE.version}"`;

/**
 * A request, and the answer that it must get. A header is expected as a string, a pattern, or `null` for none.
 * @typedef {{ method?: string, path: string, headers: Record<string, string>, body?: string }} Request
 * @typedef {{ status: number | number[], headers?: Record<string, string | RegExp | null>, json?: unknown }} Answer
 */

function varied(request, headers, rest) {
  return { ...request, headers: { ...request.headers, ...headers }, ...rest };
}

const JSON_TYPE = { "content-type": /^application\/json/, "content-encoding": null };

function read(prefix) {
  const request = { path: `${prefix}/${NOTE.id}`, headers: ACCEPT };
  const validators = { etag: TAG, "last-modified": new Date(NOTE.modified).toUTCString(), vary: /^accept$/i };
  return {
    request,
    answer: { status: 200, headers: { ...JSON_TYPE, ...validators }, json: NOTE },
    probes: [
      [varied(request, { accept: "text/html" }), { status: 200, headers: { "content-type": /^text\/html/ } }],
      [varied(request, { "if-none-match": '"0"' }), { status: 200, json: NOTE }],
      [varied(request, { "if-none-match": TAG }), { status: 304 }],
      [varied(request, {}, { path: `${prefix}/0` }), { status: 404 }],
    ],
  };
}

function revalidate() {
  const { request, probes } = read("/notes");
  return {
    request: varied(request, { "if-none-match": TAG }),
    answer: { status: 304, headers: { etag: TAG, vary: /^accept$/i } },
    probes,
  };
}

/** It writes what the note already says, which keeps its version, so that one If-Match holds for the whole run. */
function write() {
  const draft = { title: NOTE.title, text: NOTE.text, done: NOTE.done };
  const request = {
    method: "PUT",
    path: `/notes/${NOTE.id}`,
    headers: { ...ACCEPT, "content-type": "application/json", "if-match": TAG },
    body: JSON.stringify(draft),
  };
  const change = varied(request, {}, { path: "/notes/1", body: JSON.stringify({ ...draft, title: "Changed" }) });
  return {
    request,
    answer: { status: 204 },
    probes: [
      [varied(request, {}, { body: JSON.stringify({ ...draft, title: "" }) }), { status: [400, 422] }],
      [change, { status: 204 }],
      [change, { status: 412 }],
    ],
  };
}

function list(path) {
  const request = { path, headers: { ...ACCEPT, "accept-encoding": "gzip" } };
  const etag = new RegExp(`^"${LIST_VERSION}\\b`);
  const headers = { ...JSON_TYPE, "content-encoding": "gzip", etag, vary: /^accept-encoding$/i };
  return {
    request,
    answer: { status: 200, headers, json: LIST },
    probes: [[varied(request, { "accept-encoding": "identity" }), { status: 200, headers: JSON_TYPE, json: LIST }]],
  };
}

/**
 * `request` is what wrk sends, and `answer` what every server must give. `probes` are further pairs of the two, which
 * show that a framework really does the work. `target` is Pointsman's, as a multiple of the faster peer.
 */
export const WORKLOADS = [
  {
    name: "hello",
    work: "GET of a small JSON object",
    target: 1,
    request: { path: "/hello", headers: ACCEPT },
    answer: { status: 200, headers: JSON_TYPE, json: HELLO },
    probes: [],
  },
  {
    name: "get",
    work: "a route parameter, a lookup, two types negotiated, ETag, Last-Modified and Vary",
    target: 1.2,
    ...read("/notes"),
  },
  { name: "get-async", work: "the same, with a lookup that returns a promise", target: 1, ...read("/async-notes") },
  { name: "revalidate", work: "the same as get, with If-None-Match: 304", target: 1.25, ...revalidate() },
  {
    name: "put",
    work: "If-Match and a small JSON body checked by a schema: 204. Only Pointsman takes a lock",
    target: 1,
    ...write(),
  },
  {
    name: "gzip",
    work: "a 43 KB JSON list, gzipped, with `reuseBodies`. The peers have no such cache, and compress every time",
    target: 10,
    ...list("/reused-list"),
  },
  {
    name: "gzip-fresh",
    work: "the same without `reuseBodies`, so that all but the floor compress every time",
    target: 1,
    ...list("/list"),
  },
];
