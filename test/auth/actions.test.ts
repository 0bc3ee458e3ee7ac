import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { localPath } from "../../src/auth/paths.ts";
import { eventually } from "../support/waiting.ts";
import { ELSEWHERE, serveSite } from "./site.ts";
import { onEachDatabase, PASSWORD, statusOf, stopClock, times } from "./support.ts";

const ADMIN = { login: "admin", password: PASSWORD };
const NEWCOMER = { login: "new", password: PASSWORD, email: "new@example.com" };
const NEXT = "battery staple";

onEachDatabase((empty) => {
  const start = async (options) => serveSite(await empty(), options);

  test("signIn shares the route's throttle, by the client's address, and returns its refusals", async () => {
    stopClock();
    const { act, signin } = await start();
    const stranger = { from: "192.0.2.1" };
    for (let round = 0; round < 5; round++) {
      expect(await act("signIn", { ...ADMIN, password: "wrong" }, stranger)).toEqual({
        ok: false,
        status: 401,
        message: "The login or the password is wrong.",
      });
      await signin("admin", "wrong", stranger);
    }
    expect(await act("signIn", ADMIN, stranger)).toEqual({
      ok: false,
      status: 429,
      message: "There have been too many attempts. Try again in 90 seconds.",
      retryAfter: 90,
    });
    const user = { id: 1, login: "admin", email: "admin@example.com" };
    expect(await act("signIn", ADMIN, { from: "192.0.2.2" })).toEqual({ ok: true, user, next: "/" });
  });

  test("changePassword keeps this browser signed in, ends the others, and names the field at fault", async () => {
    const { act, browser, admin, signin } = await start();
    const [here, there, key] = [await browser(), await browser(), await admin.makeKey()];
    const change = { current: PASSWORD, password: NEXT };
    expect([
      await act("changePassword", change),
      await act("changePassword", change, { token: key.key }),
      await here.act("changePassword", change, { headers: ELSEWHERE }),
      await here.act("changePassword", { ...change, current: "wrong" }),
      await here.act("changePassword", { ...change, password: "short" }),
      await here.act("changePassword", change),
    ]).toMatchObject([
      { status: 401 },
      { status: 403 },
      { status: 403 },
      { status: 403, field: "current" },
      { status: 422, field: "password" },
      { ok: true },
    ]);
    const answers = [...[here, there, key].map(({ call }) => call("GET token")), signin("admin", NEXT)];
    expect(await Promise.all(answers.map(statusOf))).toEqual([200, 401, 401, 200]);
  });

  test("no action lets a key manage its account", async () => {
    const { act, call, admin } = await start();
    const { key: token } = await admin.makeKey(["admin"]);
    const [{ id }] = (await admin.call("GET sessions")).json.items;
    for (const [name, input] of [
      ["signOut", {}],
      ["signOut", { all: true }],
      ["endSession", id],
      ["listSessions", {}],
    ]) {
      expect((await act(name, input, { token })).status, name).toBe(403);
    }
    expect(await statusOf(call("GET token", undefined, { token }))).toBe(200);
  });

  test("signIn takes an emergency code, once", async () => {
    const { act, admin } = await start();
    const [code] = (await admin.call("POST codes", { password: PASSWORD })).json.codes;
    const use = () => act("signIn", { login: "admin", code });
    expect([await use(), await use()]).toMatchObject([{ ok: true }, { status: 401 }]);
  });

  test("signUp has the route's rules, and names the field that is at fault", async () => {
    const { act, admin } = await start({ openSignup: true, throttle: { signups: 2 } });
    for (const [fault, status] of [
      [{ password: "short" }, 422],
      [{ email: "nobody" }, 422],
      [{ login: "ADMIN" }, 409],
    ]) {
      expect(await act("signUp", { ...NEWCOMER, ...fault })).toMatchObject({ status, field: Object.keys(fault)[0] });
    }
    expect((await act("signUp", { ...NEWCOMER, password: "a" })).message).toBe(
      "The password must have at least 8 characters.",
    );
    expect(await act("signUp", { ...NEWCOMER, permissions: ["admin"] })).toMatchObject({ status: 403 });
    expect(await act("signUp", { ...NEWCOMER, again: PASSWORD })).toMatchObject({ ok: true, user: { id: 2 } });
    expect(await act("signUp", { ...NEWCOMER, login: "more" })).toMatchObject({ status: 429 });
    expect((await admin.call("GET users")).json.items).toHaveLength(2);
  });

  test("where signing up is closed, only a user with auth-register can", async () => {
    const { act, browser } = await start();
    expect(await act("signUp", NEWCOMER)).toMatchObject({ ok: false, status: 403 });
    expect(await (await browser()).act("signUp", NEWCOMER)).toMatchObject({ ok: true });
  });

  test("requestRestore tells of no login, and restore sets the password and ends the sessions", async () => {
    const { act, browser, mail, signin } = await start();
    const { call } = await browser();
    for (const login of ["nobody", "admin"]) expect(await act("requestRestore", { login })).toEqual({ ok: true });
    const { code } = await eventually(() => mail[0].code && mail[0]);
    expect(await act("restore", { login: "admin", code: "WRONG", password: NEXT })).toMatchObject({ status: 401 });
    expect(await act("restore", { login: "admin", password: NEXT })).toMatchObject({ status: 422, field: "code" });
    expect(await act("restore", { login: "admin", code, password: NEXT })).toEqual({ ok: true });
    expect([await statusOf(call("GET token")), await statusOf(signin("admin", NEXT))]).toEqual([401, 200]);
  });

  test("every action refuses another origin, and does nothing", async () => {
    const events = [];
    const site = await start({ openSignup: true, onEvent: (event) => events.push(event) });
    const { call, act } = await site.browser();
    const [{ id }] = (await act("listSessions", {})).items;
    events.length = 0;
    const inputs = {
      signIn: ADMIN,
      signOut: {},
      signUp: NEWCOMER,
      requestRestore: ADMIN,
      restore: { ...ADMIN, code: "A" },
      endSession: id,
    };
    for (const [name, input] of Object.entries(inputs)) {
      const { json, headers } = await call(`POST /do/${name}`, input, { headers: ELSEWHERE });
      expect([json.ok, json.status, headers["set-cookie"]], name).toEqual([false, 403, undefined]);
    }
    expect([events, await statusOf(call("GET token"))]).toEqual([[], 200]);
    expect(await site.act("signOut", {})).toEqual({ ok: true });
  });

  test("checkPassword is asked wherever a client sets a password, and a refusal changes nothing", async () => {
    const asked = [];
    async function checkPassword(password, user) {
      asked.push(user);
      return !password.includes(user.login) || "Leave your login out of your password.";
    }
    const { act, admin, call, codeFrom, signin } = await start({ openSignup: true, checkPassword });
    const code = await codeFrom("POST restore/1");
    expect(await statusOf(call("POST restore/1", { code: "WRONG", password: "admin 1234" }))).toBe(401);
    expect(asked).toEqual([]);
    for (const [send, line, json] of [
      [call, "POST signup", { ...NEWCOMER, password: "new 12345" }],
      [admin.call, "POST signup", { ...NEWCOMER, password: "new 12345" }],
      [admin.call, "POST password", { current: PASSWORD, password: "admin 1234" }],
      [admin.call, "PATCH user/1", { login: "root", password: "root 1234" }],
      [call, "POST restore/1", { code, password: "admin 1234" }],
    ]) {
      expect(await send(line, json), line).toMatchObject({
        status: 422,
        json: { errors: [{ in: "body", pointer: "/password", detail: "Leave your login out of your password." }] },
      });
    }
    expect([asked[0], asked[4]]).toEqual([
      { login: "new", email: "new@example.com" },
      { id: 1, login: "admin", email: "admin@example.com" },
    ]);
    expect(await act("signUp", { ...NEWCOMER, password: "new 12345" })).toMatchObject({
      status: 422,
      field: "password",
    });
    expect(await statusOf(signin("admin"))).toBe(200);
    expect(await statusOf(call("POST restore/1", { code, password: NEXT }))).toBe(204);
  });

  test("onEvent hears what has committed, with who and where, and no secret", async () => {
    const events = [];
    const { admin, signin, user, group, call, codeFrom } = await start({
      throttle: { failures: 1 },
      onEvent: (event) => events.push(event),
    });
    const bob = await user("bob");
    events.length = 0;
    for (const login of ["bob", "bob", "typed secret"]) await signin(login, "a wrong secret", { from: "192.0.2.1" });
    expect(events[0]).toEqual({
      type: "signInFailed",
      time: expect.any(Date),
      address: "192.0.2.1",
      user: { id: 2, login: "bob" },
    });
    await bob.call("POST codes", { password: PASSWORD });
    await bob.call("POST signout");
    const code = await codeFrom("POST restore/2");
    await call("POST restore/2", { code, password: "a new secret" });
    await admin.call(`DELETE group/${await group()}`);
    expect(await statusOf(admin.call("DELETE user/1"))).toBe(409);
    await admin.call("PATCH user/2", { disabled: true });
    await signin("bob", "a new secret", { from: "192.0.2.2" });
    await admin.call("DELETE user/2");
    expect(events.map(({ type, user, actor }) => [type, user?.id, actor?.id].join(" ").trim())).toEqual([
      ...["signInFailed 2", "throttled", "signInFailed", "codesCreated 2", "signOut 2", "codeRequested 2"],
      ...["passwordRestored 2", "groupCreated  1", "groupDeleted  1", "userUpdated 2 1", "userDisabled 2 1"],
      ...["signInFailed 2", "userDeleted 2 1"],
    ]);
    expect(JSON.stringify(events)).not.toMatch(new RegExp(`secret|scrypt|pm_|${code}`));
  });
});

test("an onEvent that fails is logged, and changes no answer", async () => {
  const log = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  const { signin } = await serveSite(":memory:", { onEvent: () => Promise.reject(new Error("The disk is full.")) });
  expect(await statusOf(signin("admin"))).toBe(200);
  expect(String(log.mock.calls.at(-1))).toMatch(/onEvent failed for signIn.*The disk is full/);
});

test("next leads to a local path, or else to the root", async () => {
  const { call } = await serveSite(":memory:");
  const after = async (next) => (await call(`POST /do/signIn?next=${encodeURIComponent(next)}`, ADMIN)).json.next;
  expect(await after("/notes/é?a=1&b=2#top")).toBe("/notes/%C3%A9?a=1&b=2#top");
  const others = [
    "//a.example",
    "/\\a.example",
    "/\t/a.example",
    "/.//a.example",
    "https://a.example",
    "javascript:1",
    "x",
  ];
  expect(await Promise.all(others.map(after))).toEqual(times(others.length, () => "/"));

  const pieces = fc.constantFrom("/", "/", "\\", ".", "..", "%2e", "%2f", "\t", " ", "@", ":", "?", "#", "a.example");
  const staysHere = (parts) =>
    new URL(localPath(parts.join("")) ?? "/", "https://own.example/a/").host === "own.example";
  fc.assert(fc.property(fc.array(pieces, { maxLength: 7 }), staysHere), { seed: 1, numRuns: 5000 });
});

test("a programmer's mistake throws, and says how to fix it", async () => {
  const { auth, call, errors } = await serveSite(":memory:");
  await expect(auth.signIn(ADMIN)).rejects.toThrow("auth.signIn: Give ctx as the first argument.");
  expect(await statusOf(call("POST /do/signIn", "admin"))).toBe(500);
  expect(errors).toMatchObject([{ message: "auth.signIn: Give an object as the second argument." }]);
});

test.each([
  ["", "/sign-up?a=1"],
  ["?next=/notes%3Fpage%3D2", "/sign-up?a=1&next=%2Fnotes%3Fpage%3D2"],
  ["?next=//elsewhere.example", "/sign-up?a=1"],
])("withNext carries %j on only if it leads to this site", async (query, expected) => {
  const { call, errors } = await serveSite(":memory:");
  expect((await call(`POST /do/withNext${query}`, "/sign-up?a=1")).json).toBe(expected);
  await call(`POST /do/withNext${query}`, "https://elsewhere.example/");
  expect(errors).toMatchObject([{ message: expect.stringContaining("Give a path on this site") }]);
});
