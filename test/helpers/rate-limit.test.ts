import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { rateLimit } from "pointsman";
import { RateLimiterMemory } from "rate-limiter-flexible";
import { expect, test } from "vitest";
import { request, serve } from "../support/http.ts";
import { createDatabase, POSTGRES } from "../support/postgres.ts";
import { startServer } from "../support/processes.ts";
import { userProject } from "../support/projects.ts";
import { GET, plain } from "../support/rules.ts";

const limiter = (points) => new RateLimiterMemory({ points, duration: 60 });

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
