import { createApp, postProcess, resource } from "pointsman";
import { openapi } from "pointsman/openapi";
import { expect, test } from "vitest";
import { callEveryRoute } from "./calls.ts";
import {
  onEachDatabase,
  PASSWORD,
  rowsOf,
  serveAuth,
  serveWithAdmin,
  statusOf,
  stopClock,
  tally,
  times,
} from "./support.ts";

const NEWCOMER = { login: "new", password: PASSWORD, email: "new@example.com" };

/** Each guarded route: its content, what it needs besides a token, and how it succeeds. User 2 and group 1 exist. */
const GUARDED = [
  ["GET token", undefined, undefined, 200],
  ["POST touch", undefined, undefined, 204],
  ["POST password", { current: PASSWORD, password: "another one" }, undefined, 204],
  ["POST signout", undefined, undefined, 204],
  ["POST signout/all", undefined, undefined, 204],
  ["GET sessions", undefined, undefined, 200],
  ["POST codes", { password: PASSWORD }, undefined, 200],
  ["POST signup", NEWCOMER, "auth-register", 201],
  ["GET users", undefined, "auth-info", 200],
  ["GET user/2", undefined, "auth-info", 200],
  ["PUT user/2", { login: "bob", email: "b@example.com" }, "auth-update", 200],
  ["PATCH user/2", { email: "c@example.com" }, "auth-update", 200],
  ["POST codes/2", undefined, "auth-single-codes", 200],
  ["DELETE user/2", undefined, "auth-delete", 204],
  ["GET group", undefined, "auth-info", 200],
  ["GET group/1", undefined, "auth-info", 200],
  ["POST group", { name: "more" }, "auth-update", 201],
  ["PUT group/1", { name: "other" }, "auth-update", 200],
  ["PATCH group/1", { name: "third" }, "auth-update", 200],
  ["DELETE group/1", undefined, "auth-delete", 204],
  ["POST check", { permissions: [] }, "auth-check", 200],
  ["GET userid", undefined, "auth-userid", 200],
];

onEachDatabase((empty) => {
  const start = async (options) => serveWithAdmin(await empty(), options);

  test("each route is 401 without a token, 403 with every permission but its own, and succeeds with that alone", async () => {
    const { call, user, group, errors } = await start();
    await user("bob");
    await group();
    const all = GUARDED.flatMap(([, , need]) => need ?? []);
    for (const [index, [line, json, need, success]] of GUARDED.entries()) {
      expect(await statusOf(call(line, json)), line).toBe(401);
      expect(await statusOf(call(line, json, { token: "pm_unknown" })), line).toBe(401);
      if (need !== undefined) {
        const other = await user(
          `other${index}`,
          all.filter((name) => name !== need),
        );
        expect(await statusOf(other.call(line, json)), line).toBe(403);
      }
      const holder = await user(`holder${index}`, need ? [need] : []);
      expect(await statusOf(holder.call(line, json)), line).toBe(success);
    }
    expect(errors).toEqual([]);
  });

  test("no GET has an effect", async () => {
    const { admin, mail } = await start();
    const actions = "signin signin/code signin/code/request touch signout password signup restore restore/1 codes/1";
    for (const path of actions.split(" ")) expect(await statusOf(admin.call(`GET ${path}`)), path).toBe(405);
    expect(await statusOf(admin.call("GET token"))).toBe(200);
    expect(mail).toEqual([]);
  });

  test("a token lasts for expire, or else for the default, and never past the cap", async () => {
    const { call } = await start({ tokenLifetime: 100, maxTokenLifetime: 1000 });
    const pass = stopClock();
    for (const [expire, lifetime] of [
      [5, 5],
      [undefined, 100],
      [1e300, 1000],
    ]) {
      const { token } = (await call("POST signin", { login: "admin", password: PASSWORD, expire })).json;
      pass(lifetime - 1);
      expect(await statusOf(call("GET token", undefined, { token }))).toBe(200);
      pass(1);
      expect(await statusOf(call("GET token", undefined, { token }))).toBe(401);
    }
  });

  test("touch extends a token, but neither shortens it, nor passes the cap, nor revives it", async () => {
    const pass = stopClock();
    const { admin } = await start({ tokenLifetime: 100, maxTokenLifetime: 1000 });
    for (const [json, wait] of [
      [{ expire: 1 }, 99],
      [undefined, 99],
      [{ expire: 5000 }, 999],
    ]) {
      expect(await statusOf(admin.call("POST touch", json))).toBe(204);
      pass(wait);
      expect(await statusOf(admin.call("GET token"))).toBe(200);
    }
    pass(1);
    expect(await statusOf(admin.call("POST touch"))).toBe(401);
  });

  test("signout ends that token, and no other", async () => {
    const { admin, call, signin } = await start();
    const { token } = (await signin("admin")).json;
    await admin.call("POST signout", {});
    expect(await statusOf(admin.call("GET token"))).toBe(401);
    expect(await statusOf(call("GET token", undefined, { token }))).toBe(200);
  });

  test("members hold the permissions of their groups and of every ancestor, but not of descendants", async () => {
    const { admin, user, group } = await start();
    const top = await group({ permissions: ["notes-write"] });
    const own = await group({ parent: await group({ parent: top }), permissions: ["auth-check"] });
    await group({ parent: own, permissions: ["lower"] });
    const bob = await user("bob", ["auth-userid"], [own]);
    const account = { id: 2, login: "bob", email: "bob@example.com", groups: [own] };

    const permissions = ["auth-check", "auth-userid", "notes-write"];
    expect((await bob.call("GET token")).json).toEqual({ ...account, permissions });
    expect((await admin.call("GET user/2")).json).toEqual({
      ...account,
      permissions: ["auth-userid"],
      disabled: false,
    });
    expect((await bob.call("GET userid")).json).toEqual({ id: 2 });
    expect((await bob.call("POST check", { permissions })).json).toBe(true);
    expect((await bob.call("POST check", { permissions: ["notes-write", "lower"] })).json).toBe(false);
    expect((await admin.call("POST check", { permissions: ["anything"] })).json).toBe(true);
  });

  test("signup creates a user who can sign in, and says where", async () => {
    const { admin, group, signin } = await start();
    const grants = { permissions: ["b", "a", "b"], groups: [await group()] };
    const answer = await admin.call("POST signup", { ...NEWCOMER, ...grants });
    expect([answer.status, answer.json, answer.headers.location]).toEqual([201, { user: 2 }, "/auth/user/2"]);
    expect((await admin.call("GET user/2")).json).toMatchObject({ permissions: ["a", "b"], groups: [1] });
    expect(await statusOf(signin("new"))).toBe(200);
  });

  test("open signup lets anyone in, with no permission or group", async () => {
    const { admin, call, user, group } = await start({ openSignup: true });
    const bob = await user("bob", ["notes-write"]);
    for (const grants of [{ permissions: ["notes-write"] }, { groups: [await group()] }]) {
      for (const send of [call, bob.call])
        expect(await statusOf(send("POST signup", { ...NEWCOMER, ...grants }))).toBe(403);
    }
    expect(await statusOf(call("POST signup", { ...NEWCOMER, permissions: [] }))).toBe(201);
    expect(await statusOf(admin.call("POST signup", { ...NEWCOMER, login: "z", permissions: ["a"] }))).toBe(201);
  });

  test("logins compare without case, after Unicode normalisation, and a taken one is 409", async () => {
    const { admin, auth, signin } = await start();
    const pairs = [
      ["Zoë", "ZOE\u0308"],
      ["straße", "STRAẞE"],
      ["file", "ﬁＬe"],
      ["ΟΔΟΣ", "οδοσ"],
      ["root", "ro\u200dot"],
    ];
    for (const [login, twin] of pairs) {
      const { id } = await auth.createUser({ login, password: PASSWORD });
      expect(await statusOf(signin(twin)), twin).toBe(200);
      expect(await statusOf(admin.call("POST signup", { ...NEWCOMER, login: twin }))).toBe(409);
      expect(await statusOf(admin.call("PATCH user/1", { login: twin }))).toBe(409);
      expect((await admin.call(`GET user/${id}`)).json.login).toBe(login);
      expect(await statusOf(admin.call(`PATCH user/${id}`, { login: twin }))).toBe(200);
    }
    expect(await statusOf(signin("Zoe"))).toBe(401);
    await expect(auth.createUser({ login: "ADMIN", password: "x" })).rejects.toThrow('The login "ADMIN" is taken.');
  });

  test("a taken login is 409 too where an app's own resource calls createUser", async () => {
    const { auth } = await start();
    const postAction = postProcess(() => auth.createUser({ login: "admin", password: PASSWORD }));
    const app = createApp({ "/join": resource({ allowedMethods: ["POST"], postAction }) });
    expect((await app.fetch(new Request("http://localhost/join", { method: "POST" }))).status).toBe(409);
  });

  test("lists come in pages that count from 1", async () => {
    const { admin, auth, group } = await start();
    expect((await admin.call("GET group")).json).toEqual({ items: [], pages: 0 });
    for (const name of ["b", "c", "d", "e"]) {
      await auth.createUser({ login: name, password: PASSWORD, groups: [await group({ name })] });
    }
    const user = { id: 5, login: "e", email: null, permissions: [], groups: [4], disabled: false };
    expect((await admin.call("GET users?page=3&size=2")).json).toEqual({ items: [user], pages: 3 });
    const item = { id: 4, name: "e", users: [5], permissions: [], parent: null };
    expect((await admin.call("GET group?page=2&size=3")).json).toEqual({ items: [item], pages: 2 });
    expect((await admin.call("GET users?page=1e30")).json).toEqual({ items: [], pages: 1 });
    for (const query of ["page=0", "size=0", "size=1001", "page=x"]) {
      expect(await statusOf(admin.call(`GET users?${query}`))).toBe(400);
    }
  });

  test("PATCH changes what it names, PUT replaces all but an unnamed password, and neither creates", async () => {
    const { admin, user, group, signin } = await start();
    const parent = await group();
    await group({ name: "staff", parent, permissions: ["a"] });
    await user("bob", ["a"], [2]);

    const bob = { id: 2, login: "bob", email: "b@example.com", permissions: ["a"], groups: [2], disabled: false };
    expect((await admin.call("PATCH user/2", { email: bob.email })).json).toEqual(bob);
    expect((await admin.call("PUT user/2", { ...bob, id: 1 })).json).toEqual(bob);
    const staff = { name: "staff", users: [2], permissions: ["a"], parent };
    expect((await admin.call("PATCH group/2", {})).json).toEqual(staff);
    expect((await admin.call("PATCH group/2", { parent: null })).json).toEqual({ ...staff, parent: null });

    const rob = { login: "rob", email: null };
    expect((await admin.call("PUT user/2", rob)).json).toEqual({ ...bob, ...rob, permissions: [], groups: [] });
    expect(await statusOf(signin("rob"))).toBe(200);
    const bare = { name: "bare", users: [], permissions: [], parent: null };
    expect((await admin.call("PUT group/2", { name: "bare" })).json).toEqual(bare);
    expect(
      await tally([admin.call("PUT user/9", rob), admin.call("PUT group/9", bare), admin.call("POST codes/9")]),
    ).toEqual({ 404: 3 });
  });

  test("a group cannot be its own ancestor", async () => {
    const { admin, group } = await start();
    await group({ parent: await group({ parent: await group() }) });
    for (const parent of [1, 2, 3]) expect(await statusOf(admin.call("PATCH group/1", { parent }))).toBe(409);
    expect(await statusOf(admin.call("PATCH group/3", { parent: 1 }))).toBe(200);
  });

  test("a deleted user leaves nothing behind, and their id is never used again", async () => {
    const { admin, db, user, group } = await start();
    const bob = await user("bob", ["a"], [await group()]);
    await admin.call("POST codes/2");
    await admin.call("DELETE user/2");
    for (const table of ["tokens", "codes", "members", "user_permissions"]) {
      expect(await rowsOf(db, `select * from auth_${table} where user_id = 2`)).toEqual([]);
    }
    expect([await statusOf(bob.call("GET token")), await statusOf(admin.call("GET user/2"))]).toEqual([401, 404]);
    expect((await user("bob")).id).toBe(3);
  });

  test("a deleted group leaves its members, and its children with no parent", async () => {
    const { admin, user, group } = await start();
    const parent = await group({ permissions: ["a"] });
    const bob = await user("bob", [], [parent, await group({ parent })]);
    await admin.call("DELETE group/1");
    expect((await bob.call("GET token")).json).toMatchObject({ permissions: [], groups: [2] });
    expect((await admin.call("GET group/2")).json.parent).toBe(null);
  });

  test("a tag changes with anything that the user or group shows, from either side, and with the password", async () => {
    const { admin, user, group } = await start();
    await user("bob");
    await group();
    const changes = [
      ["user/2", "PATCH group/1", { users: [2] }],
      ["group/1", "PATCH user/2", { groups: [] }],
      ["user/2", "PATCH user/2", { password: "another one" }],
    ];
    for (const [path, line, json] of changes) {
      const { etag } = (await admin.call(`GET ${path}`)).headers;
      expect(await statusOf(admin.call(`GET ${path}`, undefined, { headers: { "if-none-match": etag } }))).toBe(304);
      const written = await admin.call(line, json);
      expect(written.headers.etag).toBe((await admin.call(line.replace("PATCH", "GET"))).headers.etag);
      expect(await statusOf(admin.call(`PATCH ${path}`, {}, { headers: { "if-match": etag } }))).toBe(412);
    }
  });

  test("bad content is 422, points at its fault, and changes nothing", async () => {
    const { admin, errors } = await start();
    const faults = [
      ...["", " a", "a\nb", "admin\0x", "\ud800", "\u200d", "a".repeat(255), 7, true, null].map((login) => ({ login })),
      ...["short", "password\0", "p".repeat(1025), ["password"]].map((password) => ({ password })),
      { email: "nobody" },
      { email: "a@example.com\r\nBcc: b" },
      { permissions: "admin" },
      { permissions: ["admin\0"] },
      { groups: [2 ** 31] },
      { groups: [true] },
    ];
    for (const fault of faults) {
      const { status, json } = await admin.call("POST signup", { ...NEWCOMER, ...fault });
      expect([status, json.errors[0].pointer.split("/")[1]]).toEqual([422, Object.keys(fault)[0]]);
    }
    const others = [
      ["POST signup", { ...NEWCOMER, groups: [9] }],
      ["POST signin", { login: "admin\0", password: PASSWORD }],
      ["POST signin", { login: "admin", password: `${PASSWORD}\0` }],
      ["POST signin", { login: "admin", password: PASSWORD, expire: 0 }],
      ["POST signin", []],
      ["POST group", { name: "a", users: [9] }],
      ["POST group", { name: "a", parent: 9 }],
      ["PATCH user/1", { pasword: "a misspelt key" }],
      ["POST codes/1", { count: 101 }],
      ["POST restore/1", { code: "no password" }],
    ];
    for (const [line, json] of others) expect(await statusOf(admin.call(line, json)), line).toBe(422);
    expect(await statusOf(admin.call("GET user/99999999999"))).toBe(400);
    expect((await admin.call("GET users")).json.items).toHaveLength(1);
    expect((await admin.call("GET group")).json.items).toEqual([]);
    expect(errors).toEqual([]);
  });

  test("what belongs in the request body is 400 in the URL, for every key of every route", async () => {
    const { admin, app, mail } = await start();
    const { paths, components } = openapi(app, { title: "Auth", version: "1" });
    const misplaced = Object.entries(paths).flatMap(([path, operations]) =>
      Object.entries(operations).flatMap(([method, { requestBody }]) => {
        const title = requestBody?.content["application/json"]?.schema.$ref.split("/").at(-1);
        const keys = Object.keys(components.schemas[title]?.properties ?? {}).filter((key) => key !== "id");
        return keys.map((key) => `${method.toUpperCase()} ${path.replace("{id}", "1")}?${key}=hunter2`);
      }),
    );
    expect(misplaced.length).toBeGreaterThan(40);
    for (const line of [...misplaced, "POST codes/1?codes-count=3", "PATCH user/1?groups[]=1"]) {
      const { status, json } = await admin.call(line);
      expect([status, json.detail], line).toEqual([400, expect.stringContaining("belongs in the request body")]);
      expect(json.detail).not.toContain("hunter2");
    }
    expect([await statusOf(admin.call("POST touch?utm_source=mail")), mail]).toEqual([204, []]);
  });

  test("a 400 for broken JSON quotes none of it", async () => {
    const { send } = await start();
    const headers = { "content-type": "application/json" };
    for (const body of ['{"password":hunter2}', "{\"password\":'hunter2'}", '{"password":"hunter2', "hunter2"]) {
      const { status, text } = await send({ method: "POST", path: "/auth/signin", headers, body });
      expect([status, /hun|ter2/.test(text)], body).toEqual([400, false]);
    }
  });

  test("a group may have more members than one statement can name", async () => {
    const { admin, db, group } = await start();
    const ids = times(2500, (index) => index + 2);
    const rows = ids.map((id) => `(${id}, 'u${id}', 'u${id}', '')`);
    await rowsOf(db, `insert into auth_users (id, login, fingerprint, hash) values ${rows}`);
    await group({ users: ids });
    expect((await admin.call("GET group/1")).json.users).toEqual(ids);
    expect((await admin.call("PATCH group/1", { users: [2400] })).json.users).toEqual([2400]);
  });
});

test("the client calls every route, and gets what the routes' type says", async () => {
  const { auth } = await serveAuth(":memory:", { session: {} });
  await auth.createUser({ login: "admin", password: PASSWORD, permissions: ["admin"] });
  const routes = Object.keys(auth.routes).map((route) => `/auth${route}`);
  expect(await callEveryRoute(auth, "admin", PASSWORD)).toEqual(new Set(routes));
});
