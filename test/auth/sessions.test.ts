import { optionalAuth, resource, updated, withDefaults } from "pointsman";
import { expect, test } from "vitest";
import { cookieIn, ELSEWHERE, PAGE, serveSite } from "./site.ts";
import { onEachDatabase, PASSWORD, serveAuth, serveWithAdmin, statusOf, stopClock, tally } from "./support.ts";

const ADMIN = { login: "admin", password: PASSWORD };
const HTTPS = { "x-forwarded-proto": "https" };
const whoever = { GET: { handle: (ctx) => ({ id: ctx.principal?.id }) } };

onEachDatabase((empty) => {
  const start = async (options) => serveSite(await empty(), options);

  test("the cookie is HttpOnly and SameSite=Lax, and over HTTPS is Secure and cannot be planted by a subdomain", async () => {
    const { call } = await start();
    const plain = await call("POST /do/signIn", ADMIN);
    expect(plain.headers["set-cookie"]).toEqual([
      expect.stringMatching(/^pm_session=pm_[\w-]{43}; Max-Age=2592000; Path=\/; HttpOnly; SameSite=Lax$/),
    ]);
    expect(plain.headers["cache-control"]).toBe("no-store");
    const secure = await call("POST /do/signIn", ADMIN, { headers: HTTPS });
    expect(secure.headers["set-cookie"][0]).toMatch(/^__Host-pm_session=.*; HttpOnly; Secure; SameSite=Lax$/);
    const over = (answer) =>
      statusOf(call("GET token", undefined, { headers: { ...HTTPS, cookie: cookieIn(answer) } }));
    expect([await over(secure), await over(plain)]).toEqual([200, 401]);
  });

  test("signing in always starts a new session, and ends the one that the browser had", async () => {
    const { browser } = await start();
    const first = await browser();
    const second = await browser("admin", { headers: { cookie: first.cookie } });
    expect([await statusOf(first.call("GET token")), await statusOf(second.call("GET token"))]).toEqual([401, 200]);
  });

  test("a cookie is no bearer token, nor the reverse, and a bad token is not saved by a good cookie", async () => {
    const { admin, browser, call, signin } = await start();
    const { cookie } = await browser();
    const statusWith = (headers) => statusOf(call("GET token", undefined, { headers }));
    expect(await statusWith({ authorization: cookie.split("=")[1] })).toBe(401);
    expect(await statusWith({ cookie: `pm_session=${admin.token}` })).toBe(401);
    expect(await statusWith({ cookie, authorization: "Bearer bad one", ...PAGE })).toBe(401);
    expect(await statusWith({ cookie, authorization: "Basic YTpi" })).toBe(200);
    expect((await signin("admin")).headers).not.toHaveProperty("set-cookie");
  });

  test("a session ends when it is idle, and at its absolute lifetime even in use", async () => {
    const pass = stopClock();
    const { browser } = await start({ session: { idleLifetime: 100, absoluteLifetime: 300 } });
    const [busy, idle] = [await browser(), await browser()];
    await idle.call("POST touch", { expire: 9999 });
    const after = (seconds, { call }) => pass(seconds) ?? statusOf(call("GET token"));
    expect([await after(99, busy), await after(1, idle)]).toEqual([200, 401]);
    const statuses = [];
    for (const seconds of [95, 95, 9, 1]) statuses.push(await after(seconds, busy));
    expect(statuses).toEqual([200, 200, 200, 401]);
  });

  test("absoluteTokenLifetime ends a token however it is touched, and reaches those that were made before", async () => {
    const pass = stopClock();
    const { place, admin } = await start();
    const { call, signin } = await serveAuth(place, { absoluteTokenLifetime: 100 });
    const tokens = [admin, (await signin("admin")).json];
    pass(99);
    expect(await tally(tokens.map(({ token }) => call("POST touch", {}, { token })))).toEqual({ 204: 2 });
    pass(1);
    expect(await tally(tokens.map(({ token }) => call("POST touch", {}, { token })))).toEqual({ 401: 2 });
    const fresh = (await signin("admin")).json;
    expect((await call("GET sessions", undefined, fresh)).json.items).toHaveLength(1);
  });

  test("another origin cannot write with the cookie, unless it is trusted, but it can read and can use a token", async () => {
    const { admin, browser } = await start({ session: { trustedOrigins: ["https://app.example.com"] } });
    const { call } = await browser();
    const touch = (send, headers) => statusOf(send("POST touch", {}, { headers }));
    for (const headers of [ELSEWHERE, { origin: "null" }, { origin: "http://127.0.0.1:1" }]) {
      expect([await touch(call, headers), await touch(admin.call, headers)]).toEqual([403, 204]);
      expect(await statusOf(call("GET token", undefined, { headers }))).toBe(200);
    }
    for (const headers of [
      {},
      { "sec-fetch-site": "same-origin" },
      { ...ELSEWHERE, origin: "https://app.example.com" },
    ]) {
      expect(await touch(call, headers)).toBe(204);
    }
  });

  test("sessions are listed for their owner alone, who can end one or all", async () => {
    const pass = stopClock(Date.UTC(2030, 0, 1));
    const { admin, browser, user } = await start();
    const bob = await user("bob");
    pass(1);
    const { call } = await browser("admin", { from: "192.0.2.7", headers: { "user-agent": "Lynx" } });
    const { items, pages } = (await call("GET sessions")).json;
    const times = { created: "2030-01-01T00:00:01.000Z", expires: "2030-01-02T00:00:01.000Z" };
    expect([pages, ...items]).toEqual([
      1,
      { id: expect.any(String), kind: "cookie", current: true, ...times, address: "192.0.2.7", userAgent: "Lynx" },
      expect.objectContaining({ kind: "token", current: false, userAgent: null }),
    ]);
    expect((await call("GET sessions?size=1&page=2")).json).toEqual({ items: [items[1]], pages: 2 });

    const end = `DELETE sessions/${items[1].id}`;
    expect([await statusOf(bob.call(end)), await statusOf(call(end)), await statusOf(call(end))]).toEqual([
      404, 204, 404,
    ]);
    expect(await statusOf(admin.call("GET token"))).toBe(401);

    const other = await browser();
    expect(cookieIn(await call("POST signout/all"))).toBe("pm_session=");
    expect(await tally([call("GET token"), other.call("GET token"), bob.call("GET token")])).toEqual({
      401: 2,
      200: 1,
    });
  });

  test("a new password keeps the session that set it, and signout ends the session on the server", async () => {
    const { browser } = await start();
    const [{ call }, other] = [await browser(), await browser()];
    await call("POST password", { current: PASSWORD, password: "another one" });
    expect([await statusOf(call("GET token")), await statusOf(other.call("GET token"))]).toEqual([200, 401]);
    expect(cookieIn(await call("POST signout"))).toBe("pm_session=");
    expect(await statusOf(call("GET token"))).toBe(401);
  });

  test("POST session sets the cookie, gives no token, ends the old session, and refuses other origins", async () => {
    const { call } = await serveSite(await empty(), { session: { trustedOrigins: ["https://app.example.com"] } });
    const begin = (headers, password = PASSWORD) => call("POST session", { login: "admin", password }, { headers });
    const first = await begin();
    expect(first).toMatchObject({ status: 204, headers: { "cache-control": "no-store" } });
    expect(first.headers["set-cookie"]).toEqual([expect.stringMatching(/^pm_session=.*HttpOnly/)]);
    const second = await begin({ ...ELSEWHERE, origin: "https://app.example.com", cookie: cookieIn(first) });
    const use = (answer) => statusOf(call("GET token", undefined, { headers: { cookie: cookieIn(answer) } }));
    expect([await use(first), await use(second)]).toEqual([401, 200]);
    const refused = [await begin(ELSEWHERE), await begin({}, "wrong")];
    expect(refused.map((answer) => [answer.status, cookieIn(answer)])).toEqual([
      [403, undefined],
      [401, undefined],
    ]);
    const { call: withoutSessions } = await serveAuth(await empty());
    expect(await statusOf(withoutSessions("POST session", { login: "admin", password: PASSWORD }))).toBe(501);
  });

  test("GET's guard is asked by updated inside the app's transaction on the same connection", async () => {
    const note = (auth) =>
      resource({
        resourceExists: () => ({ text: "old" }),
        transaction: (_, run) => site.db.transaction().execute(run),
        GET: { isAuthorized: auth.require("read"), handle: (ctx) => ctx.entity },
        PUT: { isAuthorized: auth.require("write"), handle: () => updated({ text: "new" }) },
      });
    const routes = (auth) => ({ "/in": withDefaults({ isAuthorized: auth.require() }, { "/note": note(auth) }) });
    const site = await start({ routes });
    const writer = await site.user("writer", ["write"]);
    expect((await (await site.browser()).call("PUT /in/note", {})).json).toEqual({ text: "new" });
    for (const { call } of [writer, await site.browser("writer")]) {
      const { status, headers } = await call("PUT /in/note", {}, { headers: { accept: "*/*" } });
      expect([status, headers["www-authenticate"]]).toEqual([204, undefined]);
    }
  });
});

test("a browser that asks for a page is sent to sign in, and every other client gets 401", async () => {
  const routes = (auth) => ({ "/sign-in": resource({ isAuthorized: auth.require() }) });
  const { call, user, browser } = await serveSite(":memory:", { routes, session: { signInPage: "/sign-in?a=b" } });
  for (const [method, cookie] of [
    ["GET", "a=b"],
    ["HEAD", "pm_session=ended"],
  ]) {
    expect(await call(`${method} /notes?q=a%26b`, undefined, { headers: { ...PAGE, cookie } })).toMatchObject({
      status: 303,
      headers: {
        location: "/sign-in?a=b&next=%2Fnotes%3Fq%3Da%2526b",
        vary: "Cookie, Accept",
        "cache-control": "no-store",
      },
    });
  }
  const long = await call(`GET /notes?${"&".repeat(7000)}`, undefined, { headers: PAGE });
  expect(long.headers.location).toBe("/sign-in?a=b&next=%2F");
  const others = [
    call("GET /notes", undefined, { headers: { accept: "*/*" } }),
    call("POST touch", {}, { headers: PAGE }),
    call("GET /sign-in", undefined, { headers: PAGE }),
  ];
  expect(await tally(others)).toEqual({ 401: 3 });
  await user("bob");
  expect(await statusOf((await browser("bob")).call("GET /notes", undefined, { headers: PAGE }))).toBe(403);
});

test("optionalAuth admits a visitor with no cookie or an ended one, and varies by Cookie", async () => {
  const routes = (auth) => ({ "/": resource({ isAuthorized: optionalAuth(auth.require()), ...whoever }) });
  const { call, browser } = await serveSite(":memory:", { routes });
  for (const [cookie, id] of [["a=b"], ["pm_session=ended"], [(await browser()).cookie, 1]]) {
    const { status, json, headers } = await call("GET /", undefined, { headers: { ...PAGE, cookie } });
    expect([status, json.id, headers.vary]).toEqual([200, id, expect.stringContaining("Authorization, Cookie")]);
  }
});

test("what a token sees is private and what a session sees is no-store, unless the resource says otherwise", async () => {
  const routes = (auth) => ({
    "/kept": resource({ isAuthorized: auth.require(), cacheControl: "max-age=5", ...whoever }),
  });
  const { admin, browser } = await serveSite(":memory:", { routes });
  const caching = ({ call }) =>
    Promise.all(["/notes", "/kept"].map(async (path) => (await call(`GET ${path}`)).headers["cache-control"]));
  expect(await caching(admin)).toEqual(["private", "max-age=5"]);
  expect(await caching(await browser())).toEqual(["no-store", "max-age=5"]);
});

test("without the session option, a cookie counts for nothing and nobody is redirected", async () => {
  const { admin, call } = await serveWithAdmin(":memory:");
  const headers = { ...PAGE, cookie: `pm_session=${admin.token}` };
  expect(await statusOf(call("GET /notes", undefined, { headers }))).toBe(401);
});
