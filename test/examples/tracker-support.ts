import { randomUUID } from "node:crypto";
import { createClient, unwrap } from "pointsman/client";
import { ROOT, startProgram } from "../support/processes.ts";

export const PASSWORD = "a few unrelated words";

export const ORG = "/orgs/:org";
export const MEMBERS = `${ORG}/members`;
export const MEMBER = `${MEMBERS}/:id`;
export const PROJECTS = `${ORG}/projects`;
export const PROJECT = `${PROJECTS}/:project`;
export const ISSUES = `${PROJECT}/issues`;
export const ISSUE = `${ISSUES}/:number`;

export function startTracker(settings, atEnd) {
  const env = { ...process.env, PORT: "0", DATABASE_URL: "", ...settings };
  return startProgram(process.execPath, ["--import", "tsx", "examples/tracker/server.ts"], { cwd: ROOT, env }, atEnd);
}

/** A new user. `api` calls the first server, and `far` the last, with the cookie that a browser would get. */
export async function signUp(servers, login) {
  const clientOf = ({ url }, headers) => createClient(`${url}/api`, { headers });
  const visitor = clientOf(servers[0]);
  const input = { login, password: PASSWORD };
  const { user: id } = await unwrap(
    visitor.post("/auth/signup", { input: { ...input, email: `${login}@example.com` } }),
  );
  const [cookie] = (await visitor.post("/auth/session", { input })).headers.get("set-cookie").split(";");
  return { id, login, cookie, api: clientOf(servers[0], { cookie }), far: clientOf(servers.at(-1), { cookie }) };
}

/** A new organisation, with these members by role, a project and its first issue. It gives the params of that issue. */
export async function newOrg({ api }, others = {}) {
  const params = { org: randomUUID().slice(0, 8), project: "site", number: 1 };
  await unwrap(api.post("/orgs", { input: { slug: params.org, name: "Acme" } }));
  for (const [role, { login }] of Object.entries(others))
    await unwrap(api.post(MEMBERS, { params, input: { login, role } }));
  await unwrap(api.post(PROJECTS, { params, input: { slug: "site", name: "Website" } }));
  await unwrap(api.post(ISSUES, { params, input: { title: "First" } }));
  return params;
}
