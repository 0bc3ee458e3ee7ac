import { pointsman } from "../harness/build.mjs";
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
import { logger } from "./logger.mjs";
import { Draft, Note, Notes, Paging } from "./schemas.mjs";
import { openTable } from "./table.mjs";

const { createApp, created, halt, resource } = pointsman;

export const note = {
  resourceExists: (ctx) => findNote(ctx.params.id),
  generateETag: (ctx) => ctx.entity.version,
  lastModified: (ctx) => new Date(ctx.entity.modified),
  GET: {
    provides: ["application/json", "text/html"],
    handle: (ctx) => (ctx.mediaType === "text/html" ? notePage(ctx.entity) : ctx.entity),
  },
  PUT: { input: Draft, handle: (ctx) => replaceNote(ctx.entity, ctx.input) },
};

function addNote(ctx) {
  const row = addRow(ctx.input);
  return created(`/notes/${row.id}`, row);
}

const list = { generateETag: () => LIST_VERSION, encodingsProvided: ["gzip"], GET: { handle: () => LIST } };

function rowOf(table) {
  return resource({
    resourceExists: (ctx) => table.find(ctx.params.id),
    generateETag: (ctx) => ctx.entity.version,
    PUT: { input: Draft, handle: async (ctx) => (await table.replace(ctx.entity, ctx.input)) || halt(412) },
  });
}

export const routes = {
  "/hello": resource({ GET: { handle: () => HELLO } }),
  "/notes": resource({
    GET: { query: Paging, output: Notes, handle: (ctx) => firstRows(ctx.query.size) },
    POST: { input: Draft, output: Note, handle: addNote },
  }),
  "/notes/:id": resource(note),
  "/async-notes/:id": resource({ ...note, resourceExists: (ctx) => findNoteAsync(ctx.params.id) }),
  "/list": resource(list),
  "/reused-list": resource({ ...list, reuseBodies: true }),
};

export async function start(workload) {
  const rows = workload === "postgres" ? { "/rows/:id": rowOf(await openTable()) } : {};
  const tree = workload === "tree" ? (await import("./tree.mjs")).routes : {};
  return createApp({ ...routes, ...rows, ...tree }, workload === "logged" ? { logger: logger() } : {}).listen();
}
