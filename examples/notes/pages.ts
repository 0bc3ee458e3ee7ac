import type { Routes } from "pointsman";
import { field, formResource, group } from "pointsman/forms";
import { noteLock } from "./api.ts";
import { Draft, NoteId } from "./schemas.ts";
import type { Store } from "./store.ts";
import { layout } from "./views.ts";

const { title, text } = Draft.shape;

// The limits are the API's own, and its schema has the last word.
const noteForm = group({
  title: field.text("Title", { maxLength: title.maxLength ?? undefined }),
  text: field.textarea("Text", { maxLength: text.maxLength ?? undefined, rows: 10, trim: false }).optional(""),
}).check(Draft);

const shared = {
  docs: { hidden: true },
  // A character can take twelve bytes once a browser has escaped it.
  limits: { body: 2 * 2 ** 20 },
  form: noteForm,
  submit: "Save note",
};

export function notesPages(store: Store): Routes {
  const create = formResource({
    ...shared,
    page: (form, ctx) => layout("New note", form, ctx.response.status),
    action: (ctx) => `/notes/${store.create(ctx.input).id}`,
  });

  const edit = formResource({
    ...shared,
    params: NoteId,
    lockKey: noteLock,
    resourceExists: (ctx) => store.get(ctx.params.id),
    previouslyExisted: (ctx) => store.wasDeleted(ctx.params.id),
    generateETag: (ctx) => ctx.entity.version,
    cacheControl: "no-cache",
    value: (ctx) => ctx.entity,
    page: (form, ctx) => layout("Edit note", form, ctx.response.status),
    action: (ctx) => `/notes/${store.replace(ctx.params.id, ctx.input).id}`,
  });

  return { "/notes/new": create, "/notes/:id/edit": edit };
}
