import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { optionalAuth } from "pointsman";
import { createAuth } from "pointsman/auth";
import { pythonClient } from "pointsman/openapi";
import { expect, test } from "vitest";
import { foldLogin } from "../../src/auth/secrets.ts";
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
  expect(operations).toHaveLength(32);
  expect(Object.fromEntries(Object.entries(access).filter(([, who]) => who !== "token 401 403"))).toEqual({
    requestCode: "",
    signin: "401",
    signinWithCode: "401",
    restore: "401",
    restoreById: "401",
    startSession: "",
    getTokenUser: "token 401",
  });
  expect(schemas.Signin.required).toEqual(["login", "password"]);
  expect(Object.keys(schemas.User.properties)).toEqual(["id", "login", "email", "permissions", "groups", "disabled"]);
});

test("with sessions, a guard lists the cookie, the redirect and the 403 for other origins", async () => {
  const isAuthorized = authOf({ session: { signInPage: "/sign-in" } }).require();
  const { document, paths } = await documentOf({
    "/": { ...JSON_OUT, ...JSON_IN, allowedMethods: ["GET", "PUT"], isAuthorized },
  });
  const { get, put } = paths["/"];
  expect(get.security).toEqual([{ bearer: [] }, { cookie: [] }, { secureCookie: [] }]);
  expect(document.components.securitySchemes.cookie).toMatchObject({
    type: "apiKey",
    in: "cookie",
    name: "pm_session",
  });
  expect([get, put].map(({ responses }) => [403, 503].filter((status) => status in responses))).toEqual([
    [503],
    [403, 503],
  ]);
  expect(get.responses[303].description).toContain("sign in");
});

test("inside optionalAuth, a guard's credentials are optional and it lists no redirect", async () => {
  const isAuthorized = optionalAuth(authOf({ session: { signInPage: "/sign-in" } }).require());
  const { get } = await operationsOf({ ...JSON_OUT, isAuthorized });
  expect(get.security).toEqual([{ bearer: [] }, { cookie: [] }, { secureCookie: [] }, {}]);
  expect(Object.keys(get.responses)).toEqual(["200", "401", "406", "503", "default"]);
});

test("a guard describes QUERY too, and the headers that it sets", async () => {
  const isAuthorized = authOf({ session: {} }).require("search");
  const { query } = await operationsOf({ isAuthorized, QUERY: { handle() {} } }, {}, "3.2");
  expect(query.security).toEqual([{ bearer: [] }, { cookie: [] }, { secureCookie: [] }]);
  expect(Object.keys(query.responses[403].headers)).toEqual(["WWW-Authenticate", "Cache-Control"]);
});

test("the schemas' patterns take just what the checks take", async () => {
  const { schemas } = await documentOf(authOf().routes);
  const { login, email, password } = schemas.Signup.properties;
  const [isLine, isInvisible, isEmail] = [login, login.not, email].map(({ pattern }) => {
    const expression = new RegExp(pattern, "u");
    return (text) => expression.test(text);
  });
  const wrong = [];
  for (let point = 0; point < 0xe1100; point = point === 0x1ffff ? 0xe0000 : point + 1) {
    const one = String.fromCodePoint(point);
    const isControl = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_C}]/u.test(one);
    const isEdge = !isControl && one.trim() !== "";
    const expected = [!isControl, isEdge, isEdge && foldLogin(one) !== "", isEdge && one !== "@"];
    const found = [isLine(`a${one}a`), isLine(`a${one}`), isLine(one) && !isInvisible(one), isEmail(`a${one}a@b`)];
    if (String(found) !== String(expected)) wrong.push(point.toString(16));
  }
  expect(wrong).toEqual([]);
  expect(password).toMatchObject({ minLength: 8, maxLength: 1024 });
  expect("pass\0word").not.toMatch(new RegExp(password.pattern));
  expect(schemas.Restore.dependentRequired).toEqual({ code: ["password"], password: ["code"] });
});

test("only users and groups have preconditions, whatever the app's defaults say", async () => {
  const { paths } = await documentOf(authOf().routes, {
    defaults: { generateETag: () => 1, lastModified: () => new Date() },
  });
  const conditional = Object.keys(paths).filter((path) => /"412"|Last-Modified/.test(JSON.stringify(paths[path])));
  expect(conditional).toEqual(["/user/{id}", "/group/{id}"]);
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
