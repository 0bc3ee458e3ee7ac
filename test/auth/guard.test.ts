import { createApp, resource } from "pointsman";
import { createAuth } from "pointsman/auth";
import { expect, test } from "vitest";
import { run } from "../support/processes.ts";
import { connect, onEachDatabase, rowsOf, serveAuth, statusOf } from "./support.ts";

const METHODS = ["GET", "HEAD", "PUT", "POST", "DELETE", "OPTIONS"];

onEachDatabase((empty) => {
  /** Serves `/thing` behind the guard. */
  async function guarding(needs, more = {}) {
    const thing = (auth) =>
      resource({
        allowedMethods: METHODS,
        isAuthorized: auth.require(...needs),
        contentTypesProvided: { "application/json": (ctx) => ctx.principal },
        contentTypesAccepted: { "application/json": () => true },
        deleteResource: true,
        ...more,
      });
    const site = await serveAuth(await empty(), { routes: (auth) => ({ "/thing": thing(auth) }) });
    const statuses = ({ call }) =>
      Promise.all(METHODS.map((method) => statusOf(call(`${method} /thing`, method[0] === "P" ? {} : undefined))));
    return { ...site, statuses };
  }

  test("a token comes after Bearer, in any case, or bare, and never in the URL (RFC 6750 §2)", async () => {
    const { call, user } = await guarding([]);
    const { token } = await user("bob", ["a"]);
    for (const authorization of [`Bearer ${token}`, `bEARER   ${token}`, token]) {
      const { json } = await call("GET /thing", undefined, { headers: { authorization } });
      expect(json).toEqual({ id: 1, login: "bob", email: "bob@example.com", permissions: ["a"], groups: [] });
    }
    expect(await statusOf(call(`GET /thing?access_token=${token}`))).toBe(401);
  });

  test("the challenge names an error only where a token was tried (RFC 6750 §3.1)", async () => {
    const { call, user, db } = await guarding([]);
    const { token } = await user("bob");
    const [{ digest }] = await rowsOf(db, "select digest from auth_tokens");
    const challenge = async (authorization) => {
      const answer = await call("GET /thing", undefined, { headers: authorization && { authorization } });
      return [answer.status, answer.headers["www-authenticate"]];
    };
    for (const none of [undefined, `Basic ${token}`])
      expect(await challenge(none)).toEqual([401, 'Bearer realm="api"']);
    for (const wrong of [`Bearer ${token}x`, `Bearer ${digest}`, "Bearer ' or 1=1", token.toUpperCase()]) {
      expect(await challenge(wrong)).toEqual([401, 'Bearer realm="api", error="invalid_token"']);
    }
  });

  test("a missing permission is 403 whatever the resource's own forbidden says, and admin has them all", async () => {
    const { user, statuses } = await guarding(["a", "b"], { forbidden: (ctx) => ctx.principal.login === "barred" });
    const partial = await user("partial", ["a", "B"]);
    expect(await statuses(partial)).toEqual(METHODS.map(() => 403));
    expect(await partial.call("GET /thing")).toMatchObject({
      json: { detail: 'The token lacks the permission "b".' },
      headers: { "www-authenticate": 'Bearer realm="api", error="insufficient_scope", scope="a b"' },
    });
    for (const permissions of [["a", "b"], ["admin"]]) {
      expect(await statuses(await user(permissions[0], permissions))).toEqual([200, 200, 204, 204, 204, 200]);
    }
    expect(await statusOf((await user("barred", ["admin"])).call("GET /thing"))).toBe(403);
  });

  test("a permission that no header can hold is left out of the challenge", async () => {
    const { user } = await guarding([['läsa "allt" 読む']]);
    const { headers } = await (await user("bob")).call("GET /thing");
    expect(headers["www-authenticate"]).toBe('Bearer realm="api", error="insufficient_scope"');
  });

  test("by method: HEAD follows GET, OPTIONS takes what all have in common, and one with no rule is closed", async () => {
    const site = await guarding([{ GET: "read", PUT: ["read", "write"] }]);
    expect(await site.statuses(site)).toEqual(METHODS.map(() => 401));
    expect(await site.statuses(await site.user("writer", ["write"]))).toEqual(METHODS.map(() => 403));
    expect(await site.statuses(await site.user("reader", ["read"]))).toEqual([200, 200, 403, 403, 403, 200]);
    expect(await site.statuses(await site.user("admin", ["admin"]))).toEqual([200, 200, 204, 403, 403, 200]);
  });

  test("false admits anyone but still knows a user, [] any user, and otherwise covers the rest", async () => {
    const site = await guarding([{ GET: false, POST: [], otherwise: "write" }]);
    const bob = await site.user("bob");
    expect(await site.statuses(site)).toEqual([200, 200, 401, 401, 401, 200]);
    expect(await site.statuses(bob)).toEqual([200, 200, 403, 204, 403, 200]);
    expect(await site.call("GET /thing")).toMatchObject({ json: true, headers: { vary: "Authorization" } });
    expect((await bob.call("GET /thing")).json.login).toBe("bob");
  });

  test("has asks about any permission, and admin has them all", async () => {
    const provided = { "application/json": ({ principal }) => [principal.has("a"), principal.has("b")] };
    const { user } = await guarding([], { contentTypesProvided: provided });
    expect((await (await user("bob", ["a"])).call("GET /thing")).json).toEqual([true, false]);
    expect((await (await user("root", ["admin"])).call("GET /thing")).json).toEqual([true, true]);
  });
});

test.each([
  [[undefined], "auth.require: Give a string."],
  [[""], "auth.require: Give from 1 to 100 characters."],
  [[false], "auth.require: Give a string."],
  [[{}], "auth.require: Name a method"],
  [[{ GET: undefined }], "auth.require: GET: Give a string."],
  [[{ get: "a" }], 'auth.require: Unknown key "get". Did you mean "GET"?'],
])("require(...%j) throws at once, rather than guard nothing", (needs, message) => {
  expect(() => createAuth({ db: connect(":memory:") }).require(...needs)).toThrow(message);
});

test("require that was not called admits nobody, and says to call it", async () => {
  const errors = [];
  const secret = resource({ isAuthorized: createAuth({ db: connect(":memory:") }).require, GET: { handle: () => 1 } });
  const app = createApp({ "/": secret }, { onError: (error) => void errors.push(error.message) });
  expect([(await app.fetch("/")).status, errors]).toEqual([500, [expect.stringContaining("auth.require().")]]);
});

test("the principal's type carries the permissions that were checked, and the routes' type their calls", async () => {
  const flags = "--ignoreConfig --noEmit --strict --skipLibCheck --allowImportingTsExtensions --types node";
  const target = "--module nodenext --target es2023 --lib es2024";
  const tsc = [
    "node_modules/typescript/bin/tsc",
    ...`${flags} ${target}`.split(" "),
    "test/auth/types.ts",
    "test/auth/calls.ts",
  ];
  expect(await run(process.execPath, tsc)).toMatchObject({ stdout: "", code: 0 });
});
