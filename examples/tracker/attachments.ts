// The files are kept in the database, where every process can reach them, and where they go when their issue does.
import { created, file, resource } from "pointsman";
import { isNotAuthorOrOwner, isViewer } from "./auth.ts";
import { db, signedBy } from "./database.ts";
import { issue } from "./issues.ts";
import { whileMember } from "./orgs.ts";
import { Attachment, params, Upload } from "./schemas.ts";

const attachedTo = (issue: { id: number }) =>
  db.selectFrom("attachments").select(["id", "name", "size", "author", "created"]).where("issue", "=", issue.id);

export const attachments = resource({
  parents: { issue },
  GET: {
    live: whileMember,
    output: Attachment.array(),
    handle: (ctx) => attachedTo(ctx.parents.issue).orderBy("id").execute(),
  },
  POST: {
    forbidden: isViewer,
    idempotency: true,
    accepts: ["multipart/form-data"],
    limits: { upload: 5 * 2 ** 20 },
    input: Upload,
    output: Attachment,
    async handle({ input: { file }, principal, parents, request }) {
      const content = Buffer.from(await file.arrayBuffer());
      const row = { name: file.name, size: file.size, content, ...signedBy(principal), issue: parents.issue.id };
      const { id } = await db.insertInto("attachments").values(row).returning("id").executeTakeFirstOrThrow();
      return created(`${request.path}/${id}`, { ...row, id });
    },
  },
});

export const attachment = resource({
  parents: { issue },
  params: params.item,
  resourceExists: (ctx) => attachedTo(ctx.parents.issue).where("id", "=", ctx.params.id).executeTakeFirst(),
  GET: {
    // Always a download, whatever type it claimed, so that a browser never runs an upload as one of our pages or scripts.
    provides: ["application/octet-stream"],
    async handle({ entity: { id, name } }) {
      const row = await db.selectFrom("attachments").select("content").where("id", "=", id).executeTakeFirstOrThrow();
      return file(new Blob([row.content]), { name, attachment: true });
    },
  },
  DELETE: {
    forbidden: isViewer,
    entityForbidden: isNotAuthorOrOwner,
    handle: async (ctx) => void (await db.deleteFrom("attachments").where("id", "=", ctx.entity.id).execute()),
  },
});
