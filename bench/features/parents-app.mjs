import { z } from "zod";
import { createApp, resource } from "../../dist/index.js";
import { findMembership, findProject, findProjectNote } from "../servers/data.mjs";
import { Note } from "../servers/schemas.mjs";
import { project, signedIn } from "../servers/tree.mjs";

const sending = { output: Note, GET: { handle: (ctx) => ctx.entity } };

const FORMS = {
  nested: resource({
    parents: { project },
    params: z.object({ id: z.number() }),
    resourceExists: (ctx) => findProjectNote(ctx.parents.project, ctx.params.id),
    ...sending,
  }),
  flat: resource({
    params: z.object({ org: z.string(), project: z.number(), id: z.number() }),
    isAuthorized: signedIn,
    resourceExists({ principal, params }) {
      const org = findMembership(principal, params.org);
      const found = org && findProject(org, params.project);
      return found && findProjectNote(found, params.id);
    },
    ...sending,
  }),
};

export function start(form) {
  return createApp({ "/orgs/:org/projects/:project/notes/:id": FORMS[form] }).listen();
}
