// The floor: bare node:http, sending one workload's answer with no routing, negotiation or validation.
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { GZIP, HELLO, LIST, LIST_VERSION, NOTE } from "./data.mjs";
import { noteHeaders, tagOf } from "./tags.mjs";

function sending(body, extra) {
  const headers = { "content-type": "application/json", "content-length": Buffer.byteLength(body), ...extra };
  return (_req, res) => res.writeHead(200, headers).end(body);
}

const validators = noteHeaders(NOTE);
const notModified = { etag: validators.etag, vary: validators.vary };
const note = sending(JSON.stringify(NOTE), validators);
const list = sending(gzipSync(JSON.stringify(LIST), GZIP), {
  "content-encoding": "gzip",
  etag: tagOf(LIST_VERSION, "gzip"),
  vary: "Accept-Encoding",
});

const LISTENERS = {
  hello: sending(JSON.stringify(HELLO)),
  get: note,
  "get-async": note,
  revalidate: (_req, res) => res.writeHead(304, notModified).end(),
  put: (req, res) => req.resume().on("end", () => res.writeHead(204).end()),
  gzip: list,
  "gzip-fresh": list,
};

export function start(workload) {
  return { server: createServer(LISTENERS[workload]).listen(0, "127.0.0.1") };
}
