// Where auth meets parents, other guards, watches and the time limit.
import { setTimeout as sleep } from "node:timers/promises";
import { anyAuth, optionalAuth, rateLimit, resource } from "pointsman";
import { RateLimiterMemory } from "rate-limiter-flexible";
import { expect, test } from "vitest";
import { connect } from "../support/http.ts";
import { eventually } from "../support/waiting.ts";
import { ELSEWHERE, PAGE, serveSite } from "./site.ts";
import { holdNextHash, PASSWORD, statusOf, stopClock } from "./support.ts";

const BLOCKS = { GET: { handle: (ctx) => ctx.principal?.login ?? "visitor" }, POST: { handle() {} } };
const byRobot = (ctx) => ctx.request.headers.has("x-robot") && { login: "robot" };

test.each([
  ["by itself", (guard) => guard],
  ["inside anyAuth", (guard) => anyAuth(async () => false, guard)],
  ["inside optionalAuth", optionalAuth],
])(
  "as a parent's guard, a rule for each method applies GET's, and the method's if the child names it: %s",
  async (_, wrap) => {
    const { user, browser } = await serveSite(":memory:", {
      routes(auth) {
        const isAuthorized = wrap(auth.require({ GET: "read", POST: "write" }));
        const parents = { org: resource({ isAuthorized }) };
        return { "/plain": resource({ parents, ...BLOCKS }), "/named": resource({ parents, isAuthorized, ...BLOCKS }) };
      },
    });
    const statuses = ({ call }, more) =>
      Promise.all(["/plain", "/named"].map((path) => statusOf(call(`POST ${path}`, undefined, more))));
    expect(await statuses(await user("reader", ["read"]))).toEqual([204, 403]);
    expect(await statuses(await user("writer", ["write"]))).toEqual([403, 403]);
    expect(await statuses(await user("both", ["read", "write"]))).toEqual([204, 204]);
    expect(await statuses(await browser("both"), { headers: ELSEWHERE })).toEqual([403, 403]);
  },
);

test("a guard that three levels name reads the database once", async () => {
  const queries = [];
  const { admin } = await serveSite(":memory:", {
    kysely: { log: (event) => queries.push(event) },
    routes(auth) {
      const isAuthorized = auth.require({ GET: "read", POST: "write" });
      const project = resource({ parents: { org: resource({ isAuthorized }) }, isAuthorized });
      return { "/issue": resource({ parents: { project }, isAuthorized, ...BLOCKS }) };
    },
  });
  queries.length = 0;
  const statuses = [await statusOf(admin.call("GET /issue")), await statusOf(admin.call("POST /issue"))];
  expect([statuses, queries.length]).toEqual([[200, 204], 2]);
});

test("beside another guard, the redirect to sign in comes only if that refuses too, and never under optionalAuth", async () => {
  const { call } = await serveSite(":memory:", {
    routes(auth) {
      const either = anyAuth(auth.require(), byRobot);
      return {
        "/a": resource({ isAuthorized: either, ...BLOCKS }),
        "/b": resource({ isAuthorized: optionalAuth(either), ...BLOCKS }),
      };
    },
  });
  const get = (path, more) => call(`GET ${path}`, undefined, { headers: { ...PAGE, ...more } });
  const answers = [await get("/a"), await get("/a", { "x-robot": "1" }), await get("/b")];
  expect(answers.map(({ json, headers }) => [json, headers.location])).toEqual([
    [undefined, "/sign-in?next=%2Fa"],
    ["robot", undefined],
    ["visitor", undefined],
  ]);
});

test("a watch neither keeps its session alive nor uses up a rate limit, and ends with the session", async () => {
  const pass = stopClock();
  let version = 0;
  const rateLimited = rateLimit(new RateLimiterMemory({ points: 1, duration: 0 }));
  const { app, url, browser } = await serveSite(":memory:", {
    session: { idleLifetime: 600 },
    routes: (auth) => ({
      "/live": resource({ isAuthorized: auth.require(), rateLimited, GET: { live: true, handle: () => version } }),
    }),
  });
  const { cookie } = await browser();
  const { socket, received } = connect(url);
  socket.write(`GET /live HTTP/1.1\r\nHost: a\r\nAccept: text/event-stream\r\nCookie: ${cookie}\r\n\r\n`);
  for (const expected of ["data: 0\n", "data: 1\n", "data: 2\n"]) {
    await eventually(() => expect(received()).toContain(expected));
    pass(250);
    version++;
    app.changed("/live");
  }
  await eventually(() => expect(received()).toMatch(/event: pointsman-problem\ndata: .*"status":401/));
  expect(received()).not.toContain("data: 3\n");
});

test.each(["signin", "/do/signIn"])(
  "the time that %s waits for its hash does not count in limits.callbacks",
  async (path) => {
    const { call } = await serveSite(":memory:", { app: { limits: { callbacks: 400 } } });
    const held = holdNextHash();
    const answer = call(`POST ${path}`, { login: "admin", password: PASSWORD });
    const release = await held;
    await sleep(500);
    release();
    expect(await answer).toMatchObject({ status: 200, json: path === "signin" ? {} : { ok: true } });
  },
);
