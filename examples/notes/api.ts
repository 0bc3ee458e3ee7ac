import { created, file, type Routes, resource, updated } from "pointsman";
import { Changes, Draft, Note, NoteId, NotePage, Paging, Upload } from "./schemas.ts";
import type { Store } from "./store.ts";
import { listView, noteView } from "./views.ts";

const DATA = "application/json, application/xml";

/** Every route that changes a note takes turns under this one key. */
export function noteLock(ctx: { params: { id: number } }): string {
  return `note ${ctx.params.id}`;
}

export function notesApi(store: Store): Routes {
  const home = resource({
    docs: { hidden: true },
    resourceExists: false,
    previouslyExisted: true,
    movedTemporarily: "/notes",
  });

  const notes = resource({
    docs: { GET: { summary: "List notes, the newest first" }, POST: { summary: "Create a note", success: [201] } },
    query: Paging,
    input: Draft,
    output: NotePage,
    postOutput: Note,
    allowedMethods: ["GET", "POST"],
    contentTypesProvided: {
      [DATA]: (ctx) => store.list(ctx.query.page, ctx.query.size),
      "text/html": (ctx) => listView(store.list(ctx.query.page, ctx.query.size)),
    },
    encodingsProvided: ["br", "gzip"],
    contentTypesAccepted: {
      [DATA]: (ctx) => {
        const note = store.create(ctx.input);
        return created(`/notes/${note.id}`, note);
      },
    },
  });

  const note = resource({
    docs: {
      GET: { summary: "Read a note" },
      PUT: { summary: "Replace a note", success: [200, 204] },
      PATCH: { summary: "Change part of a note", success: [200, 204] },
      DELETE: { summary: "Delete a note", success: [204] },
    },
    params: NoteId,
    input: Draft,
    patchInput: Changes,
    output: Note,
    lockKey: noteLock,
    allowedMethods: ["GET", "PUT", "PATCH", "DELETE"],
    resourceExists: (ctx) => store.get(ctx.params.id),
    allowMissingPut: false,
    previouslyExisted: (ctx) => store.wasDeleted(ctx.params.id),
    preconditionRequired: true,
    generateETag: (ctx) => ctx.entity.version,
    lastModified: (ctx) => new Date(ctx.entity.modified),
    cacheControl: "no-cache",
    contentTypesProvided: { [DATA]: (ctx) => ctx.entity, "text/html": (ctx) => noteView(ctx.entity) },
    contentTypesAccepted: { [DATA]: (ctx) => updated(store.replace(ctx.params.id, ctx.input)) },
    patchTypesAccepted: {
      "application/merge-patch+json, application/json": (ctx) =>
        updated(store.replace(ctx.params.id, { ...ctx.entity, ...ctx.input })),
    },
    deleteResource: (ctx) => store.delete(ctx.params.id),
  });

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

  return { "/": home, "/notes": notes, "/notes/:id": note, "/notes/:id/attachment": attachment };
}
