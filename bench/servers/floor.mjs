// The floor: bare node:http, sending one workload's answer with no routing, negotiation or validation.
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { GZIP, HELLO, LIST, LIST_VERSION, NOT_FOUND, NOTE } from "./data.mjs";
import { noteHeaders, tagOf } from "./tags.mjs";

function sending(body, extra, status = 200) {
  const headers = { "content-type": "application/json", "content-length": Buffer.byteLength(body), ...extra };
  return (_req, res) => res.writeHead(status, headers).end(body);
}

const validators = noteHeaders(NOTE);
const notModified = { etag: validators.etag, vary: validators.vary };
const note = sending(JSON.stringify(NOTE), validators);
const list = sending(gzipSync(JSON.stringify(LIST), GZIP), {
  "content-encoding": "gzip",
  etag: tagOf(LIST_VERSION, "gzip"),
  vary: "Accept-Encoding",
});

const made = sending(JSON.stringify(NOTE), { location: `/notes/${NOTE.id}` }, 201);

const LISTENERS = {
  hello: sending(JSON.stringify(HELLO)),
  get: note,
  "get-async": note,
  revalidate: (_req, res) => res.writeHead(304, notModified).end(),
  put: (req, res) => req.resume().on("end", () => res.writeHead(204).end()),
  page: sending(JSON.stringify(LIST.slice(0, 50))),
  create: (req, res) => req.resume().on("end", () => made(req, res)),
  missing: sending(JSON.stringify(NOT_FOUND), {}, 404),
  gzip: list,
  "gzip-fresh": list,
};

export function start(workload) {
  return { server: createServer(LISTENERS[workload]).listen(0, "127.0.0.1") };
}
