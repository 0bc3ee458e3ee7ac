import { expect, test } from "vitest";
import {
  holdNextHash,
  onEachDatabase,
  PASSWORD,
  serveAuth,
  serveWithAdmin,
  statusOf,
  tally,
  times,
} from "./support.ts";

const MANAGER = ["auth-register", "auth-update", "auth-delete", "auth-single-codes", "mine"];
const BEARERS = ["token", "key"];
const NEWCOMER = { login: "new", password: PASSWORD, email: "new@example.com" };

onEachDatabase((empty) => {
  const start = async (options) => serveWithAdmin(await empty(), options);

  /** Each request is refused, and all users and groups are left as they were. */
  async function refuses({ admin }, caller, status, requests) {
    const everything = async () => [(await admin.call("GET users")).json, (await admin.call("GET group")).json];
    const before = await everything();
    for (const [line, json] of requests) {
      expect(await statusOf(caller.call(line, json)), `${line} ${JSON.stringify(json)}`).toBe(status);
    }
    expect(await everything()).toEqual(before);
  }

  /** A caller who holds just MANAGER. The user of a key holds all that there is. */
  async function managerOf(site, by) {
    if (by === "token") return site.user("manager", MANAGER);
    const { id, makeKey } = await site.user("manager", ["admin"]);
    return { id, call: (await makeKey(MANAGER)).call };
  }

  test.each(
    BEARERS.flatMap((by) => [
      ["theirs", by],
      ["admin", by],
    ]),
  )("nobody grants %j without holding it: directly, by a group or by a parent (%s)", async (name, by) => {
    const site = await start();
    const manager = await managerOf(site, by);
    const plain = await site.user("plain");
    const high = await site.group({ permissions: [name] });
    const heir = await site.group({ parent: high });
    const low = await site.group({ permissions: ["mine"] });

    const toUsers = [{ permissions: ["mine", name] }, { groups: [low, high] }, { groups: [heir] }].flatMap((grant) => [
      ["POST signup", { ...NEWCOMER, ...grant }],
      [`PUT user/${plain.id}`, { ...NEWCOMER, ...grant }],
      [`PATCH user/${plain.id}`, grant],
      [`PATCH user/${manager.id}`, grant],
    ]);
    const toGroups = [{ permissions: [name] }, { parent: high }, { parent: heir }].flatMap((grant) => [
      ["POST group", { name: "new", ...grant }],
      [`PUT group/${low}`, { name: "new", ...grant }],
      [`PATCH group/${low}`, grant],
    ]);
    await refuses(site, manager, 403, [...toUsers, ...toGroups, [`PATCH group/${heir}`, { users: [manager.id] }]]);

    expect(await statusOf(manager.call(`PATCH user/${plain.id}`, { permissions: ["mine"], groups: [low] }))).toBe(200);
    expect(await statusOf(manager.call("POST group", { name: "new", parent: low, users: [plain.id] }))).toBe(201);
  });

  test.each(BEARERS)(
    "no %s changes, deletes or gets codes for a user or group that holds what it lacks",
    async (by) => {
      const site = await start();
      const manager = await managerOf(site, by);
      const high = await site.group({ permissions: ["theirs"] });
      const heir = await site.group({ parent: high });
      const users = [site.admin, await site.user("direct", ["theirs"]), await site.user("member", [], [heir])];
      await refuses(site, manager, 403, [
        ...users.flatMap(({ id }) => [
          [`PATCH user/${id}`, { password: "taken over" }],
          [`PATCH user/${id}`, { email: "mine@example.com", permissions: [], groups: [] }],
          [`PUT user/${id}`, NEWCOMER],
          [`DELETE user/${id}`],
          [`POST codes/${id}`],
        ]),
        ...[high, heir].flatMap((id) => [
          [`PATCH group/${id}`, { permissions: [], parent: null, users: [] }],
          [`PUT group/${id}`, { name: "emptied" }],
          [`DELETE group/${id}`],
        ]),
      ]);
      expect(await statusOf(site.signin("direct"))).toBe(200);
    },
  );

  test.each(BEARERS)(
    "nor by way of a group that holds nothing: not its members, and not its children (%s)",
    async (by) => {
      const site = await start();
      const manager = await managerOf(site, by);
      const plain = await site.user("plain");
      const withAdmin = await site.group({ users: [1] });
      const parent = await site.group();
      await site.group({ parent, permissions: ["theirs"] });
      await refuses(site, manager, 403, [
        ["POST group", { name: "new", users: [1] }],
        [`PATCH group/${withAdmin}`, { users: [] }],
        [`DELETE group/${withAdmin}`],
        [`DELETE group/${parent}`],
      ]);
      expect(await statusOf(manager.call(`PATCH group/${withAdmin}`, { name: "a", users: [1, plain.id] }))).toBe(200);
    },
  );

  test("a key cannot manage its own account, though it has every permission", async () => {
    const site = await start();
    const { makeKey, call } = await site.user("owner", ["admin"]);
    const key = await makeKey(["admin"]);
    const [joined, other] = [await site.group({ users: [2] }), await site.group()];
    const [session] = (await call("GET sessions")).json.items;
    await refuses(site, key, 403, [
      ...["GET keys", `DELETE keys/${key.id}`, "GET sessions", `DELETE sessions/${session.id}`].map((line) => [line]),
      ...["POST touch", "POST signout", "POST signout/all", "POST codes/2", "DELETE user/2"].map((line) => [line]),
      ["POST keys", { name: "another", password: PASSWORD }],
      ["POST password", { current: PASSWORD, password: "taken over" }],
      ["POST codes", { password: PASSWORD }],
      ["PATCH user/2", { password: "taken over" }],
      ["PATCH user/2", { email: "thief@example.com" }],
      ["PUT user/2", NEWCOMER],
      ["POST group", { name: "new", users: [2] }],
      [`PATCH group/${other}`, { users: [2] }],
      [`PATCH group/${joined}`, { users: [] }],
      [`DELETE group/${joined}`],
    ]);
    expect([await statusOf(call("GET token")), await statusOf(key.call("PATCH user/1", {}))]).toEqual([200, 200]);
  });

  test("the last admin cannot be removed, however they hold it", async () => {
    const site = await start();
    const { admin, group } = site;
    await group({ permissions: ["admin"] });
    const ofUser = [["DELETE user/1"], ["PUT user/1", NEWCOMER], ["PATCH user/1", { permissions: [], groups: [] }]];
    await refuses(site, admin, 409, ofUser);

    await group({ parent: 1, users: [1] });
    expect(await statusOf(admin.call("PATCH user/1", { permissions: [] }))).toBe(200);
    const ofGroups = [
      ["PATCH group/1", { permissions: [] }],
      ["PATCH group/2", { parent: null }],
      ["PATCH group/2", { users: [] }],
      ["DELETE group/1"],
      ["DELETE group/2"],
    ];
    await refuses(site, admin, 409, [...ofUser, ...ofGroups]);

    await site.user("second", ["admin"]);
    expect(await statusOf(admin.call("DELETE user/1"))).toBe(204);
  });

  test("a withdrawn permission or token stops working at once, in every process", async () => {
    const { admin, user, group, place } = await start();
    const other = await serveAuth(place);
    const parent = await group();
    const { token } = await user("bob", [], [await group({ parent })]);
    const steps = [
      ["PATCH user/2", { permissions: ["notes-write"] }, 200],
      ["PATCH user/2", { permissions: [] }, 403],
      ["PATCH group/1", { permissions: ["notes-write"] }, 200],
      ["PATCH group/2", { parent: null }, 403],
      ["DELETE user/2", undefined, 401],
    ];
    for (const [line, json, status] of steps) {
      await admin.call(line, json);
      expect(await statusOf(other.call("GET /notes", undefined, { token })), line).toBe(status);
    }
  });

  test.each([
    ["its caller loses the permission", "PATCH user/2", { permissions: [] }, 403],
    ["its caller is deleted", "DELETE user/2", undefined, 401],
    ["its target is promoted", "PATCH user/3", { permissions: ["admin"] }, 403],
    ["its target is deleted", "DELETE user/3", undefined, 404],
    ["its target changes", "PATCH user/3", { email: null }, 412],
  ])("a write that is under way is refused if %s meanwhile", async (_, line, json, status) => {
    const { admin, user, signin, place } = await start();
    const other = await serveAuth(place);
    const manager = await user("manager", MANAGER);
    await user("bob");
    const headers = status === 412 ? { "if-match": (await admin.call("GET user/3")).headers.etag } : {};
    const held = holdNextHash();
    const write = manager.call("PATCH user/3", { password: "taken over" }, { headers });
    const release = await held;
    await other.call(line, json, { token: admin.token });
    release();
    expect(await statusOf(write)).toBe(status);
    expect(await statusOf(signin("bob", "taken over"))).toBe(401);
  });

  test("of writes that race in two processes, only those that keep the rules succeed", async () => {
    const site = await start();
    const sites = [site, await serveAuth(site.place)];
    const { token } = site.admin;
    const race = (count, make) => tally(times(count, (index) => sites[index % 2].call(...make(index))));

    expect(await race(10, () => ["POST signup", NEWCOMER, { token }])).toEqual({ 201: 1, 409: 9 });

    const headers = { "if-match": (await site.admin.call("GET user/2")).headers.etag };
    expect(await race(10, () => ["PATCH user/2", {}, { token, headers }])).toEqual({ 200: 1, 412: 9 });

    await site.group();
    await site.group();
    const cycle = (index) => [`PATCH group/${index + 1}`, { parent: 2 - index }, { token }];
    expect(await race(2, cycle)).toEqual({ 200: 1, 409: 1 });

    const admins = [site.admin, await site.user("second", ["admin"])];
    const resign = (index) => [`DELETE user/${admins[index].id}`, undefined, { token: admins[index].token }];
    expect(await race(2, resign)).toEqual({ 204: 1, 409: 1 });
  });
});
