import { expect, test } from "vitest";
import { PAGE, serveSite } from "./site.ts";
import { holdNextHash, onEachDatabase, PASSWORD, rowsOf, statusOf, stopClock, tally, times } from "./support.ts";

const DRAFT = { name: "script", password: PASSWORD };
const NEXT = "battery staple";
const DAY = 86_400;

onEachDatabase((empty) => {
  async function start(options) {
    const events = [];
    const site = await serveSite(await empty(), { onEvent: (event) => events.push(event), ...options });
    return { ...site, events, bob: await site.user("bob", ["notes-write", "other"]) };
  }

  test("a key is shown once, stored as a hash, and works only as a bearer token", async () => {
    const { bob, call, db, events } = await start();
    const { status, headers, json } = await bob.call("POST keys", { ...DRAFT, permissions: ["notes-write"] });
    expect([status, headers["cache-control"], headers.location]).toEqual([201, "no-store", `/auth/keys/${json.id}`]);
    expect((await call("GET /notes", undefined, { token: json.key })).json).toMatchObject({
      login: "bob",
      permissions: ["notes-write"],
      keyId: json.id,
    });
    const kept = [await rowsOf(db, "select * from auth_tokens"), (await bob.call("GET keys")).json, events];
    expect(JSON.stringify(kept)).not.toContain(json.key.slice(7));
    expect(await statusOf(call("GET /notes", undefined, { headers: { cookie: `pm_session=${json.key}` } }))).toBe(401);
    const ended = await call("GET /notes", undefined, { token: `pm_key_${"A".repeat(43)}`, headers: PAGE });
    expect([ended.status, (await bob.call("GET sessions")).json.items.length]).toEqual([401, 1]);
  });

  test("a key has only those of its permissions that its user still has, and by default none", async () => {
    const { bob, admin, group } = await start();
    const held = async ({ call }) => (await call("GET token")).json.permissions;
    const [bare, both] = [await bob.makeKey(), await bob.makeKey(["notes-write", "other"])];
    expect([await held(bare), await held(both), await held(await admin.makeKey())]).toEqual([
      [],
      ["notes-write", "other"],
      [],
    ]);
    await admin.call("PATCH user/2", { permissions: ["more"], groups: [await group({ permissions: ["other"] })] });
    expect([await held(both), await statusOf(both.call("GET /notes"))]).toEqual([["other"], 403]);
    await admin.call("PATCH user/2", { permissions: ["admin"] });
    const all = await bob.makeKey(["admin"]);
    expect([await held(both), await statusOf(both.call("GET users"))]).toEqual([["notes-write", "other"], 403]);
    await admin.call("PATCH user/2", { permissions: ["notes-write"] });
    expect(await held(all)).toEqual([]);
  });

  test("making a key takes the password, under its throttle, and no permission that one lacks", async () => {
    stopClock();
    const { bob, signin } = await start({ throttle: { failures: 3 } });
    const make = (more) => bob.call("POST keys", { ...DRAFT, ...more });
    expect(await tally([make({ permissions: ["admin"] }), make({ permissions: ["other", "theirs"] })])).toEqual({
      403: 2,
    });
    expect(await tally([{ expires: 60 }, { name: "" }, { expire: 0 }, { expire: 1e15 }].map(make))).toEqual({ 422: 4 });
    expect(await tally(times(5, () => make({ password: "wrong" })))).toEqual({ 403: 3, 429: 2 });
    expect((await bob.call("GET keys")).json).toEqual({ items: [], pages: 0 });
    expect(await statusOf(signin("bob", PASSWORD, { from: "192.0.2.1" }))).toBe(200);
  });

  test("no key is made for a token that has ended while the password was hashed", async () => {
    const { bob, db } = await start();
    const held = holdNextHash();
    const making = bob.call("POST keys", DRAFT);
    const release = await held;
    await bob.call("POST signout/all");
    release();
    expect([await statusOf(making), await rowsOf(db, "select id from auth_tokens where kind = 'key'")]).toEqual([
      401,
      [],
    ]);
  });

  test("the list has each key's last use, to the minute, and a key lasts until its own expire", async () => {
    const pass = stopClock(Date.parse("2030-01-01Z"));
    const { bob, signin, call, auth } = await start({ absoluteTokenLifetime: DAY });
    const lasting = await bob.makeKey(["other"]);
    pass(1);
    const brief = await bob.makeKey([], { name: "brief", expire: 90 * DAY });
    const list = async () => (await call("GET keys", undefined, (await signin("bob")).json)).json.items;
    const uses = [];
    for (const seconds of [9, 30, 30]) {
      pass(seconds);
      await lasting.call("GET token");
      await expect.poll(async () => (await list())[1].lastUsed).not.toBeNull();
      uses.push((await list())[1].lastUsed.slice(14, 19));
    }
    expect(uses).toEqual(["00:10", "00:10", "01:10"]);
    expect(await list()).toMatchObject([
      { id: brief.id, name: "brief", permissions: [], expires: "2030-04-01T00:00:01.000Z", lastUsed: null },
      { id: lasting.id, permissions: ["other"], created: "2030-01-01T00:00:00.000Z", expires: null },
    ]);
    pass(89 * DAY);
    expect(await statusOf(brief.call("GET token"))).toBe(200);
    pass(DAY);
    expect([await statusOf(brief.call("GET token")), (await list()).length]).toEqual([401, 1]);
    await auth.purge();
    expect(await statusOf(lasting.call("GET token"))).toBe(200);
  });

  test("only its user ends a key, and the audit log tells of it and of what it did", async () => {
    const { bob, admin, events } = await start();
    const key = await admin.makeKey(["admin"]);
    await key.call("PATCH user/2", {});
    const [session] = (await admin.call("GET sessions")).json.items;
    const strays = [
      bob.call(`DELETE keys/${key.id}`),
      admin.call(`DELETE sessions/${key.id}`),
      admin.call(`DELETE keys/${session.id}`),
    ];
    expect([await tally(strays), (await bob.call("GET keys")).json.items]).toEqual([{ 404: 3 }, []]);
    expect([await statusOf(admin.call(`DELETE keys/${key.id}`)), await statusOf(key.call("GET token"))]).toEqual([
      204, 401,
    ]);
    expect(events.slice(-3)).toMatchObject([
      { type: "keyCreated", user: { id: 1 }, keyId: key.id },
      { type: "userUpdated", user: { id: 2 }, actor: { id: 1 }, keyId: key.id },
      { type: "keyEnded", user: { id: 1 }, keyId: key.id },
    ]);
  });

  const change =
    (more) =>
    ({ bob }) =>
      bob.call("POST password", { current: PASSWORD, password: NEXT, ...more });
  const edit =
    (...all) =>
    async ({ admin }) => {
      for (const changes of all) await admin.call("PATCH user/2", changes);
    };
  test.each([
    ["signout/all", 200, ({ bob }) => bob.call("POST signout/all")],
    ["a new password with keepKeys", 200, change({ keepKeys: true })],
    ["a new password", 401, change()],
    ["a password that an admin sets", 401, edit({ password: NEXT })],
    ["being disabled and enabled again", 401, edit({ disabled: true }, { disabled: false })],
    ["being deleted", 401, ({ admin }) => admin.call("DELETE user/2")],
    [
      "a restored password",
      401,
      async ({ call, codeFrom }) => call("POST restore/2", { code: await codeFrom("POST restore/2"), password: NEXT }),
    ],
  ])("after %s, a key gets %i", async (_, status, act) => {
    const site = await start();
    const key = await site.bob.makeKey();
    const other = (await site.signin("bob")).json;
    await act(site);
    expect([await statusOf(key.call("GET token")), await statusOf(site.call("GET token", undefined, other))]).toEqual([
      status,
      401,
    ]);
  });
});
