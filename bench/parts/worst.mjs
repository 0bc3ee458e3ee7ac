import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";
import { send } from "../harness/client.mjs";
import { median, print, printTable, progress, verdict, whole } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";
import { FORM_SHAPES, JSON_SHAPES, MULTIPART_SHAPES, UPLOAD_SHAPES, XML_SHAPES } from "../worst/bodies.mjs";
import { HEADER_SHAPES, PATH_SHAPES, QUERY_SHAPES } from "../worst/heads.mjs";

const MIB = 2 ** 20;
const SERVER = { name: "worst", module: "worst/app.mjs", flags: ["--max-old-space-size=128"] };
const SCHEMAS = ["none", "plain", "strict", "bigint", "union", "tagged", "recursive", "valibot", "arktype"];

/** These mean that a shape never reached its parser. */
const TURNED_AWAY = /^(404|405|414|431)|that limits\.(body|upload|parts) allows/;

function bodies(type, shapes, more) {
  function request(body, schema, coding) {
    const bytes = Buffer.from(body, "latin1");
    const headers = { "content-type": type, "content-encoding": coding };
    return { method: "PUT", path: `/body/${schema}`, headers, body: coding === "gzip" ? gzipSync(bytes) : bytes };
  }
  return { shapes, limit: MIB, schemas: SCHEMAS, codings: ["identity", "gzip"], request, ...more };
}

export const PARSERS = {
  json: bodies("application/json", JSON_SHAPES),
  xml: bodies("application/xml", XML_SHAPES),
  form: bodies("application/x-www-form-urlencoded", FORM_SHAPES),
  multipart: bodies("multipart/form-data; boundary=b", MULTIPART_SHAPES),
  upload: bodies("multipart/form-data; boundary=b", UPLOAD_SHAPES, { limit: 100 * MIB, schemas: ["none"] }),
  query: {
    shapes: QUERY_SHAPES,
    limit: 8170,
    schemas: SCHEMAS,
    request: (query, schema) => ({ path: `/query/${schema}?${query}` }),
  },
  path: { shapes: PATH_SHAPES, limit: 8192, request: (path) => ({ path }) },
  headers: { shapes: HEADER_SHAPES, limit: 16_200, request: (request) => request },
};

/** Every shape against every schema. Each can make its request at a share of the limit. */
export function casesOf({ shapes, limit, schemas = ["none"], codings = ["identity"], request }) {
  return Object.entries(shapes).flatMap(([shape, make]) =>
    schemas.flatMap((schema) =>
      codings.map((coding) => ({
        shape: coding === "gzip" ? `${shape}, gzipped` : shape,
        schema,
        at: (share) => request(make(Math.floor(share * limit)), schema, coding),
      })),
    ),
  );
}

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
async function worstOf(server, parser, rounds) {
  await server.ask("watchBlocks");
  const plain = {};
  for (const one of casesOf({ ...PARSERS.json, shapes: { plain: JSON_SHAPES.plain }, codings: undefined })) {
    plain[one.schema] = await blockOf(server, one, 1, rounds);
  }
  const results = [];
  for (const one of casesOf(parser)) {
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
