import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { send } from "../harness/client.mjs";
import { median, print, printTable, progress, verdict, whole } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";
import { FORM_SHAPES, JSON_SHAPES, MULTIPART_SHAPES, UPLOAD_SHAPES, XML_SHAPES } from "../worst/bodies.mjs";
import { HEADER_SHAPES, PATH_SHAPES, QUERY_SHAPES } from "../worst/heads.mjs";
import { LIST_SHAPES } from "../worst/lists.mjs";

const MIB = 2 ** 20;
const FORM_DATA = "multipart/form-data; boundary=b";
const SERVER = { name: "worst", module: "worst/app.mjs", flags: ["--max-old-space-size=128"] };
const SCHEMAS = ["plain", "none", "strict", "bigint", "union", "tagged", "valibot", "arktype"];

/** These mean that a shape never reached its parser. */
const TURNED_AWAY = /^(404|405|414|431)|that limits\.(body|upload|parts) allows/;

/** Inflating ends before a schema sees anything, so gzip is sent against one schema only. */
function bodies(type, shapes, schemas, limit = MIB) {
  const plain = (body, schema) => {
    return {
      method: "PUT",
      path: `/body/${schema}`,
      headers: { "content-type": type },
      body: Buffer.from(body, "latin1"),
    };
  };
  const gzipped = (...args) => {
    const { headers, body, ...rest } = plain(...args);
    return { ...rest, headers: { ...headers, "content-encoding": "gzip" }, body: gzipSync(body) };
  };
  const renamed = Object.fromEntries(Object.entries(shapes).map(([name, make]) => [`${name}, gzipped`, make]));
  return [...casesOf(shapes, limit, plain, schemas), ...casesOf(renamed, limit, gzipped, schemas.slice(0, 1))];
}

/** Every shape against every schema. Each case can make its request at a share of the limit. */
function casesOf(shapes, limit, request, schemas = ["none"]) {
  return Object.entries(shapes).flatMap(([shape, make]) =>
    schemas.map((schema) => ({ shape, schema, at: (share) => request(make(Math.floor(share * limit)), schema) })),
  );
}

const decoders = (schemas) => ({
  json: bodies("application/json", JSON_SHAPES, schemas),
  xml: bodies("application/xml", XML_SHAPES, schemas),
  form: bodies("application/x-www-form-urlencoded", FORM_SHAPES, schemas),
  multipart: bodies(FORM_DATA, MULTIPART_SHAPES, schemas),
  query: casesOf(QUERY_SHAPES, 8170, (query, schema) => ({ path: `/query/${schema}?${query}` }), schemas),
});

/** The cases of each parser. The sizes of a head's parts leave room for the rest of it. */
export const PARSERS = {
  ...decoders(SCHEMAS),
  upload: bodies(FORM_DATA, UPLOAD_SHAPES, ["none"], 100 * MIB),
  path: casesOf(PATH_SHAPES, 8192, (path) => ({ path })),
  headers: casesOf(HEADER_SHAPES, 16_200, (request) => request),
  // In these two the time is the schema library's, and would hide that of the parsers.
  lists: Object.entries(LIST_SHAPES).flatMap(([schema, shapes]) =>
    bodies("application/json", shapes, [schema]).filter(({ shape }) => !shape.endsWith("gzipped")),
  ),
  recursive: Object.entries(decoders(["recursive"])).flatMap(([parser, cases]) =>
    cases.map((one) => ({ ...one, shape: `${parser}: ${one.shape}` })),
  ),
};

/** The median, over some rounds, of the longest block that a request causes. */
async function blockOf(server, { shape, schema, at }, share, rounds) {
  const request = at(share);
  const failure = (what) => new Error(`${what} for "${shape}" against the schema "${schema}".`);
  const blocks = [];
  while (blocks.length < rounds) {
    await server.ask("longestBlock");
    const response = await send(server.url, request).catch(({ code }) =>
      Promise.reject(failure(`No answer (${code})`)),
    );
    const status = response.statusCode;
    if (status >= 500 || TURNED_AWAY.test(`${status} ${await text(response)}`)) throw failure(`Status ${status}`);
    blocks.push(await server.ask("longestBlock"));
  }
  return median(blocks);
}

/** The case that comes nearest to its target, or goes furthest past it. */
async function worstOf(server, cases, rounds) {
  await server.ask("watchBlocks");
  const plain = {};
  const schemas = [...new Set(cases.map(({ schema }) => schema))];
  for (const one of decoders(schemas).json.filter(({ shape }) => shape === "plain")) {
    plain[one.schema] = await blockOf(server, one, 1, rounds);
  }
  const results = [];
  for (const one of cases) {
    const [tenth, full] = [await blockOf(server, one, 0.1, 1), await blockOf(server, one, 1, 1)];
    results.push({ ...one, tenth, full, plain: plain[one.schema], target: Math.max(5 * plain[one.schema], 250) });
  }
  // The greatest of many single readings is mostly noise, so the leader is measured again until one keeps its lead.
  const share = ({ tenth, full, target }) => Math.max(tenth, full) / target;
  for (;;) {
    const [leader] = results.sort((a, b) => share(b) - share(a));
    if (leader.isRepeated) return { ...leader, count: results.length, isMet: share(leader) <= 1 };
    leader.tenth = await blockOf(server, leader, 0.1, rounds);
    leader.full = await blockOf(server, leader, 1, rounds);
    leader.isRepeated = true;
  }
}

export async function worst({ parsers, rounds }) {
  const rows = [];
  for (const name of parsers) {
    progress(`worst: ${name}`);
    const found = await withServers([SERVER], ([server]) => worstOf(server, PARSERS[name], rounds));
    rows.push({
      parser: name,
      cases: found.count,
      "worst shape": found.shape,
      schema: found.schema,
      "at a tenth": whole(found.tenth),
      "at the limit": whole(found.full),
      "plain JSON": whole(found.plain),
      target: `${whole(found.target)}, ${verdict(found.isMet)}`,
    });
  }
  print("## The worst requests");
  print("The longest block of the event loop, in milliseconds of CPU time, under a 128 MiB heap.");
  printTable(rows);
}
