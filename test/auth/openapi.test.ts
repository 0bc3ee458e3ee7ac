import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createAuth } from "pointsman/auth";
import { pythonClient } from "pointsman/openapi";
import { expect, test } from "vitest";
import { documentOf, JSON_IN, JSON_OUT, operationsOf } from "../openapi/support.ts";
import { run, scratch } from "../support/processes.ts";
import { findPython } from "../support/tools.ts";
import { connect, PASSWORD, serveWithAdmin } from "./support.ts";

const PYTHON = findPython("requests");
const authOf = (options) => createAuth({ db: connect(":memory:"), ...options });

/** Whether an operation insists on a token, and which of 401 and 403 it lists. */
function accessOf({ security = [], responses }) {
  const needsToken = security.length > 0 && security.every((way) => "bearer" in way);
  return [needsToken && "token", ...["401", "403"].filter((status) => status in responses)].filter(Boolean).join(" ");
}

test("a guarded resource shows its token, its 401 and its 403, method by method", async () => {
  const { get, post, put } = await operationsOf({
    ...JSON_OUT,
    ...JSON_IN,
    allowedMethods: ["GET", "POST", "PUT"],
    isAuthorized: authOf().require({ GET: false, POST: [], PUT: "notes-write" }),
  });
  expect([get, post, put].map(accessOf)).toEqual(["", "token 401", "token 401 403"]);
  expect(put.responses[403].description).toContain('"notes-write"');
});

test("every route is described, with its schemas and who may use it", async () => {
  const { paths, schemas, warnings } = await documentOf(authOf().routes);
  const operations = Object.values(paths).flatMap((path) => Object.values(path).filter((item) => item.operationId));
  const access = Object.fromEntries(operations.map((operation) => [operation.operationId, accessOf(operation)]));
  expect(warnings).toEqual([]);
  expect(operations).toHaveLength(24);
  expect(Object.fromEntries(Object.entries(access).filter(([, who]) => who !== "token 401 403"))).toEqual({
    requestCode: "",
    signin: "401",
    signinWithCode: "401",
    restore: "401",
    restoreById: "401",
    touch: "token 401",
    signout: "token 401",
    getTokenUser: "token 401",
  });
  expect(schemas.Signin.required).toEqual(["login", "password"]);
  expect(Object.keys(schemas.User.properties)).toEqual(["id", "login", "email", "permissions", "groups"]);
});

test("open signup asks for no token", async () => {
  const { paths } = await documentOf(authOf({ openSignup: true }).routes);
  expect(accessOf(paths["/signup"].post)).toBe("403");
});

test.skipIf(!PYTHON)("the generated Python client signs in and manages accounts", async () => {
  const { app, url } = await serveWithAdmin(":memory:", { openSignup: true });
  const cwd = scratch();
  writeFileSync(join(cwd, "client.py"), pythonClient(app, { onWarning() {} }));
  const script = `import sys, client
url, password = sys.argv[1:]
with client.Client(url) as stranger:
    token = stranger.signin(body={"login": "admin", "password": password})["token"]
with client.Client(url, token=token) as admin:
    group = admin.create_group(body={"name": "staff"})["id"]
    bob = {"login": "bob", "password": password, "email": "b@example.com", "groups": [group]}
    user = admin.signup(body=bob)["user"]
    admin.touch()
    print(admin.update_user(user, body={"login": "rob"})["groups"], admin.list_users(size=1)["pages"])
    print(admin.check_permissions(body={"permissions": ["a"]}), len(admin.create_emergency_codes(user)["codes"]))`;
  const env = { ...process.env, no_proxy: "127.0.0.1" };
  expect(await run(PYTHON, ["-c", script, url, PASSWORD], { cwd, env })).toMatchObject({
    stderr: "",
    stdout: "[1] 2\nTrue 10\n",
  });
});
