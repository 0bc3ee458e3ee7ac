import { expect, test } from "vitest";
import { networkOf } from "../../src/base/addresses.ts";
import {
  onEachDatabase,
  PASSWORD,
  serveAuth,
  serveWithAdmin,
  statusOf,
  stopClock,
  tally,
  times,
  watchScrypt,
} from "./support.ts";

const at = (host) => ({ from: `192.0.2.${host}` });

test("an IPv6 client is its /64, and a mapped IPv4 address is that address", () => {
  expect(networkOf("2001:db8::1")).toBe(networkOf("2001:0DB8:0:0:ffff:1:2:3"));
  expect(networkOf("2001:db8::1")).not.toBe(networkOf("2001:db8:0:1::1"));
  expect(networkOf("fe80::1%eth0")).toBe(networkOf("fe80::"));
  expect(["::ffff:192.0.2.7", "::ffff:c000:207", "192.0.2.7"].map(networkOf)).toEqual(times(3, () => "192.0.2.7"));
});

onEachDatabase((empty) => {
  async function start(options) {
    const pass = stopClock();
    return { ...(await serveWithAdmin(await empty(), options)), pass };
  }

  test.each(["admin", "nobody"])("of guesses at %j that race in two processes, ten are answered", async (login) => {
    const site = await start();
    const sites = [site, await serveAuth(site.place)];
    const spelt = (index) => (index % 3 === 0 ? login.toUpperCase() : login);
    expect(await tally(times(30, (index) => sites[index % 2].signin(spelt(index), "wrong")))).toEqual({
      401: 10,
      429: 20,
    });
  });

  test("past the limit even the right password is 429, with no hashing, for as long as Retry-After says", async () => {
    const { signin, pass } = await start();
    await tally(times(10, () => signin("admin", "wrong")));
    const scrypt = watchScrypt();
    expect(await signin("admin")).toMatchObject({ status: 429, headers: { "retry-after": "90" } });
    pass(89);
    expect(await signin("admin")).toMatchObject({ status: 429, headers: { "retry-after": "1" } });
    expect(scrypt).not.toHaveBeenCalled();
    pass(1);
    expect(await statusOf(signin("admin"))).toBe(200);
    expect(await tally(times(10, () => signin("admin", "wrong")))).toEqual({ 401: 10 });
  });

  test("right passwords are never throttled, however many come at once", async () => {
    const { signin } = await start({ throttle: { failures: 1, addressFactor: 1 } });
    expect(await tally(times(15, () => signin("admin")))).toEqual({ 200: 15 });
  });

  test("a stranger at one address never locks the owner out, however long they go on", async () => {
    const { signin, pass } = await start({ throttle: { failures: 2, window: 60 } });
    for (let round = 0; round < 6; round++) {
      expect(await tally(times(3, () => signin("admin", "wrong", at(1))))).toHaveProperty("429");
      expect(await statusOf(signin("admin", PASSWORD, at(round + 2)))).toBe(200);
      pass(30);
    }
  });

  test("strangers at many addresses are throttled together, but not the owner at an address that is known", async () => {
    const { signin, pass } = await start();
    expect(await tally(times(25, (index) => signin("admin", "wrong", at(index))))).toEqual({ 401: 20, 429: 5 });
    expect(await statusOf(signin("admin"))).toBe(200);
    expect(await signin("admin", PASSWORD, at(99))).toMatchObject({ status: 429, headers: { "retry-after": "45" } });
    pass(45);
    expect(await statusOf(signin("admin", PASSWORD, at(99)))).toBe(200);
  });

  test("one address is throttled over all accounts, and signing in to its own does not reset that", async () => {
    const { signin } = await start({ throttle: { failures: 1 } });
    expect(await tally(times(5, (index) => signin(`user${index}`, "wrong", at(1))))).toEqual({ 401: 5 });
    expect(await statusOf(signin("admin", PASSWORD, at(1)))).toBe(200);
    expect(await tally(times(3, (index) => signin(`more${index}`, "wrong", at(1))))).toEqual({ 401: 1, 429: 2 });
    expect(await statusOf(signin("other", "wrong", at(2)))).toBe(401);
  });

  test("a token is no way around it, and a restored password works at once", async () => {
    const { admin, call, signin, codeFrom } = await start();
    const guesses = times(11, () => admin.call("POST password", { current: "wrong", password: "taken over" }));
    expect(await tally(guesses)).toEqual({ 403: 10, 429: 1 });
    expect(await statusOf(signin("admin"))).toBe(429);
    await call("POST restore/1", { code: await codeFrom("POST restore/1"), password: "a new one" });
    expect(await statusOf(signin("admin", "a new one"))).toBe(200);
  });

  test("wrong codes are throttled, over both of the routes that take them", async () => {
    const { call } = await start();
    const guess = { login: "admin", code: "WRONG", password: "taken over" };
    const guesses = times(12, (index) => call(index % 2 ? "POST signin/code" : "POST restore", guess));
    expect(await tally(guesses)).toEqual({ 401: 10, 429: 2 });
  });

  test.each(["admin", "nobody"])("codes for %j are throttled per account and per address", async (login) => {
    const { call, mail } = await start({ throttle: { addressFactor: 2 } });
    const ask = (count, make) => tally(times(count, (index) => call("POST signin/code/request", ...make(index))));
    expect(await ask(7, () => [{ login }, at(1)])).toEqual({ 204: 5, 429: 2 });
    expect(await ask(7, (index) => [{ login }, at(index + 2)])).toEqual({ 204: 5, 429: 2 });
    expect(await ask(7, (index) => [{ login: `user${index}` }, at(1)])).toEqual({ 204: 5, 429: 2 });
    expect(mail).toHaveLength(login === "admin" ? 10 : 0);
  });

  test("the throttle does not tell which login goes with an id", async () => {
    const { call } = await start();
    expect(await tally(times(6, () => call("POST restore/1")))).toEqual({ 204: 5, 429: 1 });
    expect(await statusOf(call("POST restore", { login: "admin" }))).toBe(204);
  });

  test("open sign-ups are throttled per address, those for a taken login too", async () => {
    const { admin, call } = await start({ openSignup: true, throttle: { signups: 3 } });
    const user = { login: "new", password: PASSWORD, email: "new@example.com" };
    expect(await tally(times(5, () => call("POST signup", user)))).toEqual({ 201: 1, 409: 2, 429: 2 });
    expect(await statusOf(admin.call("POST signup", { ...user, login: "other" }))).toBe(201);
  });
});
