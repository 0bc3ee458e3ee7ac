import { created, file, resource, updated } from "pointsman";
import { Changes, Draft, Note, NoteId, NotePage, Paging, Upload } from "./schemas.ts";
import type { Store } from "./store.ts";
import { listView, noteView } from "./views.ts";

const DATA = ["application/json", "application/xml"];

/** Every route that changes a note locks this one key. */
export function noteLock(ctx: { params: { id: number } }): string {
  return `note ${ctx.params.id}`;
}

/** The return type is left to the compiler, so that it keeps the schemas of each route. */
export function notesApi(store: Store) {
  const home = resource({
    docs: { hidden: true },
    resourceExists: false,
    previouslyExisted: true,
    movedTemporarily: "/notes",
  });

  const notes = resource({
    encodingsProvided: ["br", "gzip"],
    GET: {
      docs: { summary: "List notes, the newest first" },
      query: Paging,
      output: NotePage,
      provides: [...DATA, "text/html"],
      handle({ query, mediaType }) {
        const page = store.list(query.page, query.size);
        return mediaType === "text/html" ? listView(page) : page;
      },
    },
    POST: {
      docs: { summary: "Create a note" },
      accepts: DATA,
      input: Draft,
      output: Note,
      success: [201],
      handle(ctx) {
        const note = store.create(ctx.input);
        return created(`/notes/${note.id}`, note);
      },
    },
  });

  // A numbered page shifts when a note is added or deleted. Cursors never skip or repeat one.
  const all = resource({
    encodingsProvided: ["br", "gzip"],
    GET: {
      docs: { summary: "List notes by cursor" },
      paging: { sorts: { newest: ["-id"], oldest: ["id"] } },
      live: { paths: () => ["/notes"] },
      output: Note,
      provides: DATA,
      handle: (ctx) => store.page(ctx.page),
    },
  });

  const note = resource({
    params: NoteId,
    output: Note,
    lockKey: noteLock,
    resourceExists: (ctx) => store.get(ctx.params.id),
    previouslyExisted: (ctx) => store.wasDeleted(ctx.params.id),
    preconditionRequired: true,
    generateETag: (ctx) => ctx.entity.version,
    lastModified: (ctx) => new Date(ctx.entity.modified),
    cacheControl: "no-cache",
    GET: {
      docs: { summary: "Read a note" },
      live: true,
      provides: [...DATA, "text/html"],
      handle: ({ entity, mediaType }) => (mediaType === "text/html" ? noteView(entity) : entity),
    },
    PUT: {
      docs: { summary: "Replace a note" },
      // So that a line is added once, even if the browser sends the PUT again.
      idempotency: true,
      accepts: DATA,
      input: Draft,
      success: [200],
      handle: ({ entity, input }) => updated(store.replace(entity.id, input)),
    },
    PATCH: {
      docs: { summary: "Change part of a note" },
      accepts: ["application/merge-patch+json", "application/json"],
      input: Changes,
      success: [200],
      handle: ({ entity, input }) => updated(store.replace(entity.id, { ...entity, ...input })),
    },
    DELETE: { docs: { summary: "Delete a note" }, success: [204], handle: (ctx) => store.delete(ctx.entity.id) },
  });

  // This one is in the long form, with Webmachine's tables in place of blocks.
  const attachment = resource({
    docs: {
      GET: { summary: "Download a note's file" },
      PUT: { summary: "Attach a file to a note", success: [201, 204] },
    },
    params: NoteId,
    input: Upload,
    limits: { upload: 10 * 2 ** 20 },
    lockKey: noteLock,
    allowedMethods: ["GET", "PUT"],
    resourceExists(ctx) {
      const owner = store.get(ctx.params.id);
      return owner?.attachment ? { ...owner, attachment: owner.attachment } : undefined;
    },
    allowMissingPut: (ctx) => store.get(ctx.params.id) !== undefined,
    previouslyExisted: (ctx) => store.wasDeleted(ctx.params.id),
    generateETag: (ctx) => ctx.entity.version,
    cacheControl: "no-cache",
    contentTypesProvided: {
      // As an attachment, so that a browser never runs an uploaded page as one of ours.
      "*/*": ({ entity: { id, attachment } }) =>
        file(new Blob([store.attachedBytes(id)], { type: attachment.type }), {
          name: attachment.name,
          attachment: true,
        }),
    },
    contentTypesAccepted: {
      "multipart/form-data": (ctx) => store.attach(ctx.params.id, ctx.input.file, ctx.input.meta.caption),
    },
  });

  return { "/": home, "/notes": notes, "/notes/all": all, "/notes/:id": note, "/notes/:id/attachment": attachment };
}
