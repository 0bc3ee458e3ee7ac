import { HELLO, LIST, LIST_VERSION, NOT_FOUND, NOTE } from "./servers/data.mjs";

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

const DRAFT = { title: NOTE.title, text: NOTE.text, done: NOTE.done };

/** It writes what the note already says, which keeps its version, so that one If-Match holds for the whole run. */
function write(prefix, id, spare) {
  const request = {
    method: "PUT",
    path: `${prefix}/${id}`,
    numbers: [1, 200],
    headers: { ...ACCEPT, "content-type": "application/json", "if-match": TAG },
    body: JSON.stringify(DRAFT),
  };
  const change = varied(
    request,
    {},
    { path: `${prefix}/${spare}`, body: JSON.stringify({ ...DRAFT, title: "Changed" }) },
  );
  return {
    request,
    answer: { status: 204 },
    probes: [
      [varied(request, {}, { body: JSON.stringify({ ...DRAFT, title: "" }) }), { status: [400, 422] }],
      [change, { status: 204 }],
      [change, { status: 412 }],
    ],
  };
}

function page() {
  const request = { path: "/notes?size=50", headers: ACCEPT };
  return {
    request,
    answer: { status: 200, headers: JSON_TYPE, json: LIST.slice(0, 50) },
    probes: [[varied(request, {}, { path: "/notes?size=500" }), { status: 400 }]],
  };
}

function create() {
  const headers = { ...ACCEPT, "content-type": "application/json" };
  const request = { method: "POST", path: "/notes", headers, body: JSON.stringify(DRAFT) };
  return {
    request,
    answer: { status: 201, headers: { ...JSON_TYPE, location: `/notes/${NOTE.id}` }, json: NOTE },
    probes: [[varied(request, {}, { body: JSON.stringify({ ...DRAFT, title: "" }) }), { status: [400, 422] }]],
  };
}

export const NEXT_LINK = { link: /^<.*[?&]cursor=.*>; rel="next"$/ };

/** A member's request for something in a project, and probes which show that each level above it is asked. */
export function underProject(rest) {
  const request = { path: `/orgs/acme/projects/7/${rest}`, headers: { ...ACCEPT, authorization: "Bearer ann" } };
  const probes = [
    [varied(request, { authorization: "Bearer nobody" }), { status: 401 }],
    [varied(request, { authorization: "Bearer bob" }), { status: 404 }],
    [varied(request, {}, { path: `/orgs/acme/projects/8/${rest}` }), { status: 404 }],
  ];
  return { request, probes };
}

function tree() {
  const { request, probes } = underProject("notes?size=20");
  return {
    request,
    answer: { status: 200, headers: { ...JSON_TYPE, ...NEXT_LINK }, json: LIST.slice(0, 20) },
    probes: [...probes, [varied(request, {}, { path: `${request.path}&cursor=damaged` }), { status: 400 }]],
  };
}

const hello = {
  request: { path: "/hello", headers: ACCEPT },
  answer: { status: 200, headers: JSON_TYPE, json: HELLO },
  probes: [],
};

const BESIDE_FASTIFY = ["pointsman", "fastify", "fastify-deferred"];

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
 * show that a framework really does the work. `targets` are Pointsman's, as multiples of the fastest peer: with many
 * connections, and with one. `servers` lists those that take part, where not all do.
 */
export const WORKLOADS = [
  { name: "hello", work: "GET of a small JSON object", targets: [1.1, 1], ...hello },
  {
    name: "get",
    work: "a route parameter, a lookup, two types negotiated, ETag, Last-Modified and Vary",
    targets: [1.5, 1.15],
    ...read("/notes"),
  },
  {
    name: "get-async",
    work: "the same, with a lookup that returns a promise",
    targets: [1, 1],
    ...read("/async-notes"),
  },
  { name: "revalidate", work: "the same as get, with If-None-Match: 304", targets: [1.4, 1.15], ...revalidate() },
  {
    name: "put",
    work: "If-Match and a small JSON body checked by a schema: 204. Only Pointsman takes a lock",
    targets: [1.15, 1.1],
    ...write("/notes", NOTE.id, 1),
  },
  { name: "page", work: "`?size=50` checked, and 50 rows stripped by a schema", targets: [1.15, 1.05], ...page() },
  { name: "create", work: "POST of a checked body: 201, with a stripped body", targets: [1.15, 1.15], ...create() },
  {
    name: "missing",
    work: "the same as get, for a note that does not exist: 404, with a body",
    targets: [1.1, 1],
    request: { path: "/notes/0", headers: ACCEPT },
    answer: { status: 404, json: NOT_FOUND },
    probes: [],
  },
  {
    name: "tree",
    work: "a signed-in GET under two parents: 20 stripped rows, and a link to the next page. Fastify has a hook for each level",
    targets: [1.15, 1],
    servers: BESIDE_FASTIFY,
    ...tree(),
  },
  {
    name: "gzip",
    work: "a 43 KB JSON list, gzipped, with `reuseBodies`. The peers have no such cache, and compress every time",
    targets: [10, 10],
    ...list("/reused-list"),
  },
  {
    name: "gzip-fresh",
    work: "the same without `reuseBodies`, so that all but the floor compress every time",
    targets: [1, 1],
    ...list("/list"),
  },
  {
    name: "logged",
    work: "hello, with a request id and one line from pino for each response",
    targets: [1, 1],
    servers: [...BESIDE_FASTIFY, "release"],
    ...hello,
  },
  {
    name: "postgres",
    work: "put, on 200 rows of PostgreSQL in turn: the row is read, and then updated if it still has that version",
    targets: [1, 1],
    servers: [...BESIDE_FASTIFY, "release"],
    ...write("/rows", "{n}", 201),
  },
];
