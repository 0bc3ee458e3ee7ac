import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CamelCasePlugin, Kysely, MysqlDialect, ParseJSONResultsPlugin } from "kysely";
import { createAuth } from "pointsman/auth";
import { expect, test } from "vitest";
import { ROOT, run, scratch } from "../support/processes.ts";
import {
  connect,
  onEachDatabase,
  PASSWORD,
  rowsOf,
  serveAuth,
  serveWithAdmin,
  statusOf,
  stopClock,
  times,
} from "./support.ts";

const fixture = (name) => readFileSync(join(ROOT, "test/auth/fixtures", name), "utf8");

onEachDatabase((empty, kind) => {
  test("of instances that start together, one migrates and one creates user 1", async () => {
    const place = await empty();
    const first = { login: "admin", password: PASSWORD };
    const users = await Promise.all(
      times(4, () => createAuth({ db: connect(place), scryptCost: 4 }).createFirstUser(first)),
    );
    expect(users.filter(Boolean)).toEqual([{ id: 1, login: "admin", email: null, permissions: [], groups: [] }]);
    expect(await rowsOf(connect(place), "select * from auth_migrations")).toEqual(
      [1, 2, 3].map((version) => ({ version })),
    );
  });

  test("a newer schema is refused: at the start, and by the writes of a process that is already running", async () => {
    const { db, place, signin, errors } = await serveWithAdmin(await empty());
    await rowsOf(db, "insert into auth_migrations values (99)");
    await expect(createAuth({ db: connect(place) }).migrate()).rejects.toThrow(/version 99.*Upgrade pointsman/);
    expect(await statusOf(signin("admin"))).toBe(500);
    expect(errors).toMatchObject([{ message: expect.stringContaining("version 99") }]);
  });

  test("a migration that fails leaves nothing behind, and the next use tries again", async () => {
    const { db, auth, user } = await serveAuth(await empty());
    await rowsOf(db, "create table auth_tokens (mine text)");
    await expect(auth.migrate()).rejects.toThrow(/auth_tokens.* already exists/);
    await expect(rowsOf(db, "select * from auth_users")).rejects.toThrow();
    await rowsOf(db, "drop table auth_tokens");
    expect((await user("bob")).id).toBe(1);
  });

  test("what has expired is purged, on request and by later writes, and nothing else is", async () => {
    const pass = stopClock();
    const { db, auth, admin, call, signin, codeFrom } = await serveWithAdmin(await empty());
    const count = async (table) => (await rowsOf(db, `select * from auth_${table}`)).length;
    for (const purge of [auth.purge, () => admin.call("POST touch")]) {
      await call("POST signin", { login: "admin", password: PASSWORD, expire: 60 });
      await codeFrom("POST restore/1");
      await signin("nobody");
      expect([await count("tokens"), await count("codes"), await count("throttles")]).toEqual([2, 1, 7]);
      pass(900);
      await purge();
      // The address that the admin signed in from is still known.
      expect([await count("tokens"), await count("codes"), await count("throttles")]).toEqual([1, 0, 1]);
    }
  });

  test("the app's Kysely plugins do not reach our queries", async () => {
    const kysely = { plugins: [new CamelCasePlugin(), new ParseJSONResultsPlugin()] };
    const { user, group } = await serveWithAdmin(await empty(), { kysely });
    const { call } = await user("[1]", [], [await group()]);
    expect((await call("GET token")).json).toMatchObject({ login: "[1]", groups: [1] });
  });

  test("a driver that gives integers as bigints changes no answer", async () => {
    const { admin, user, group, call, signin, codeFrom, errors } = await serveWithAdmin(await empty(), {
      bigints: true,
    });
    const bob = await user("bob", [], [await group({ parent: await group() })]);
    expect((await bob.call("GET token")).json).toMatchObject({ id: 2, groups: [2] });
    expect((await admin.call("PATCH user/2", { groups: [1] })).json).toMatchObject({ groups: [1], disabled: false });
    expect((await admin.call("PATCH group/2", { users: [2] })).json).toMatchObject({ users: [2], parent: 1 });
    expect((await bob.call("GET sessions")).json.pages).toBe(1);
    expect(await statusOf(call("POST restore", { login: "nobody" }))).toBe(204);
    const code = await codeFrom("POST restore", { login: "bob" });
    expect(await statusOf(call("POST restore/2", { code, password: "another one" }))).toBe(204);
    expect([await statusOf(signin("bob")), await statusOf(signin("nobody")), errors]).toEqual([401, 401, []]);
  });

  /** A database as a release left it, at the time when it did. The fixtures are never changed. */
  async function filled(version) {
    const place = await empty();
    const db = connect(place);
    for (const statement of fixture(`version-${version}.${kind}.sql`).split(/;\n/)) {
      if (statement.trim() !== "") await rowsOf(db, statement);
    }
    const secrets = JSON.parse(fixture(`version-${version}.json`))[kind];
    stopClock(secrets.made);
    return { place, db, ...secrets };
  }

  test.runIf(kind === "postgres")("a role that may not create tables uses them once they are migrated", async () => {
    const { place, db, password } = await filled(1);
    const [{ schema }] = await rowsOf(db, "select current_schema() as schema");
    await rowsOf(
      db,
      `create role worker login password 'worker'; grant usage on schema ${schema} to worker;
       grant select, insert, update, delete on all tables in schema ${schema} to worker`,
    );
    const { auth, signin } = await serveAuth(place.replace(/\/\/[^@]*@/, "//worker:worker@"));
    await expect(auth.migrate()).rejects.toThrow("Run auth.migrate() once with a role that may create tables");
    await createAuth({ db }).migrate();
    expect(await statusOf(signin("admin", password))).toBe(200);
  });

  test.runIf(kind === "postgres")(
    "a schema gets tables of its own, though a later one on the path has them",
    async () => {
      const { place } = await serveWithAdmin(await empty());
      const { user } = await serveAuth(`${await empty()},${place.split("%3D")[1]}`);
      expect((await user("admin")).id).toBe(1);
    },
  );

  test("the tokens of the first version are listed, and its emergency codes end when their user gains", async () => {
    const { place, password, token, emergencyCodes } = await filled(1);
    const { call, signin } = await serveAuth(place, { absoluteTokenLifetime: 60 });
    const { items } = (await call("GET sessions", undefined, { token })).json;
    expect(new Set(items.map(({ id }) => id)).size).toBe(2);
    await call("PATCH user/2", { permissions: ["admin"] }, (await signin("admin", password)).json);
    expect(await statusOf(call("POST signin/code", { login: "Zoë", code: emergencyCodes[1] }))).toBe(401);
  });

  test.each([1, 2])("a database of version %i takes keys, and keeps every row that it had", async (version) => {
    const { place, db, password, token } = await filled(version);
    const tables = "users groups members user_permissions group_permissions tokens codes throttles".split(" ");
    const everything = () =>
      Promise.all(tables.map((table) => rowsOf(db, `select * from auth_${table} order by 1, 2`)));
    const before = await everything();
    const { auth, call } = await serveAuth(place);
    await auth.migrate();
    expect(await everything()).toMatchObject(before);
    const { key } = (await call("POST keys", { name: "ci", password, permissions: ["notes-write"] }, { token })).json;
    expect((await call("GET /notes", undefined, { token: key })).json.login).toBe("Zoë");
  });

  test("a filled database of the third version still works", async () => {
    const { place, password, token, cookie, key, expiringKey } = await filled(3);
    const { call, signin } = await serveAuth(place, { session: {} });
    expect((await call("GET keys", undefined, { headers: { cookie } })).json.items).toMatchObject([
      { name: "for a day", permissions: [], expires: expect.any(String), lastUsed: null },
      { name: "Zoë's script", permissions: ["notes-write"], expires: null, lastUsed: expect.any(String) },
    ]);
    const read = (each) => statusOf(call("GET /notes", undefined, { token: each }));
    expect([await read(token), await read(key), await read(expiringKey)]).toEqual([200, 200, 403]);
    await call("PATCH group/1", { permissions: [] }, (await signin("admin", password)).json);
    expect(await read(key)).toBe(403);
  });

  test("a filled database of the second version still works", async () => {
    const { place, password, token, cookie, ownCode, delegatedCodes } = await filled(2);
    const { call, signin } = await serveAuth(place, { session: {} });
    expect((await call("GET sessions", undefined, { headers: { cookie } })).json.items).toMatchObject([
      { kind: "cookie", current: true, address: "192.0.2.7", userAgent: "Lynx" },
      { kind: "token", current: false },
    ]);
    expect((await call("GET /notes", undefined, { token })).json).toMatchObject({ login: "Zoë", groups: [2] });
    expect(await statusOf(signin("disabled", password))).toBe(401);
    const use = (login, code) => statusOf(call("POST signin/code", { login, code }));
    expect(await use("helped", delegatedCodes[0])).toBe(200);
    await call("PATCH group/1", { permissions: ["more"] }, (await signin("admin", password)).json);
    expect([await use("Zoë", ownCode), await use("helped", delegatedCodes[1])]).toEqual([200, 401]);
  });

  test("a filled database of the first version still works", async () => {
    const { place, password, token, signinCode, restoreCode, emergencyCodes } = await filled(1);
    const { call, signin, user } = await serveAuth(place);

    const zoe = { id: 2, login: "Zoë", email: "zoe@example.com", permissions: ["notes-write", "own"], groups: [2] };
    expect((await call("GET /notes", undefined, { token })).json).toEqual(zoe);
    const admin = (await signin("ADMIN", password)).json;
    const group = { name: "editors", users: [2], permissions: [], parent: 1 };
    expect((await call("GET group/2", undefined, admin)).json).toEqual(group);
    const [spent, unspent] = emergencyCodes;
    for (const [code, status] of [
      [spent, 401],
      [unspent, 200],
      [signinCode, 200],
    ]) {
      expect(await statusOf(call("POST signin/code", { login: "ZOË", code }))).toBe(status);
    }
    expect(await statusOf(call("POST restore/2", { code: restoreCode, password: PASSWORD }))).toBe(204);
    // User 3 was deleted.
    expect((await user("new")).id).toBe(4);
  });
});

test("a guard asks one query, which scans no table", async () => {
  const queries = [];
  const { admin, db } = await serveWithAdmin(":memory:", { kysely: { log: ({ query }) => queries.push(query) } });
  queries.length = 0;
  await admin.call("GET /notes");
  expect(queries).toHaveLength(1);
  const { rows } = await db.executeQuery({ ...queries[0], sql: `explain query plan ${queries[0].sql}` });
  const reads = rows.map(({ detail }) => detail).filter((step) => /^(SCAN|SEARCH) (auth_|g\b)/.test(step));
  expect(reads.length).toBeGreaterThan(5);
  expect(reads.filter((step) => /^SCAN|AUTOMATIC/.test(step))).toEqual([]);
});

test("SQLite is told to wait for a lock, unless the app has said how long", async () => {
  for (const [given, kept] of [
    [0, 10_000],
    [250, 250],
  ]) {
    const db = connect(":memory:");
    await rowsOf(db, `pragma busy_timeout = ${given}`);
    await createAuth({ db }).migrate();
    expect(await rowsOf(db, "pragma busy_timeout")).toEqual([{ timeout: kept }]);
  }
});

test.each([
  [{ db: undefined }, "createAuth: db: Give a Kysely instance"],
  [{ db: new Kysely({ dialect: new MysqlDialect({ pool: {} }) }) }, "Only SQLite and PostgreSQL are supported."],
  [{ openSignUp: true }, 'createAuth: openSignUp: Unknown key. Did you mean "openSignup"?'],
  [{ openSignup: "false" }, "createAuth: openSignup: Give true or false."],
  [{ throttle: { failures: 0 } }, "createAuth: throttle: failures: Give a whole number from 1 up."],
  [{ session: { signinPage: "/in" } }, 'createAuth: session: signinPage: Unknown key. Did you mean "signInPage"?'],
  [{ session: { signInPage: "//a.example" } }, "createAuth: session: signInPage: Give a path on this site"],
  [{ session: { trustedOrigins: ["https://a.example/"] } }, "createAuth: session: trustedOrigins: Give origins"],
  [{ sendCode: "mail" }, "createAuth: sendCode: Give a function."],
])("a mistake in the options throws at once: %#", (options, message) => {
  expect(() => createAuth({ db: connect(":memory:"), ...options })).toThrow(message);
});

test("createUser says what is wrong with a user", async () => {
  const { createUser } = createAuth({ db: connect(":memory:"), scryptCost: 4 });
  await expect(createUser({ login: "bob", password: "" })).rejects.toThrow("createUser: password: Give from 1 to");
  await expect(createUser({ login: "bob", password: "x", groups: [7] })).rejects.toThrow("There is no group 7.");
});

test("importing pointsman/auth without Kysely names what to install", async () => {
  const folder = scratch();
  cpSync(join(ROOT, "dist"), join(folder, "dist"), { recursive: true });
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  for (const name of Object.keys(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).dependencies)) {
    if (name.startsWith("@")) continue;
    mkdirSync(join(folder, "node_modules"), { recursive: true });
    symlinkSync(join(ROOT, "node_modules", name), join(folder, "node_modules", name));
  }
  const { code, stderr } = await run(process.execPath, [join(folder, "dist/auth/index.js")], { env: {} });
  expect([code, stderr]).toEqual([1, expect.stringContaining('Run "npm install kysely@0.28 libsql"')]);
});
