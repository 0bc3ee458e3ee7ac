// Pointsman again, with Webmachine's entries in place of method blocks.
import { createApp, created, resource } from "../../dist/index.js";
import {
  addRow,
  findNote,
  findNoteAsync,
  firstRows,
  HELLO,
  LIST,
  LIST_VERSION,
  notePage,
  replaceNote,
} from "./data.mjs";
import { Draft, Note, Notes, Paging } from "./schemas.mjs";

const note = {
  input: Draft,
  allowedMethods: ["GET", "PUT"],
  resourceExists: (ctx) => findNote(ctx.params.id),
  allowMissingPut: false,
  generateETag: (ctx) => ctx.entity.version,
  lastModified: (ctx) => new Date(ctx.entity.modified),
  contentTypesProvided: { "application/json": (ctx) => ctx.entity, "text/html": (ctx) => notePage(ctx.entity) },
  contentTypesAccepted: { "application/json": (ctx) => replaceNote(ctx.entity, ctx.input) },
};

const notes = {
  query: Paging,
  input: Draft,
  output: Notes,
  postOutput: Note,
  allowedMethods: ["GET", "POST"],
  contentTypesProvided: { "application/json": (ctx) => firstRows(ctx.query.size) },
  contentTypesAccepted: {
    "application/json": (ctx) => {
      const row = addRow(ctx.input);
      return created(`/notes/${row.id}`, row);
    },
  },
};

const list = {
  generateETag: () => LIST_VERSION,
  encodingsProvided: ["gzip"],
  contentTypesProvided: { "application/json": () => LIST },
};

export function start() {
  return createApp({
    "/hello": resource({ contentTypesProvided: { "application/json": () => HELLO } }),
    "/notes": resource(notes),
    "/notes/:id": resource(note),
    "/async-notes/:id": resource({ ...note, resourceExists: (ctx) => findNoteAsync(ctx.params.id) }),
    "/list": resource(list),
    "/reused-list": resource({ ...list, reuseBodies: true }),
  }).listen();
}
