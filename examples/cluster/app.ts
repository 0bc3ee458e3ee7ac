import type pg from "pg";
import { type App, createApp, created, resource, updated } from "pointsman";
import type { PostgresDatabase } from "pointsman/postgres";
import { Changes, Draft, Note, NoteId, NotePage, Paging } from "../notes/schemas.ts";
import { listView, noteView } from "../notes/views.ts";
import { Store } from "./store.ts";

const DATA = ["application/json", "application/xml"];

/** Nothing here but the option `database` knows that there are several processes. */
export async function notesApp(database: PostgresDatabase<pg.Pool>): Promise<App> {
  const store = new Store(database.pool);
  await database.migrate();
  await store.createSchema();

  const notes = resource({
    GET: {
      docs: { summary: "List notes, the newest first" },
      live: true,
      query: Paging,
      output: NotePage,
      provides: [...DATA, "text/html"],
      async handle({ query, mediaType }) {
        const page = await store.list(query.page, query.size);
        return mediaType === "text/html" ? listView(page) : page;
      },
    },
    POST: {
      docs: { summary: "Create a note" },
      // A POST that is sent again under its Idempotency-Key, to any process, makes no second note.
      idempotency: true,
      accepts: DATA,
      input: Draft,
      output: Note,
      provides: DATA,
      success: [201],
      async handle(ctx) {
        const note = await store.create(ctx.input);
        return created(`/notes/${note.id}`, note);
      },
    },
  });

  // A write holds the note's lock in every process, from the read of the note, through the check of If-Match, to the commit.
  const note = resource({
    docs: { headers: { "X-Accel-Expires": "Tells nginx to keep the body, and to revalidate it before each use." } },
    params: NoteId,
    output: Note,
    resourceExists: (ctx) => store.get(ctx.params.id),
    preconditionRequired: true,
    generateETag: (ctx) => ctx.entity.version,
    cacheControl(ctx) {
      // nginx takes no-cache for no-store. An expiry in the past makes it keep the body, and ask before each use.
      ctx.response.headers.set("x-accel-expires", "@1");
      return "no-cache";
    },
    encodingsProvided: ["br", "gzip"],
    GET: {
      docs: { summary: "Read a note" },
      live: true,
      provides: [...DATA, "text/html"],
      handle: ({ entity, mediaType }) => (mediaType === "text/html" ? noteView(entity) : entity),
    },
    PUT: {
      docs: { summary: "Replace a note" },
      accepts: DATA,
      input: Draft,
      success: [200],
      handle: async ({ entity, input }) => updated(await store.replace(entity.id, input)),
    },
    PATCH: {
      docs: { summary: "Change part of a note" },
      accepts: ["application/merge-patch+json", "application/json"],
      input: Changes,
      success: [200],
      handle: async ({ entity, input }) => updated(await store.replace(entity.id, { ...entity, ...input })),
    },
    DELETE: { docs: { summary: "Delete a note" }, success: [204], handle: (ctx) => store.delete(ctx.entity.id) },
  });

  return createApp(
    {
      "/": resource({
        docs: { hidden: true },
        resourceExists: false,
        previouslyExisted: true,
        movedTemporarily: "/notes",
      }),
      // With a count of its own, it answers even when the rest is refusing requests.
      "/health": resource({ limits: { concurrency: 10 }, serviceAvailable: () => database.pool.query("SELECT 1") }),
      "/notes": notes,
      "/notes/:id": note,
    },
    { database, trustProxy: ["127.0.0.1"], limits: { concurrency: 200, lockWait: 5000 } },
  );
}
