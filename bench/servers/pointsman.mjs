import { createApp, resource } from "../../dist/index.js";
import { findNote, findNoteAsync, HELLO, LIST, LIST_VERSION, notePage, replaceNote } from "./data.mjs";
import { Draft } from "./draft.mjs";

export const note = {
  input: Draft,
  allowedMethods: ["GET", "PUT"],
  resourceExists: (ctx) => findNote(ctx.params.id),
  allowMissingPut: false,
  generateETag: (ctx) => ctx.entity.version,
  lastModified: (ctx) => new Date(ctx.entity.modified),
  contentTypesProvided: { "application/json": (ctx) => ctx.entity, "text/html": (ctx) => notePage(ctx.entity) },
  contentTypesAccepted: { "application/json": (ctx) => replaceNote(ctx.entity, ctx.input) },
};

const list = {
  generateETag: () => LIST_VERSION,
  encodingsProvided: ["gzip"],
  contentTypesProvided: { "application/json": () => LIST },
};

export function start() {
  return createApp({
    "/hello": resource({ contentTypesProvided: { "application/json": () => HELLO } }),
    "/notes/:id": resource(note),
    "/async-notes/:id": resource({ ...note, resourceExists: (ctx) => findNoteAsync(ctx.params.id) }),
    "/list": resource(list),
    "/reused-list": resource({ ...list, reuseBodies: true }),
  }).listen();
}
