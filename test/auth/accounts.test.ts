// Disabled users, and who may go on holding emergency codes.
import { expect, test } from "vitest";
import { serveSite } from "./site.ts";
import { onEachDatabase, PASSWORD, statusOf, tally, times } from "./support.ts";

onEachDatabase((empty) => {
  const start = async (options) => serveSite(await empty(), options);

  test("a disabled user loses every way in, looks like a wrong password, and can be enabled again", async () => {
    const { admin, user, browser, call, signin, mail } = await start();
    const bob = await user("bob");
    const session = await browser("bob");
    const [code] = (await bob.call("POST codes", { password: PASSWORD })).json.codes;
    expect((await admin.call("PATCH user/2", { disabled: true })).json.disabled).toBe(true);

    expect((await signin("bob")).text).toBe((await signin("admin", "wrong")).text);
    expect(await statusOf(call("POST restore", { login: "bob" }))).toBe(204);
    expect(await statusOf(call("POST signin/code", { login: "bob", code }))).toBe(401);
    expect((await admin.call("PUT user/2", { login: "bob", email: null })).json.disabled).toBe(true);
    expect(await statusOf(admin.call("PATCH user/1", { login: "bob" }))).toBe(409);
    expect(mail).toEqual([]);

    await admin.call("PATCH user/2", { disabled: false });
    expect(await tally([bob.call("GET token"), session.call("GET token")])).toEqual({ 401: 2 });
    expect(await statusOf(signin("bob"))).toBe(200);
  });

  test("findUser finds a user by login or id, gives no secret, and passes over one who is disabled", async () => {
    const { auth } = await start();
    const { id } = await auth.createUser({ login: "Straße", password: PASSWORD, email: "s@example.com" });
    const off = await auth.createUser({ login: "off", password: PASSWORD, disabled: true });
    for (const who of ["STRASSE", id])
      expect(await auth.findUser(who)).toEqual({ id, login: "Straße", email: "s@example.com" });
    for (const who of ["off", off.id, `${id}`, "", "a\0", 99, 1.5, 2 ** 40, Number.NaN])
      expect(await auth.findUser(who)).toBeUndefined();
    await expect(auth.findUser({ login: "admin" })).rejects.toThrow("Give a login or an id.");
  });

  test("a disabled admin does not count as the last one", async () => {
    const { admin, auth } = await start();
    await auth.createUser({ login: "spare", password: PASSWORD, permissions: ["admin"], disabled: true });
    expect(await statusOf(admin.call("PATCH user/1", { disabled: true }))).toBe(409);
    expect(await statusOf(admin.call("DELETE user/1"))).toBe(409);
    await admin.call("PATCH user/2", { disabled: false });
    expect(await statusOf(admin.call("PATCH user/1", { disabled: true }))).toBe(200);
  });

  test("one's own codes take the password, whose guesses are throttled", async () => {
    const { user, call } = await start();
    const bob = await user("bob");
    const { json, headers } = await bob.call("POST codes", { password: PASSWORD });
    expect([json.codes.length, headers["cache-control"]]).toEqual([10, "no-store"]);
    expect(await tally(times(11, () => bob.call("POST codes", { password: "wrong" })))).toEqual({ 403: 10, 429: 1 });
    expect(await statusOf(call("POST signin/code", { login: "bob", code: json.codes[0] }))).toBe(200);
  });

  // The maker is user 2, and in group 3. Bob is user 3, and in group 2, whose parent is group 1.
  test.each([
    ["PATCH user/3", { permissions: ["admin"] }, 401],
    ["PATCH user/3", { permissions: ["shared"] }, 401],
    ["PATCH user/3", { groups: [2, 3] }, 401],
    ["PATCH group/3", { users: [2, 3] }, 401],
    ["PATCH group/1", { permissions: ["more"] }, 401],
    ["PATCH group/2", { parent: 3 }, 401],
    ["POST group", { name: "new", users: [3], permissions: ["more"] }, 401],
    ["DELETE user/2", undefined, 401],
    ["PATCH user/2", { disabled: true }, 401],
    ["DELETE group/3", undefined, 401],
    ["PATCH user/3", { email: "b@example.com", groups: [] }, 200],
    ["PATCH group/1", { name: "renamed" }, 200],
    ["PATCH user/2", { permissions: ["more"] }, 200],
  ])("after %s %j, a code that another user made is %i, and one's own still works", async (line, json, status) => {
    const { admin, user, group, call } = await start();
    const groups = [await group({ parent: await group() })];
    const maker = await user("maker", [], [await group({ permissions: ["auth-single-codes", "shared"] })]);
    await user("bob", [], groups);
    const ann = await user("ann", [], groups);
    const [made] = (await maker.call("POST codes/3")).json.codes;
    const [own] = (await ann.call("POST codes", { password: PASSWORD })).json.codes;

    expect(await statusOf(admin.call(line, json))).toBeLessThan(300);
    expect(await statusOf(call("POST signin/code", { login: "bob", code: made }))).toBe(status);
    expect(await statusOf(call("POST signin/code", { login: "ann", code: own }))).toBe(200);
  });
});
