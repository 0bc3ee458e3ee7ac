// Organisations, their members and their projects.
import { created, problemType, resource, werrorWith } from "pointsman";
import { auth, isNotOwner, isViewer, signedIn } from "./auth.ts";
import { db, isDuplicate, touched } from "./database.ts";
import { Member, Named, Org, params } from "./schemas.ts";

const Taken = problemType({ status: 409, type: "/problems/taken", title: "Already taken" });
const LastOwner = problemType({ status: 409, type: "/problems/last-owner", title: "Make someone else an owner first" });

/** Only the database can tell that a name is free, since another request may take it between a check and an insert. */
const taken = (detail: string) => (error: unknown) => (isDuplicate(error) ? Taken(undefined, detail) : undefined);

const orgsOf = (user: { id: number }) =>
  db
    .selectFrom("orgs")
    .innerJoin("members", "org", "orgs.id")
    .where("members.id", "=", user.id)
    .selectAll("orgs")
    .select("role");

export const orgs = resource({
  isAuthorized: signedIn,
  GET: { output: Org.array(), handle: (ctx) => orgsOf(ctx.principal).orderBy("slug").execute() },
  POST: {
    idempotency: true,
    input: Named,
    output: Named,
    errors: [Taken],
    mapError: taken("Another organisation has that short name."),
    async handle({ input, principal: { id, login }, request }) {
      await db.transaction().execute(async (trx) => {
        const org = await trx.insertInto("orgs").values(input).returning("id").executeTakeFirstOrThrow();
        await trx.insertInto("members").values({ org: org.id, id, login, role: "owner" }).execute();
      });
      return created(`${request.path}/${input.slug}`, input);
    },
  },
});

/** It exists only for its members. All else has it as a parent, so a stranger gets 404 everywhere. */
export const org = resource({
  params: params.org,
  isAuthorized: signedIn,
  resourceExists: (ctx) => orgsOf(ctx.principal).where("slug", "=", ctx.params.org).executeTakeFirst(),
  GET: { live: true, output: Org, handle: (ctx) => ctx.entity },
  DELETE: {
    entityForbidden: (ctx) => ctx.entity.role !== "owner",
    handle: async (ctx) => void (await db.deleteFrom("orgs").where("id", "=", ctx.entity.id).execute()),
  },
});

export const membersOf = (org: { id: number }) => db.selectFrom("members").selectAll().where("org", "=", org.id);

/** A watch that also listens to the members ends as soon as its own member is removed. */
export const whileMember = { paths: (ctx: { params: { org: string } }) => [`/api/orgs/${ctx.params.org}/members`] };

export const members = resource({
  parents: { org },
  GET: { live: true, output: Member.array(), handle: (ctx) => membersOf(ctx.parents.org).orderBy("login").execute() },
  POST: {
    forbidden: isNotOwner,
    idempotency: true,
    input: Member.omit({ id: true }),
    output: Member,
    errors: [Taken],
    mapError: taken("They are already a member."),
    async handle({ input, parents, request }) {
      const user = await auth.findUser(input.login);
      if (!user) throw werrorWith(422, "Nobody has that login. Ask them to sign up first.");
      const member = { org: parents.org.id, id: user.id, login: user.login, role: input.role };
      await db.insertInto("members").values(member).execute();
      return created(`${request.path}/${member.id}`, member);
    },
  },
});

async function keepAnOwner(org: { id: number }, besides: Member): Promise<void> {
  const other = await membersOf(org).where("role", "=", "owner").where("id", "!=", besides.id).executeTakeFirst();
  if (!other) throw LastOwner();
}

export const member = resource({
  parents: { org },
  params: params.item,
  // One lock for all the members, or two owners could leave at once, each counting on the other.
  lockKey: (ctx) => `members of ${ctx.parents.org.id}`,
  resourceExists: (ctx) => membersOf(ctx.parents.org).where("id", "=", ctx.params.id).executeTakeFirst(),
  output: Member,
  errors: [LastOwner],
  GET: { handle: (ctx) => ctx.entity },
  PUT: {
    forbidden: isNotOwner,
    input: Member.pick({ role: true }),
    async handle({ entity, input, parents: { org } }) {
      if (input.role !== "owner") await keepAnOwner(org, entity);
      await db.updateTable("members").set(input).where("org", "=", org.id).where("id", "=", entity.id).execute();
      return { ...entity, ...input };
    },
  },
  DELETE: {
    forbidden: (ctx) => isNotOwner(ctx) && ctx.params.id !== ctx.principal.id,
    async handle({ entity, parents: { org } }) {
      await keepAnOwner(org, entity);
      await db.transaction().execute(async (trx) => {
        const theirs = trx.updateTable("issues").where("org", "=", org.id).where("assignee", "=", entity.login);
        await theirs.set({ assignee: null, ...touched() }).execute();
        await trx.deleteFrom("members").where("org", "=", org.id).where("id", "=", entity.id).execute();
      });
    },
  },
});

const projectsOf = (org: { id: number }) => db.selectFrom("projects").selectAll().where("org", "=", org.id);

export const projects = resource({
  parents: { org },
  GET: {
    live: whileMember,
    output: Named.array(),
    handle: (ctx) => projectsOf(ctx.parents.org).orderBy("slug").execute(),
  },
  POST: {
    forbidden: isViewer,
    idempotency: true,
    input: Named,
    output: Named,
    errors: [Taken],
    mapError: taken("Another project has that short name."),
    async handle({ input, parents, request }) {
      const row = { ...input, org: parents.org.id };
      await db.insertInto("projects").values(row).execute();
      return created(`${request.path}/${row.slug}`, row);
    },
  },
});

export const project = resource({
  parents: { org },
  params: params.project,
  resourceExists: (ctx) => projectsOf(ctx.parents.org).where("slug", "=", ctx.params.project).executeTakeFirst(),
  GET: { output: Named, handle: (ctx) => ctx.entity },
  DELETE: {
    forbidden: isNotOwner,
    handle: async (ctx) => void (await db.deleteFrom("projects").where("id", "=", ctx.entity.id).execute()),
  },
});
