import { writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { rateLimit } from "pointsman";

import {
  BurstyRateLimiter,
  RateLimiterMemory,
  RateLimiterPostgres,
  RateLimiterUnion,
  RLWrapperBlackAndWhite,
  RLWrapperTimeouts,
} from "rate-limiter-flexible";
import { expect, onTestFinished, test } from "vitest";

import { request, serve } from "../support/http.ts";
import { createDatabase, POSTGRES } from "../support/postgres.ts";
import { startServer } from "../support/processes.ts";
import { userProject } from "../support/projects.ts";
import { GET, plain } from "../support/rules.ts";

const limiter = (points, more) => new RateLimiterMemory({ points, duration: 60, ...more });

/** What each of some addresses is told in turn: status, limit, remaining, and minutes to the reset and to a retry. */
async function told(counter, addresses, key) {
  const { send, errors } = await serve({ ...plain, throttled: rateLimit(counter, key) }, { trustProxy: true });
  const minutes = (seconds) => (Number.isNaN(seconds) ? "-" : Math.round(seconds / 60));
  const lines = [];
  for (const address of addresses) {
    const { status, headers } = await send(GET({ "x-forwarded-for": address }));
    const [limit = "-", remaining = "-", reset] = ["limit", "remaining", "reset"].map(
      (name) => headers[`x-ratelimit-${name}`],
    );
    lines.push(
      [status, limit, remaining, minutes(reset - Date.now() / 1000), minutes(Number(headers["retry-after"]))].join(" "),
    );
  }
  return [...lines, ...errors.map(({ message }) => message)];
}

const THRICE = ["192.0.2.1", "192.0.2.1", "192.0.2.1"];

test("in defaults, throttled counts bad tokens and unknown paths", async () => {
  const { send } = await serve({ isAuthorized: false }, { defaults: { throttled: rateLimit(limiter(2)) } });
  const answers = [await send(), await send({ path: "/none" }), await send(), await send({ path: "/none" })];
  expect(answers.map(({ status, headers }) => `${status} ${headers["x-ratelimit-remaining"]}`)).toEqual([
    "401 1",
    "404 0",
    "429 0",
    "429 0",
  ]);
  const { headers } = answers[2];
  expect(headers).toMatchObject({ "x-ratelimit-limit": "2", "retry-after": expect.stringMatching(/^\d\d$/) });
  expect(Number(headers["x-ratelimit-reset"])).toBeGreaterThan(Date.now() / 1000);
});

test("each key has its own count, and the nearer of two limits is shown", async () => {
  const rateLimited = rateLimit(limiter(1), (ctx) => ctx.request.headers.get("x-user"));
  const { send } = await serve({ ...plain, throttled: rateLimit(limiter(9)), rateLimited });
  const as = (user) => send(GET({ "x-user": user }));
  expect([await as("ann"), await as("bob"), await as("ann")]).toMatchObject([
    { headers: { "x-ratelimit-limit": "1" } },
    { status: 200 },
    { status: 429 },
  ]);
});

test("a store that is down admits, and onError is told", async () => {
  const down = new Error("down");
  const { send, errors } = await serve({ ...plain, throttled: rateLimit({ consume: () => Promise.reject(down) }) });
  expect([(await send()).status, errors]).toEqual([200, [down]]);
});

test("a union limits by its nearest member, and the wait is for the last that refuses", async () => {
  const union = new RateLimiterUnion(limiter(1, { keyPrefix: "a" }), limiter(2, { keyPrefix: "b", duration: 600 }));
  expect(await told(union, THRICE)).toEqual(["200 1 0 1 -", "429 1 0 1 1", "429 2 0 10 10"]);
});

test("a union with one store down still limits by the other", async () => {
  const down = Object.assign(limiter(9, { keyPrefix: "b" }), { consume: () => Promise.reject(new Error("down")) });
  const union = new RateLimiterUnion(limiter(1, { keyPrefix: "a" }), down);
  expect(await told(union, THRICE.slice(1))).toEqual(["200 - - - -", "429 1 0 1 1", "down", "down"]);
});

test("a count that never starts again has no reset and no Retry-After", async () => {
  expect(await told(limiter(2, { duration: 0 }), THRICE)).toEqual(["200 2 1 - -", "200 2 0 - -", "429 2 0 - -"]);
});

test.each([
  (inner) => new RLWrapperTimeouts({ limiter: inner, timeoutMs: 5000 }),
  (inner) => new RLWrapperBlackAndWhite({ limiter: new RLWrapperTimeouts({ limiter: inner, timeoutMs: 5000 }) }),
  (inner) => new RateLimiterUnion(new RLWrapperBlackAndWhite({ limiter: inner })),
  (inner) => new BurstyRateLimiter(inner, limiter(0)),
])("a wrapped limiter's headers are those of the one inside: %#", async (wrap) => {
  expect(await told(wrap(limiter(2)), THRICE)).toEqual(["200 2 1 1 -", "200 2 0 1 -", "429 2 0 1 1"]);
});

test("a list names whole addresses: a white one has no limit, and a black one no end", async () => {
  const listed = new RLWrapperBlackAndWhite({ limiter: limiter(2), whiteList: ["::1"], blackList: ["2001:db8::1"] });
  expect(await told(listed, ["::1", "2001:db8::1", "2001:db8::2"])).toEqual([
    "200 - - - -",
    "429 2 0 - -",
    "200 2 1 1 -",
  ]);
});

test("an IPv6 client is counted by its /64, and a mapped IPv4 one by its address", async () => {
  const addresses = [
    "2001:db8::1",
    "2001:DB8:0:0:f::2",
    "2001:db8:0:1::1",
    "192.0.2.1",
    "::ffff:192.0.2.1",
    "::ffff:192.0.2.2",
  ];
  expect((await told(limiter(1), addresses)).map((line) => line.slice(0, 3)).join()).toBe("200,429,200,200,429,200");
});

test.skipIf(!POSTGRES)("a key that PostgreSQL could not store is counted too, and apart from others", async () => {
  const storeClient = new pg.Pool({ connectionString: await createDatabase() }).on("error", () => {});
  onTestFinished(() => storeClient.end());
  const counter = await new Promise((resolve) => {
    const made = new RateLimiterPostgres({ storeClient, points: 1, duration: 60 }, () => resolve(made));
  });
  const keys = ["a".repeat(250), `${"a".repeat(250)}b`, "a\0"].flatMap((key) => [key, key]);
  const lines = await told(counter, [...THRICE, ...THRICE], () => keys.shift());
  expect(lines.map((line) => line.slice(0, 3)).join()).toBe("200,429,200,429,200,429");
});

test.skipIf(!POSTGRES)("two processes share one count on PostgreSQL", async () => {
  const DATABASE_URL = await createDatabase();
  const script = join(userProject(), "server.ts");
  writeFileSync(
    script,
    `import pg from "pg";
    import { createApp, rateLimit, resource } from "pointsman";
    import { RateLimiterPostgres } from "rate-limiter-flexible";
    const storeClient = new pg.Pool({ connectionString: process.env.DATABASE_URL }).on("error", () => {});
    const limiter = await new Promise((resolve) => {
      const made = new RateLimiterPostgres({ storeClient, points: 10, duration: 600 }, () => resolve(made));
    });
    console.log((await createApp({ "/": resource({ throttled: rateLimit(limiter) }) }).listen()).url);`,
  );
  const start = () => startServer(script, { DATABASE_URL });
  const servers = [await start(), await start()];
  const answers = await Promise.all(Array.from({ length: 30 }, (_, index) => request(servers[index % 2].url)));
  expect([204, 429].map((wanted) => answers.filter(({ status }) => status === wanted).length)).toEqual([10, 20]);
});
