import { sql } from "kysely";
import { created, mergePatch, resource, updated, werrorWith } from "pointsman";
import { keyset } from "pointsman/kysely";
import { isNotAuthorOrOwner, isViewer, notify } from "./auth.ts";
import { db, signedBy, touched } from "./database.ts";
import { membersOf, project, whileMember } from "./orgs.ts";
import { Draft, Filter, Issue, params } from "./schemas.ts";

const issuesOf = (project: { id: number }) => db.selectFrom("issues").selectAll().where("project", "=", project.id);

async function checkAssignee(org: { id: number }, { assignee }: Draft): Promise<void> {
  if (assignee === null || (await membersOf(org).where("login", "=", assignee).executeTakeFirst())) return;
  throw werrorWith(422, `${assignee} is not a member.`);
}

async function tellAssignee({ assignee, number, title }: Issue, by: { login: string }): Promise<void> {
  if (assignee !== null && assignee !== by.login) await notify(assignee, `${by.login} gave you #${number}, ${title}`);
}

export const issues = resource({
  parents: { project },
  output: Issue,
  GET: {
    live: whileMember,
    paging: { sorts: { newest: ["-number"], changed: ["-updated", "-number"], urgent: ["-priority", "-number"] } },
    query: Filter,
    handle({ parents, page, query: { status, assignee, search } }) {
      let found = issuesOf(parents.project);
      if (status) found = found.where("status", "=", status);
      if (assignee) found = found.where("assignee", "=", assignee);
      if (search) {
        const pattern = `%${search.replace(/[%_!]/g, "!$&")}%`;
        found = found.where(sql<boolean>`lower(title) like lower(${pattern}) escape '!'`);
      }
      return keyset(found, page).execute();
    },
  },
  POST: {
    forbidden: isViewer,
    idempotency: true,
    input: Draft,
    async handle({ input, principal, parents: { org, project }, request, afterCommit }) {
      await checkAssignee(org, input);
      // One statement counts and reads, so no two issues get one number, and a deleted issue's is never used again.
      const { counter } = await db
        .updateTable("projects")
        .set((eb) => ({ counter: eb("counter", "+", 1) }))
        .where("id", "=", project.id)
        .returning("counter")
        .executeTakeFirstOrThrow();
      const row = { ...input, ...signedBy(principal), ...touched(), org: org.id, project: project.id, number: counter };
      await db.insertInto("issues").values(row).execute();
      afterCommit(() => tellAssignee(row, principal));
      return created(`${request.path}/${row.number}`, row);
    },
  },
});

export const issue = resource({
  parents: { project },
  params: params.issue,
  resourceExists: (ctx) => issuesOf(ctx.parents.project).where("number", "=", ctx.params.number).executeTakeFirst(),
  // A write must say which version it has seen (428), and that must still be the latest (412).
  generateETag: (ctx) => ctx.entity.etag,
  preconditionRequired: true,
  output: Issue,
  GET: { live: whileMember, handle: (ctx) => ctx.entity },
  PUT: {
    forbidden: isViewer,
    idempotency: true,
    input: Draft,
    async handle({ entity, input, principal, parents, afterCommit }) {
      await checkAssignee(parents.org, input);
      const row = await db
        .updateTable("issues")
        .set({ ...input, ...touched() })
        .where("id", "=", entity.id)
        .returningAll()
        .executeTakeFirstOrThrow();
      if (row.assignee !== entity.assignee) afterCommit(() => tellAssignee(row, principal));
      return updated(row);
    },
  },
  PATCH: mergePatch,
  DELETE: {
    forbidden: isViewer,
    entityForbidden: isNotAuthorOrOwner,
    handle: async (ctx) => void (await db.deleteFrom("issues").where("id", "=", ctx.entity.id).execute()),
  },
});
