// Hono with no middleware on its reads, which keeps them on the quick path of @hono/node-server.
import { gzipSync } from "node:zlib";
import { serve } from "@hono/node-server";
import { zValidator } from "@hono/zod-validator";
import { Hono } from "hono";
import { accepts } from "hono/accepts";
import {
  addRow,
  findNote,
  findNoteAsync,
  firstRows,
  GZIP,
  HELLO,
  LIST,
  LIST_VERSION,
  NOT_FOUND,
  notePage,
  replaceNote,
} from "./data.mjs";
import { Draft, Note, Notes, TextPaging } from "./schemas.mjs";
import { isStale, names, noteHeaders, TYPES, tagOf } from "./tags.mjs";

const MEDIA_TYPE = { header: "Accept", supports: TYPES, default: TYPES[0] };
const CODING = { header: "Accept-Encoding", supports: ["gzip"], default: "identity" };

function sendNote(c, note) {
  const type = accepts(c, MEDIA_TYPE);
  if (note === undefined) return c.json(NOT_FOUND, 404);
  const headers = noteHeaders(note, type);
  if (names(c.req.header("if-none-match"), headers.etag)) return c.body(null, 304, headers);
  return type === "text/html" ? c.html(notePage(note), 200, headers) : c.json(note, 200, headers);
}

function putNote(c) {
  const note = findNote(c.req.param("id"));
  if (note === undefined) return c.notFound();
  if (isStale(c.req.header("if-match"), note)) return c.body(null, 412);
  replaceNote(note, c.req.valid("json"));
  return c.body(null, 204);
}

/** hono/compress cannot be given a level, and would work harder than the others. */
function sendList(c) {
  const headers = { etag: tagOf(LIST_VERSION), vary: "Accept-Encoding" };
  if (accepts(c, CODING) !== "gzip") return c.json(LIST, 200, headers);
  const body = gzipSync(JSON.stringify(LIST), GZIP);
  return c.body(body, 200, { ...headers, "content-type": "application/json", "content-encoding": "gzip" });
}

function addNote(c) {
  const row = addRow(c.req.valid("json"));
  return c.json(Note.parse(row), 201, { location: `/notes/${row.id}` });
}

export function build() {
  const app = new Hono();
  app.get("/hello", (c) => c.json(HELLO));
  app.get("/notes", zValidator("query", TextPaging), (c) => c.json(Notes.parse(firstRows(c.req.valid("query").size))));
  app.post("/notes", zValidator("json", Draft), addNote);
  app.get("/notes/:id", (c) => sendNote(c, findNote(c.req.param("id"))));
  app.get("/async-notes/:id", async (c) => sendNote(c, await findNoteAsync(c.req.param("id"))));
  app.put("/notes/:id", zValidator("json", Draft), putNote);
  app.get("/list", sendList);
  app.get("/reused-list", sendList);
  return app;
}

export function start() {
  return { server: serve({ fetch: build().fetch, port: 0, hostname: "127.0.0.1" }) };
}
