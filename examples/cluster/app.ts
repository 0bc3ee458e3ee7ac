import { type App, createApp, created, resource, updated } from "pointsman";
import { Changes, Draft, Note, NoteId, NotePage, Paging } from "../notes/schemas.ts";
import { listView, noteView } from "../notes/views.ts";
import type { Database } from "./database.ts";
import { KeyStore } from "./keys.ts";
import { Store } from "./store.ts";

const DATA = "application/json, application/xml";

export async function notesApp(database: Database): Promise<App> {
  const store = new Store(database);
  await store.createSchema();

  const notes = resource({
    docs: { GET: { summary: "List notes, the newest first" }, POST: { summary: "Create a note", success: [201] } },
    query: Paging,
    input: Draft,
    output: NotePage,
    postOutput: Note,
    allowedMethods: ["GET", "POST"],
    // A POST that is sent again under its Idempotency-Key, to any process, makes no second note.
    idempotency: { store: new KeyStore(database) },
    transaction: (_, run) => database.transaction(undefined, run),
    contentTypesProvided: {
      [DATA]: ({ query }) => store.list(query.page, query.size),
      "text/html": async ({ query }) => listView(await store.list(query.page, query.size)),
    },
    contentTypesAccepted: {
      async [DATA](ctx) {
        const note = await store.create(ctx.input);
        return created(`/notes/${note.id}`, note);
      },
    },
  });

  const note = resource({
    docs: {
      headers: { "X-Accel-Expires": "Tells nginx to keep the body, and to revalidate it before each use." },
      GET: { summary: "Read a note" },
      PUT: { summary: "Replace a note", success: [200, 204] },
      PATCH: { summary: "Change part of a note", success: [200, 204] },
      DELETE: { summary: "Delete a note", success: [204] },
    },
    params: NoteId,
    input: Draft,
    patchInput: Changes,
    output: Note,
    allowedMethods: ["GET", "PUT", "PATCH", "DELETE"],
    // Pointsman's own lock orders the writes of one process. This one orders those of all, from the read of the note,
    // through the check of If-Match, to the commit.
    transaction: (ctx, run) => database.transaction(ctx.params.id, run),
    resourceExists: (ctx) => store.get(ctx.params.id),
    allowMissingPut: false,
    preconditionRequired: true,
    generateETag: (ctx) => ctx.entity.version,
    cacheControl(ctx) {
      // nginx takes no-cache for no-store. An expiry in the past makes it keep the body, and ask before each use.
      ctx.response.headers.set("x-accel-expires", "@1");
      return "no-cache";
    },
    contentTypesProvided: { [DATA]: (ctx) => ctx.entity, "text/html": (ctx) => noteView(ctx.entity) },
    encodingsProvided: ["br", "gzip"],
    contentTypesAccepted: { [DATA]: async (ctx) => updated(await store.replace(ctx.params.id, ctx.input)) },
    patchTypesAccepted: {
      "application/merge-patch+json, application/json": async ({ entity, input }) =>
        updated(await store.replace(entity.id, { ...entity, ...input })),
    },
    deleteResource: (ctx) => store.delete(ctx.params.id),
  });

  return createApp(
    {
      "/": resource({
        docs: { hidden: true },
        resourceExists: false,
        previouslyExisted: true,
        movedTemporarily: "/notes",
      }),
      "/health": resource({ serviceAvailable: () => database.query("SELECT 1") }),
      "/notes": notes,
      "/notes/:id": note,
    },
    {
      trustProxy: ["127.0.0.1"],
      defaults: {
        finishRequest({ response }) {
          if (response.status === 503) response.headers.setIfMissing("retry-after", "1");
        },
      },
    },
  );
}
