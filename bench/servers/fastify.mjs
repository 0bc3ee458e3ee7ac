// Fastify with schemas, no logger, and handlers that are async only where they must be.
import accepts from "@fastify/accepts";
import compress from "@fastify/compress";
import Fastify from "fastify";
import { findNote, findNoteAsync, GZIP, HELLO, LIST, LIST_VERSION, notePage, replaceNote } from "./data.mjs";
import { isStale, names, noteHeaders, TYPES, tagOf } from "./tags.mjs";

const string = { type: "string" };
const integer = { type: "integer" };
const boolean = { type: "boolean" };
const object = (properties) => ({ type: "object", properties, required: Object.keys(properties) });

const Note = object({ id: integer, title: string, text: string, done: boolean, version: integer, modified: integer });
const Draft = object({ title: { ...string, minLength: 1, maxLength: 200 }, text: string, done: boolean });
const giving = (schema) => ({ schema: { response: { 200: schema } } });

function sendNote(request, reply, note) {
  const type = request.type(TYPES);
  if (!type) return reply.code(406).send();
  if (note === undefined) return reply.code(404).send();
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
    scope.get(path, giving({ type: "array", items: Note }), (_request, reply) => {
      reply.header("etag", tagOf(LIST_VERSION)).send(LIST);
    });
  }
}

export async function start() {
  const app = Fastify();
  await app.register(accepts);
  await app.register(lists);
  app.get("/hello", giving(object({ hello: string })), (_request, reply) => {
    reply.send(HELLO);
  });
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
