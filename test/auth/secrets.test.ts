import crypto from "node:crypto";
import { createAuth } from "pointsman/auth";
import { expect, onTestFinished, test, vi } from "vitest";
import { digestOfCode } from "../../src/auth/secrets.ts";
import { eventually } from "../support/waiting.ts";
import {
  connect,
  holdNextHash,
  onEachDatabase,
  PASSWORD,
  rowsOf,
  serveAuth,
  serveWithAdmin,
  statusOf,
  stopClock,
  tally,
  times,
  watchScrypt,
} from "./support.ts";

const NEXT = "battery staple";

function watchConsole() {
  const spy = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return spy;
}

test("by default a password is hashed with scrypt at OWASP's cost, which is stored with it", async () => {
  const db = connect(":memory:");
  const scrypt = watchScrypt();
  await createAuth({ db }).createUser({ login: "bob", password: PASSWORD });
  expect(scrypt.mock.calls.map(([, , , options]) => options)).toMatchObject([{ N: 2 ** 17, r: 8, p: 1 }]);
  expect((await rowsOf(db, "select hash from auth_users"))[0].hash).toMatch(/^\$scrypt\$ln=17,r=8,p=1\$.{22}\$.{43}$/);
});

test("only so many passwords are hashed at once, and past a full queue the answer is 503", async () => {
  const { signin, admin } = await serveWithAdmin(":memory:", { hashConcurrency: 1 });
  const held = holdNextHash();
  const answers = times(102, () => signin("admin"));
  const release = await held;
  expect(await Promise.race(answers)).toMatchObject({ status: 503, headers: { "retry-after": "5" } });
  expect(crypto.scrypt).toHaveBeenCalledTimes(1);
  expect(await statusOf(admin.call("GET /notes"))).toBe(200);
  release();
  expect(await tally(answers)).toEqual({ 200: 101, 503: 1 });
});

test.each(["０１２３ー４５６７－８９ａＢ", "٠١٢٣–۴۵۶۷ ८९ab", "\u200Eol23\u00AD4567\u3000\u221289AB\uFEFF"])(
  "a code may be typed as %j",
  (typed) => expect(digestOfCode(1, typed)).toBe(digestOfCode(1, "0123456789AB")),
);

test("with no sendCode, asking for a code is 501 for anyone", async () => {
  const { call } = await serveWithAdmin(":memory:", { sendCode: undefined });
  expect(await tally(["admin", "nobody"].map((login) => call("POST restore", { login })))).toEqual({ 501: 2 });
});

onEachDatabase((empty) => {
  const start = async (options) => serveWithAdmin(await empty(), options);
  const visible = ({ status, text, headers: { date, ...headers } }) => ({ status, text, headers });

  test("an unknown login looks like a wrong password: the same answer, one hash, and the same statements", async () => {
    let statements = [];
    const { signin } = await start({ kysely: { log: ({ query }) => statements.push(query.sql) } });
    const scrypt = watchScrypt();
    const seen = [];
    for (const login of ["admin", "nobody"]) {
      scrypt.mockClear();
      statements = [];
      const answer = visible(await signin(login, "wrong", { from: "192.0.2.1" }));
      seen.push({ answer, statements, hashes: scrypt.mock.calls.map(([, , , options]) => options) });
    }
    expect(seen[0]).toMatchObject({ answer: { status: 401 }, hashes: [{ N: 16 }] });
    expect(seen[1]).toEqual(seen[0]);
  });

  test("a wrong password for a hash of an older cost takes as much work as an unknown login", async () => {
    const { signin } = await serveAuth((await start()).place, { scryptCost: 8 });
    const scrypt = watchScrypt();
    for (const login of ["admin", "nobody"]) {
      scrypt.mockClear();
      await signin(login, "wrong");
      expect(
        scrypt.mock.calls.reduce((work, [, , , { N }]) => work + N, 0),
        login,
      ).toBe(2 ** 8);
    }
  });

  test("signin reads nothing from its content but the login, the password and expire", async () => {
    const { call, user, signin } = await start();
    await user("bob");
    const { token } = (await call("POST signin", { id: 1, login: "bob", password: PASSWORD, replacement: NEXT })).json;
    expect((await call("GET token", undefined, { token })).json.login).toBe("bob");
    expect(await statusOf(signin("bob", NEXT))).toBe(401);
  });

  test("a password is the same composed or decomposed, but not in another case", async () => {
    const { auth, signin } = await start();
    await auth.createUser({ login: "bob", password: "crème brûlée" });
    expect(await statusOf(signin("bob", "crème brûlée".normalize("NFD")))).toBe(200);
    expect(await statusOf(signin("bob", "Crème brûlée"))).toBe(401);
  });

  test("a hash of a lower cost still works, and is raised by signing in, even twice at once", async () => {
    const { place, db, signin } = await start();
    const stronger = await serveAuth(place, { scryptCost: 6 });
    expect(await tally(times(2, () => stronger.signin("admin")))).toEqual({ 200: 2 });
    expect(await statusOf(signin("admin"))).toBe(200);
    expect((await rowsOf(db, "select hash from auth_users"))[0].hash).toContain("ln=6,");
  });

  test.each([
    ["the user", ({ bob }) => bob.call("POST password", { current: PASSWORD, password: NEXT }), 200],
    ["the user's PATCH", ({ bob }) => bob.call("PATCH user/2", { password: NEXT }), 200],
    ["an admin", ({ admin }) => admin.call("PUT user/2", { login: "bob", email: null, password: NEXT }), 401],
    ["restore", ({ call, code }) => call("POST restore/2", { code, password: NEXT }), 401],
  ])("a new password from %s ends the old one, the user's other tokens and their codes", async (_, change, own) => {
    const site = await start();
    const { admin, call, signin, codeFrom } = site;
    const bob = await site.user("bob", ["auth-update"]);
    const { token } = (await signin("bob")).json;
    const [emergency] = (await admin.call("POST codes/2")).json.codes;
    const code = await codeFrom("POST restore", { login: "BOB" });

    expect(await statusOf(change({ ...site, bob, code }))).toBeLessThan(300);
    const ended = [
      signin("bob"),
      call("GET token", undefined, { token }),
      call("POST signin/code", { login: "bob", code: emergency }),
      call("POST restore", { login: "bob", code, password: "yet another" }),
    ];
    expect(await tally(ended)).toEqual({ 401: 4 });
    expect(await statusOf(bob.call("GET token"))).toBe(own);
    expect(await tally([signin("bob", NEXT), admin.call("GET token")])).toEqual({ 200: 2 });
  });

  test("changing a password takes the current one, and a token that is still alive", async () => {
    const { admin, signin } = await start();
    expect(await statusOf(admin.call("POST password", { current: "wrong", password: NEXT }))).toBe(403);
    const held = holdNextHash();
    const change = admin.call("POST password", { current: PASSWORD, password: NEXT });
    const release = await held;
    await admin.call("POST signout");
    release();
    expect([await statusOf(change), await statusOf(signin("admin"))]).toEqual([401, 200]);
  });

  test("a sign-in gets no token if the password is replaced while it is being checked", async () => {
    const { admin, signin } = await start();
    const held = holdNextHash();
    const late = signin("admin");
    const release = await held;
    await admin.call("POST password", { current: PASSWORD, password: NEXT });
    release();
    expect(await statusOf(late)).toBe(401);
  });

  test("asking for a code answers the same for any user, and does not wait for it to be sent", async () => {
    const sendCode = vi.fn(() => new Promise(() => {}));
    const { call } = await start({ sendCode });
    const answers = await Promise.all([
      ...["admin", "nobody"].flatMap((login) => [
        call("POST signin/code/request", { login }),
        call("POST restore", { login }),
      ]),
      call("POST restore/1"),
      call("POST restore/99", {}),
    ]);
    expect(answers.map(visible)).toEqual(times(6, () => ({ ...visible(answers[0]), status: 204 })));
    await eventually(() => expect(sendCode).toHaveBeenCalledTimes(3));
    expect(sendCode).toHaveBeenCalledWith({
      user: { id: 1, login: "admin", email: "admin@example.com" },
      code: expect.stringMatching(/^\w{12}$/),
      purpose: "signin",
      expires: expect.any(Date),
    });
  });

  test("a sendCode that fails changes no answer, and is logged without the code", async () => {
    const log = watchConsole();
    const sendCode = ({ code }) => Promise.reject(Object.assign(new Error(`No route for "${code}".`), { code }));
    const { call } = await start({ sendCode });
    expect(await statusOf(call("POST restore/1"))).toBe(204);
    await eventually(() => expect(log.mock.calls).toEqual([[expect.stringContaining('No route for "[code]".')]]));
  });

  test("a code works only for its user and its purpose, however it is typed", async () => {
    const { call, user, codeFrom } = await start();
    await user("bob");
    const code = await codeFrom("POST signin/code/request", { login: "bob" });
    const restoring = await codeFrom("POST restore/2");
    const misuses = [
      call("POST signin/code", { login: "admin", code }),
      call("POST signin/code", { login: "bob", code: restoring }),
      call("POST restore/2", { code, password: NEXT }),
      call("POST restore/1", { code: restoring, password: NEXT }),
      call("POST restore/99", { code: restoring, password: NEXT }),
    ];
    expect(await tally(misuses)).toEqual({ 401: 5 });
    const typed = code.toLowerCase().replace(/..../g, "$&- ").replaceAll("0", "o");
    const { token } = (await call("POST signin/code", { login: "bob", code: typed })).json;
    expect((await call("GET token", undefined, { token })).json.id).toBe(2);
    expect(await statusOf(call("POST restore/2", { code: restoring, password: "short" }))).toBe(422);
    expect(await statusOf(call("POST restore/2", { code: restoring, password: NEXT }))).toBe(204);
  });

  test("a code works once, even when requests race in two processes, and the losers cost no other code", async () => {
    const site = await start();
    const sites = [site, await serveAuth(site.place)];
    const race = (line, json) => tally(times(20, (index) => sites[index % 2].call(line, json)));
    const { codes } = (await site.admin.call("POST codes/1", { count: 2 })).json;
    for (const code of [await site.codeFrom("POST signin/code/request", { login: "admin" }), ...codes]) {
      expect(await race("POST signin/code", { login: "admin", code })).toEqual({ 200: 1, 401: 19 });
    }
    const code = await site.codeFrom("POST restore/1");
    expect(await race("POST restore/1", { code, password: NEXT })).toEqual({ 204: 1, 401: 19 });
  });

  test.each([
    ["sent", 600, ({ codeFrom }) => codeFrom("POST signin/code/request", { login: "admin" })],
    ["emergency", 7200, async ({ admin }) => (await admin.call("POST codes/1")).json.codes[9]],
  ])(
    "%s codes expire, give way to newer ones, and survive four wrong guesses but not five",
    async (_, lifetime, make) => {
      const pass = stopClock();
      const site = await start({ emergencyCodeLifetime: 7200 });
      const use = (code) => statusOf(site.call("POST signin/code", { login: "admin", code }));
      const guess = (count) => Promise.all(times(count, () => use("WRONG")));
      const trials = [
        [() => guess(4), 200],
        [() => guess(5), 401],
        [() => make(site), 401],
        [() => pass(lifetime - 1), 200],
        [() => pass(lifetime), 401],
      ];
      for (const [meanwhile, status] of trials) {
        const code = await make(site);
        await meanwhile();
        expect(await use(code), String(meanwhile)).toBe(status);
      }
    },
  );

  test("signing in forgives the wrong guesses at the emergency codes that are still alive", async () => {
    const { admin, call, signin } = await start({ throttle: { failures: 100 } });
    const { codes } = (await admin.call("POST codes/1")).json;
    const use = (code) => statusOf(call("POST signin/code", { login: "admin", code }));
    for (const [index, guesses, status] of [
      [0, 4, 200],
      [1, 4, 200],
      [2, 5, 401],
    ]) {
      await Promise.all(times(guesses, () => use("WRONG")));
      await signin("admin");
      expect(await use(codes[index])).toBe(status);
    }
  });

  test("a new email address voids the codes that went to the old one", async () => {
    const { admin, call, codeFrom } = await start();
    const code = await codeFrom("POST restore/1");
    await admin.call("PATCH user/1", { email: "new@example.com" });
    expect(await statusOf(call("POST restore/1", { code, password: NEXT }))).toBe(401);
  });

  test("secrets are sent with no-store, and reach no table, query log, trace or error", async () => {
    const record = [];
    const { admin, call, signin, codeFrom, errors, db } = await start({
      kysely: { log: ({ query }) => record.push(query.sql, query.parameters) },
      app: { onTrace: (trace) => record.push(trace) },
    });
    const code = await codeFrom("POST signin/code/request", { login: "admin" });
    const answers = [
      await signin("admin"),
      await call("POST signin/code", { login: "admin", code }),
      await admin.call("POST codes/1"),
    ];
    expect(answers.map(({ headers }) => headers["cache-control"])).toEqual(times(3, () => "no-store"));
    record.push((await signin(PASSWORD, "typed in the wrong field")).text);
    record.push((await admin.call("PATCH user/1", { password: PASSWORD, login: [PASSWORD] })).text);
    for (const table of ["users", "tokens", "codes"]) record.push(await rowsOf(db, `select * from auth_${table}`));

    const secrets = [PASSWORD, code, ...answers.flatMap(({ json }) => json.codes ?? json.token)];
    expect(new Set(secrets).size).toBe(14);
    expect(secrets.filter((secret) => JSON.stringify(record).includes(secret))).toEqual([]);
    expect(errors).toEqual([]);
  });
});
