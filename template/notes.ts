import { created, mergePatch, pageOf, resource, updated } from "pointsman";
import { z } from "zod";

const Draft = z.object({ title: z.string().trim().min(1).max(200), done: z.boolean().default(false) });
const Note = Draft.extend({ id: z.number().int() });

// Replace this with your database. Every callback may be async.
const rows = new Map([[1, { id: 1, title: "Read the tutorial", done: false, version: 1 }]]);
let lastId = 1;

function save(id: number, draft: z.infer<typeof Draft>) {
  const row = { ...draft, id, version: (rows.get(id)?.version ?? 0) + 1 };
  rows.set(id, row);
  return row;
}

export const notes = resource({
  GET: {
    paging: { sorts: { oldest: ["id"], newest: ["-id"] } }, // ?sort=, ?size=, and a Link to the next page
    query: z.object({ after: z.number().int().default(0) }),
    output: Note,
    handle(ctx) {
      const found = [...rows.values()].filter(({ id }) => id > ctx.query.after);
      return pageOf(found, ctx.page);
    },
  },
  POST: {
    input: Draft, // 422 if the request body does not fit
    output: Note,
    success: [201],
    handle(ctx) {
      const row = save(++lastId, ctx.input);
      return created(`/notes/${row.id}`, row);
    },
  },
});

export const note = resource({
  params: z.object({ id: z.number().int() }), // 400 for /notes/x
  resourceExists: (ctx) => rows.get(ctx.params.id), // ctx.entity, or 404
  generateETag: (ctx) => ctx.entity.version, // 304 and 412
  output: Note, // keeps `version` out of every response

  GET: { handle: (ctx) => ctx.entity },
  PUT: { input: Draft, success: [200], handle: (ctx) => updated(save(ctx.entity.id, ctx.input)) },
  PATCH: mergePatch,
  DELETE: { success: [204], handle: (ctx) => void rows.delete(ctx.entity.id) },
});
