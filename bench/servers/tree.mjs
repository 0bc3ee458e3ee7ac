// Pointsman's side of the tree workload.
import { z } from "zod";
import { resource } from "../../dist/index.js";
import { findMembership, findProject, findUser, rowsAfter } from "./data.mjs";
import { Note } from "./schemas.mjs";

export const signedIn = (ctx) => findUser(ctx.request.headers.get("authorization"));

const org = resource({
  params: z.object({ org: z.string() }),
  isAuthorized: signedIn,
  resourceExists: (ctx) => findMembership(ctx.principal, ctx.params.org),
});

export const project = resource({
  parents: { org },
  params: z.object({ project: z.number() }),
  resourceExists: (ctx) => findProject(ctx.parents.org, ctx.params.project),
});

export const routes = {
  "/orgs/:org/projects/:project/notes": resource({
    parents: { project },
    output: Note,
    GET: {
      paging: { sorts: { oldest: ["id"] } },
      handle: ({ page, parents }) => rowsAfter(page.after?.id, page.limit, parents.project.rows),
    },
  }),
};
