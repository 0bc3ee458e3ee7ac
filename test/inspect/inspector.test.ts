import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import { createApp, halt, resourceWithBody } from "pointsman";
import { inspector } from "pointsman/inspect";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { bearer, item, parseLines, serveViewer, soon, tokenOf } from "./support.ts";

const FEED = "/inspect/traces";
const pathsOf = (accounts) => accounts.map(({ path }) => path);

/** Opens the feed over a socket that is kept alive, as a browser's is. */
async function openFeed(url, viewer) {
  const agent = new http.Agent({ keepAlive: true });
  onTestFinished(() => agent.destroy());
  const [res] = await once(http.get(url + FEED, { agent, headers: bearer(viewer) }), "response");
  let text = "";
  res.on("data", (chunk) => {
    text += chunk;
  });
  res.on("error", () => {});
  return { res, text: () => text, closed: new Promise((resolve) => res.once("close", resolve)) };
}

describe("access", () => {
  test("traces go only to holders of the token, even on loopback", async () => {
    const { send, viewer, kept } = await serveViewer();
    await send({ path: "/items/1" });
    const token = tokenOf(viewer);
    const wrong = [`Bearer ${tokenOf(inspector())}`, `Bearer ${token.slice(1)}`, `Basic ${token}`, token, "Bearer"];
    for (const headers of [{}, ...wrong.map((authorization) => ({ authorization }))]) {
      const refusal = await send({ path: `${FEED}?token=${token}`, headers });
      expect(refusal.status).toBe(401);
      expect(refusal.text).not.toContain("/items");
    }
    expect(pathsOf(await kept())).toEqual(["/items/1"]);
  });

  test("the page holds nothing of the app's, and may be neither cached nor framed", async () => {
    const { send } = await serveViewer();
    await send({ path: "/items/1" });
    const page = await send({ path: "/inspect" });
    const elsewhere = await createApp(inspector().routes).fetch("http://localhost/");
    expect(page.text).toBe(await elsewhere.text());
    expect(page.headers["cache-control"]).toContain("no-store");
    expect(page.headers["referrer-policy"]).toBe("no-referrer");
    expect(page.headers["content-security-policy"]).toMatch(/^default-src 'none';.*frame-ancestors 'none'/);
  });

  test("the link has the token in its fragment, and nothing else shows it", () => {
    const viewer = inspector();
    expect(viewer.link(new URL("https://example.test/a/b"))).toMatch(
      /^https:\/\/example.test\/a\/b#token=[\da-f]{48}$/,
    );
    expect(JSON.stringify(viewer)).not.toContain(tokenOf(viewer));
  });

  test("isAuthorized takes the token's place, for the page too", async () => {
    const isAuthorized = async ({ request }) => request.cookies.role === "admin" || 'Basic realm="traces"';
    const { send, link, url } = await serveViewer({ isAuthorized });
    expect(link).toBe(`${url}/inspect`);
    for (const path of ["/inspect", FEED]) {
      expect((await send({ path })).headers["www-authenticate"]).toBe('Basic realm="traces"');
      expect((await send({ method: "HEAD", path, headers: { cookie: "role=admin" } })).status).toBe(200);
    }
  });

  test.each([
    [false, 401],
    [() => undefined, 401],
    [() => "a-bare-token", 500],
  ])("isAuthorized fails closed: %s is %i", async (isAuthorized, status) => {
    const { send } = await serveViewer({ isAuthorized });
    expect((await send({ path: FEED })).status).toBe(status);
  });

  test("an app's defaults do not open it", async () => {
    const defaults = {
      isAuthorized: true,
      cors: { origins: () => true, credentials: true },
      cacheControl: "public, max-age=600",
      finishRequest: ({ response }) => response.headers.set("access-control-allow-origin", "*"),
    };
    const { send, viewer } = await serveViewer({}, { defaults });
    const origin = "https://elsewhere.example";
    expect((await send({ path: FEED, headers: { origin } })).status).toBe(401);
    const preflight = { method: "OPTIONS", headers: { origin, "access-control-request-method": "GET" } };
    for (const message of [preflight, { method: "HEAD", headers: { origin, ...bearer(viewer) } }]) {
      const { headers } = await send({ path: FEED, ...message });
      expect(Object.keys(headers).filter((name) => name.startsWith("access-control"))).toEqual([]);
      expect(headers["cache-control"]).toContain("no-store");
    }
  });

  test("an app's defaults do not break it, and none of their callbacks runs for it", async () => {
    const refuse = vi.fn(() => halt(418));
    const used = createApp({})
      .describe()
      .decisions.flatMap(({ uses }) => uses)
      .filter((key) => !["live", "paging", "upgrade", "parents"].includes(key));
    const never = z.object({ needed: z.string() });
    const schemas = ["params", "query", "headers", "input", "patchInput", "output"];
    const defaults = {
      ...Object.fromEntries([...used, "finishRequest", "renderProblem", "mapError"].map((key) => [key, refuse])),
      ...Object.fromEntries(schemas.map((key) => [key, never])),
      cors: undefined,
      sameOrigin: true,
      idempotency: { required: true },
      reuseBodies: true,
      limits: { uri: 4 },
    };
    const { send, app, viewer, errors } = await serveViewer({}, { defaults }, {});
    expect((await send({ path: "/inspect" })).text).toContain("<svg");
    expect((await send({ path: FEED })).status).toBe(401);
    expect((await app.fetch(`http://localhost${FEED}?after=0`, { headers: bearer(viewer) })).status).toBe(200);
    expect([refuse.mock.calls, errors]).toEqual([[], []]);
  });

  test("an app's codecs do not touch its page or its feed", async () => {
    const codec = { encode: () => "encoded" };
    const { send, kept } = await serveViewer({}, { codecs: { "text/html": codec, "application/x-ndjson": codec } });
    await send({ path: "/items/1" });
    expect((await send({ path: "/inspect" })).text).toContain("<svg");
    expect(pathsOf(await kept())).toEqual(["/items/1"]);
  });

  test("its routes are hidden from generated documents", () => {
    const { routes } = createApp({ "/inspect": inspector().routes }).describe();
    expect(routes.map(({ definition }) => definition.docs.hidden)).toEqual([true, true]);
  });
});

describe("the list", () => {
  test("keeps only the latest, and gives those after an id", async () => {
    const { send, kept } = await serveViewer({ capacity: 3 });
    for (let id = 1; id <= 7; id++) await send({ path: `/items/${id}?secret=x` });
    const all = await kept();
    expect(pathsOf(all)).toEqual(["/items/5", "/items/6", "/items/7"]);
    expect(pathsOf(await kept(`?after=${all[0].id}`))).toEqual(["/items/6", "/items/7"]);
    expect(await kept(`?after=${all[2].id}`)).toEqual([]);
  });

  test.each(["x", "-1", "1.5", "", "9".repeat(30)])("after=%s is 400", async (after) => {
    const { send, viewer } = await serveViewer();
    const { status, json } = await send({ path: `${FEED}?after=${after}`, headers: bearer(viewer) });
    expect([status, json.detail]).toEqual([400, "after must be the id of a trace."]);
  });

  test("leaves out the viewer's own requests, however they end", async () => {
    const { send, kept } = await serveViewer();
    const own = [{ path: "/inspect" }, { path: "/inspect/" }, { path: FEED }, { method: "DELETE", path: FEED }];
    await Promise.all([...own, ...own, { path: "/inspect/other" }].map(send));
    await kept();
    expect(pathsOf(await kept())).toEqual(["/inspect/other"]);
  });

  test("a viewer on an app of its own lists the watched app's requests for the same path", async () => {
    const viewer = inspector();
    const admin = createApp(viewer.routes);
    const watched = createApp({ "/": resourceWithBody("text/plain", "Hello") }, { onTrace: viewer.onTrace });
    await admin.fetch("http://localhost/");
    await new Promise(setImmediate);
    await watched.fetch("http://localhost/");
    const response = await admin.fetch("http://localhost/traces", { headers: bearer(viewer) });
    expect(pathsOf(parseLines(await response.text()))).toEqual(["/"]);
  });
});

describe("the feed", () => {
  test("sends each request as it arrives, on one response, which ends when the client leaves", async () => {
    const ended = [];
    const { url, send, viewer, errors } = await serveViewer({}, { onResponse: (ctx) => ended.push(ctx.request.path) });
    const feed = await openFeed(url, viewer);
    for (const path of ["/items/1", "/items/2"]) {
      await send({ path });
      await soon(feed.text).toContain(path);
    }
    expect(pathsOf(parseLines(feed.text()))).toEqual(["/items/1", "/items/2"]);
    feed.res.destroy();
    await soon(() => ended).toEqual(["/items/1", "/items/2", FEED]);
    expect(errors).toEqual([]);
  });

  test("ends by itself when the app closes, with no need of the deadline", async () => {
    const { url, viewer, close } = await serveViewer();
    const feed = await openFeed(url, viewer);
    await Promise.all([close({ deadline: Number.POSITIVE_INFINITY }), feed.closed]);
    expect(feed.res.complete).toBe(true);
  });

  test("does not hold up the close of a server that is not ours", async () => {
    const viewer = inspector();
    const server = http.createServer({ keepAliveTimeout: 0 }, createApp({ "/inspect": viewer.routes }).handler);
    await once(server.listen(0, "127.0.0.1"), "listening");
    const feed = await openFeed(`http://127.0.0.1:${server.address().port}`, viewer);
    await Promise.all([once(server.close(), "close"), feed.closed]);
    expect(feed.res.complete).toBe(true);
  });

  test("works over HTTP/2", async () => {
    const viewer = inspector();
    const app = createApp({ "/items/:id": item, "/inspect": viewer.routes }, { onTrace: viewer.onTrace });
    const server = http2.createServer(app.handler);
    await once(server.listen(0, "127.0.0.1"), "listening");
    const session = http2.connect(`http://127.0.0.1:${server.address().port}`);
    onTestFinished(() => session.destroy());
    const stream = session.request({ ":path": FEED, ...bearer(viewer) }).setEncoding("utf8");
    await once(stream, "response");
    await app.fetch("http://localhost/items/1");
    server.close();
    expect(pathsOf(parseLines((await stream.toArray()).join("")))).toEqual(["/items/1"]);
  });
});

describe("mistakes", () => {
  test.each([
    [{ isAuthorised: true }, 'Unknown key "isAuthorised"'],
    [{ isAuthorized: "secret" }, "isAuthorized must be a function"],
    [{ isAuthorized: null }, "isAuthorized must be a function"],
    [{ capacity: 0 }, "capacity must be a whole number"],
    [{ capacity: Number.POSITIVE_INFINITY }, "capacity must be a whole number"],
    [null, "Give a plain object"],
  ])("%j throws at once", (options, message) => {
    expect(() => inspector(options)).toThrow(message);
  });

  test.each(["/inspect", "localhost:3000/inspect", undefined])("link refuses %s", (url) => {
    expect(() => inspector().link(url)).toThrow("Give the full URL");
  });
});
