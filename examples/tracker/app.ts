import { type App, createApp, staticFiles, werrorWith } from "pointsman";
import { openapiResource } from "pointsman/openapi";
import { attachment, attachments } from "./attachments.ts";
import { auth } from "./auth.ts";
import { comment, comments } from "./comments.ts";
import { database, isGone } from "./database.ts";
import { issue, issues } from "./issues.ts";
import { member, members, org, orgs, project, projects } from "./orgs.ts";

/** The front end takes all its types from this. */
export const routes = {
  "/auth": auth.routes,
  "/orgs": orgs,
  "/orgs/:org": org,
  "/orgs/:org/members": members,
  "/orgs/:org/members/:id": member,
  "/orgs/:org/projects": projects,
  "/orgs/:org/projects/:project": project,
  "/orgs/:org/projects/:project/issues": issues,
  "/orgs/:org/projects/:project/issues/:number": issue,
  "/orgs/:org/projects/:project/issues/:number/comments": comments,
  "/orgs/:org/projects/:project/issues/:number/comments/:id": comment,
  "/orgs/:org/projects/:project/issues/:number/attachments": attachments,
  "/orgs/:org/projects/:project/issues/:number/attachments/:id": attachment,
};

const app: App = createApp(
  {
    "/api": routes,
    "/api/openapi.json": openapiResource(() => app, { title: "Tracker", version: "1.0.0" }),
    "/*": staticFiles(new URL("dist", import.meta.url), { fallback: "index.html" }),
  },
  {
    database,
    defaults: {
      // Parents are loaded before a write's lock and transaction, so one may be deleted while the write waits.
      mapError: (error) =>
        isGone(error) ? werrorWith(409, "That clashed with another change. Try again.") : undefined,
      finishRequest({ response }) {
        response.headers.set("content-security-policy", "default-src 'self'; frame-ancestors 'none'");
        response.headers.set("x-content-type-options", "nosniff");
      },
    },
  },
);

export default app;
