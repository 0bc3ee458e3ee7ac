import { createApp, resource } from "pointsman";
import { expect, test } from "vitest";
import { z } from "zod";
import { openEvents } from "../../support/events.ts";
import { connect, serve, serveRoutes } from "../../support/http.ts";
import { POST } from "../../support/rules.ts";
import { eventually, withResolvers } from "../../support/waiting.ts";

const IDLE = { requests: 0, waiting: 0, buffered: 0, streams: 0, watchers: 0 };
const hasStats = (app, stats) => eventually(() => expect(app.stats()).toEqual({ ...IDLE, ...stats }));

test("requests in callbacks or waiting for a lock count, and a resource with its own limit has its own count", async () => {
  const gate = withResolvers();
  const work = resource({ lockKey: () => "one", serviceAvailable: () => true, POST: { handle: () => gate.promise } });
  const health = resource({ limits: { concurrency: 1 } });
  const { send, app } = await serveRoutes({ "/": work, "/health": health }, { limits: { concurrency: 2 } });
  const busy = [send({ method: "POST" }), send({ method: "POST" })];
  await hasStats(app, { requests: 2, waiting: 1 });
  expect(await send({ method: "POST" })).toMatchObject({
    status: 503,
    headers: { "retry-after": "1" },
    json: { detail: expect.stringContaining("limits.concurrency") },
  });
  expect((await send({ path: "/health" })).status).toBe(204);
  gate.resolve();
  expect(await Promise.all(busy)).toMatchObject([{ status: 204 }, { status: 204 }]);
  await hasStats(app, {});
});

test("open streams and arriving uploads do not count", async () => {
  async function* handle(ctx) {
    yield 1;
    await new Promise((resolve) => ctx.request.signal.addEventListener("abort", resolve));
  }
  const { url, send, app } = await serve(
    { GET: { provides: ["text/event-stream"], handle }, POST: { input: z.object({}), handle() {} } },
    { limits: { concurrency: 1 } },
  );
  const stream = await openEvents(url);
  const { socket, received } = connect(url);
  socket.write(
    "POST / HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\nContent-Type: application/json\r\nContent-Length: 2\r\n\r\n",
  );
  await eventually(() => expect(received()).toContain("100 Continue"));
  await hasStats(app, { streams: 1 });
  expect((await send(POST())).status).toBe(204);
  socket.write("{}");
  await eventually(() => expect(received()).toContain("204"));
  stream.leave();
  await hasStats(app, {});
});

test.each(["lockKey", "transaction"])("bodies that wait for a %s are bounded by limits.buffered", async (key) => {
  const gate = withResolvers();
  const waits = { lockKey: () => "one", transaction: (_, run) => gate.promise.then(run) };
  const app = createApp(
    { "/": resource({ [key]: waits[key], POST: { input: z.string(), handle: () => gate.promise } }) },
    { limits: { buffered: 250 } },
  );
  const post = () =>
    app.fetch("/", { method: "POST", headers: { "content-type": "application/json" }, body: `"${"a".repeat(98)}"` });
  const held = key === "lockKey" ? [post(), post(), post()] : [post(), post()];
  await hasStats(app, { requests: held.length, waiting: 2, buffered: 200 });
  expect(await (await post()).json()).toMatchObject({
    status: 503,
    detail: expect.stringContaining("limits.buffered"),
  });
  gate.resolve();
  expect(new Set((await Promise.all(held)).map(({ status }) => status))).toEqual(new Set([204]));
  await hasStats(app, {});
});
