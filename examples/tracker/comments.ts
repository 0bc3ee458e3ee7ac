import { created, resource } from "pointsman";
import { keyset } from "pointsman/kysely";
import { isNotAuthorOrOwner, isViewer } from "./auth.ts";
import { db, signedBy } from "./database.ts";
import { issue } from "./issues.ts";
import { whileMember } from "./orgs.ts";
import { Comment, params } from "./schemas.ts";

const commentsOn = (issue: { id: number }) => db.selectFrom("comments").selectAll().where("issue", "=", issue.id);

export const comments = resource({
  parents: { issue },
  output: Comment,
  GET: {
    live: whileMember,
    paging: { sorts: { newest: ["-id"] } },
    handle: (ctx) => keyset(commentsOn(ctx.parents.issue), ctx.page).execute(),
  },
  POST: {
    forbidden: isViewer,
    idempotency: true,
    input: Comment.pick({ text: true }),
    async handle({ input, principal, parents, request }) {
      const row = { ...input, ...signedBy(principal), issue: parents.issue.id };
      const { id } = await db.insertInto("comments").values(row).returning("id").executeTakeFirstOrThrow();
      return created(`${request.path}/${id}`, { ...row, id });
    },
  },
});

export const comment = resource({
  parents: { issue },
  params: params.item,
  resourceExists: (ctx) => commentsOn(ctx.parents.issue).where("id", "=", ctx.params.id).executeTakeFirst(),
  GET: { output: Comment, handle: (ctx) => ctx.entity },
  DELETE: {
    forbidden: isViewer,
    entityForbidden: isNotAuthorOrOwner,
    handle: async (ctx) => void (await db.deleteFrom("comments").where("id", "=", ctx.entity.id).execute()),
  },
});
