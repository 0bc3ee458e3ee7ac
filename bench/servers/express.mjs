// Express with each middleware only on the routes that need it, and without its own hashing of bodies for ETag.
import compression from "compression";
import express from "express";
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
import { isStale, noteHeaders, TYPES, tagOf } from "./tags.mjs";

function sendNote(req, res, note) {
  const type = req.accepts(TYPES);
  if (!type) return res.sendStatus(406);
  if (note === undefined) return res.status(404).json(NOT_FOUND);
  res.set(noteHeaders(note, type));
  if (req.fresh) return res.status(304).end();
  return type === "text/html" ? res.send(notePage(note)) : res.json(note);
}

function putNote(req, res) {
  const note = findNote(req.params.id);
  if (note === undefined) return res.sendStatus(404);
  if (isStale(req.headers["if-match"], note)) return res.sendStatus(412);
  const draft = Draft.safeParse(req.body);
  if (!draft.success) return res.sendStatus(422);
  replaceNote(note, draft.data);
  return res.status(204).end();
}

function sendPage(req, res) {
  const paging = TextPaging.safeParse(req.query);
  return paging.success ? res.json(Notes.parse(firstRows(paging.data.size))) : res.sendStatus(400);
}

function addNote(req, res) {
  const draft = Draft.safeParse(req.body);
  if (!draft.success) return res.sendStatus(422);
  const row = addRow(draft.data);
  return res.status(201).location(`/notes/${row.id}`).json(Note.parse(row));
}

export function start() {
  const app = express().disable("etag").disable("x-powered-by");
  app.get("/hello", (_req, res) => res.json(HELLO));
  app.get("/notes", sendPage);
  app.post("/notes", express.json(), addNote);
  app.get("/notes/:id", (req, res) => sendNote(req, res, findNote(req.params.id)));
  app.get("/async-notes/:id", async (req, res) => sendNote(req, res, await findNoteAsync(req.params.id)));
  app.put("/notes/:id", express.json(), putNote);
  app.get(["/list", "/reused-list"], compression(GZIP), (_req, res) => res.set("etag", tagOf(LIST_VERSION)).json(LIST));
  return { server: app.listen(0, "127.0.0.1") };
}
