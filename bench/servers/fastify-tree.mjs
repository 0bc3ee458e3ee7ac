// Fastify's side of the tree workload: a hook for each level, and a cursor made by hand.
import { findMembership, findProject, findUser, NOT_FOUND, rowsAfter } from "./data.mjs";

const params = { type: "object", properties: { org: { type: "string" }, project: { type: "number" } } };
const querystring = {
  type: "object",
  properties: {
    sort: { enum: ["oldest"] },
    size: { type: "integer", minimum: 1, default: 20 },
    cursor: { type: "string" },
  },
};

function signIn(request, reply, done) {
  request.user = findUser(request.headers.authorization);
  if (request.user) done();
  else reply.code(401).header("www-authenticate", "Bearer").send();
}

function loadOrg(request, reply, done) {
  request.org = findMembership(request.user, request.params.org);
  if (request.org) done();
  else reply.code(404).send(NOT_FOUND);
}

function loadProject(request, reply, done) {
  request.project = findProject(request.org, request.params.project);
  if (request.project) done();
  else reply.code(404).send(NOT_FOUND);
}

function sendPage({ query, project, url }, reply) {
  const size = Math.min(query.size, 100);
  const after = query.cursor === undefined ? 0 : Number(Buffer.from(query.cursor, "base64url").toString());
  if (!Number.isInteger(after)) return void reply.code(400).send();
  const rows = rowsAfter(after, size + 1, project.rows);
  if (rows.length > size) {
    rows.pop();
    const cursor = Buffer.from(String(rows.at(-1).id)).toString("base64url");
    reply.header("link", `<${url.split("?")[0]}?size=${size}&cursor=${cursor}>; rel="next"`);
  }
  reply.send(rows);
}

export function addTree(app, Notes) {
  for (const name of ["user", "org", "project"]) app.decorateRequest(name);
  const schema = { params, querystring, response: { 200: Notes } };
  app.get(
    "/orgs/:org/projects/:project/notes",
    { schema, onRequest: signIn, preHandler: [loadOrg, loadProject] },
    sendPage,
  );
}
