// Fastify with schemas, no logger unless the workload has one, and handlers that are async only where they must be.
import accepts from "@fastify/accepts";
import compress from "@fastify/compress";
import Fastify, { LogController } from "fastify";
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
import { addTree } from "./fastify-tree.mjs";
import { logger } from "./logger.mjs";
import { openTable } from "./table.mjs";
import { isStale, names, noteHeaders, TYPES, tagOf } from "./tags.mjs";

const string = { type: "string" };
const integer = { type: "integer" };
const boolean = { type: "boolean" };
const object = (properties) => ({ type: "object", properties, required: Object.keys(properties) });

const Note = object({ id: integer, title: string, text: string, done: boolean, version: integer, modified: integer });
const Draft = object({ title: { ...string, minLength: 1, maxLength: 200 }, text: string, done: boolean });
const Notes = { type: "array", items: Note };
const Paging = { type: "object", properties: { size: { ...integer, minimum: 1, maximum: 100, default: 20 } } };
const Problem = object({ type: string, title: string, status: integer });
const giving = (schema) => ({ schema: { response: { 200: schema, 404: Problem } } });

function sendNote(request, reply, note) {
  const type = request.type(TYPES);
  if (!type) return reply.code(406).send();
  if (note === undefined) return reply.code(404).send(NOT_FOUND);
  const headers = noteHeaders(note, type);
  reply.headers(headers);
  if (names(request.headers["if-none-match"], headers.etag)) return reply.code(304).send();
  return type === "text/html" ? reply.type(type).send(notePage(note)) : reply.send(note);
}

function putNote(request, reply) {
  const note = findNote(request.params.id);
  if (note === undefined) reply.code(404).send();
  else if (isStale(request.headers["if-match"], note)) reply.code(412).send();
  else {
    replaceNote(note, request.body);
    reply.code(204).send();
  }
}

/** In a scope of their own, so that no other route pays for the plugin's hooks. */
async function lists(scope) {
  // Its docs advise this threshold for a process that has one core.
  await scope.register(compress, { zlibOptions: GZIP, syncThreshold: 65536, globalDecompression: false });
  for (const path of ["/list", "/reused-list"]) {
    scope.get(path, giving(Notes), (_request, reply) => {
      reply.header("etag", tagOf(LIST_VERSION)).send(LIST);
    });
  }
}

async function putRow(table, request, reply) {
  const row = await table.find(request.params.id);
  if (row === undefined) return reply.code(404).send();
  if (isStale(request.headers["if-match"], row)) return reply.code(412).send();
  return reply.code((await table.replace(row, request.body)) ? 204 : 412).send();
}

/** One line for each response, as Pointsman writes, where Fastify by itself would write two. */
class OneLine extends LogController {
  incomingRequest() {}
}

export async function start(workload) {
  const app = Fastify(workload === "logged" ? { loggerInstance: logger(), logController: new OneLine() } : {});
  await app.register(accepts);
  await app.register(lists);
  app.get("/hello", giving(object({ hello: string })), (_request, reply) => {
    reply.send(HELLO);
  });
  app.get("/notes", { schema: { querystring: Paging, response: { 200: Notes } } }, (request, reply) => {
    reply.send(firstRows(request.query.size));
  });
  app.post("/notes", { schema: { body: Draft, response: { 201: Note } } }, (request, reply) => {
    const row = addRow(request.body);
    reply.code(201).header("location", `/notes/${row.id}`).send(row);
  });
  if (workload === "tree") addTree(app, Notes);
  if (workload === "postgres") {
    const table = await openTable();
    app.put("/rows/:id", { schema: { body: Draft } }, (request, reply) => putRow(table, request, reply));
  }
  app.get("/notes/:id", giving(Note), (request, reply) => {
    sendNote(request, reply, findNote(request.params.id));
  });
  app.get("/async-notes/:id", giving(Note), async (request, reply) =>
    sendNote(request, reply, await findNoteAsync(request.params.id)),
  );
  app.put("/notes/:id", { schema: { body: Draft } }, putNote);
  await app.listen({ port: 0, host: "127.0.0.1" });
  return app;
}
