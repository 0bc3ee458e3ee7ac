import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { halt, ok, resource } from "pointsman";
import { expect, test } from "vitest";
import { WebSocket as Client, WebSocketServer } from "ws";
import { CHROMIUM, launchBrowser } from "../support/browser.ts";
import { connect, gather, serve, serveRoutes } from "../support/http.ts";
import { never } from "../support/rules.ts";
import { eventually, withResolvers } from "../support/waiting.ts";

function chat(more = {}, options = {}) {
  const sockets = new WebSocketServer({ noServer: true });
  const room = resource({
    isAuthorized: (ctx) => ctx.request.cookies.who !== undefined && { name: ctx.request.cookies.who },
    resourceExists: (ctx) => ctx.params.id !== "0" && ctx.params.id,
    GET: {
      upgrade: (ctx, ...handshake) =>
        sockets.handleUpgrade(...handshake, (socket) => {
          socket.on("message", (text) => socket.send(`${ctx.principal.name} in ${ctx.entity}: ${text}`));
          ctx.request.signal.addEventListener("abort", () => more.isRude || socket.close(1001));
        }),
      ...more.GET,
    },
  });
  const page = resource({
    contentTypesProvided: { "text/html": "<p>" },
    POST: { handle: async (ctx) => ok([await ctx.request.text()]) },
  });
  return serveRoutes({ "/rooms/:id": room, "/": page }, options);
}

const open = (url, path = "/rooms/1", headers = { cookie: "who=ann" }) =>
  new Client(url + path, { headers }).on("error", () => {});
const refusalOf = async (socket) => gather((await once(socket, "unexpected-response"))[1]);

test("a handshake that passes the guards is the callback's, and is logged as 101", async () => {
  const seen = [];
  const { url } = await chat({}, { onResponse: (_, { status, decision }) => seen.push(status, decision) });
  const socket = open(url);
  await once(socket, "open");
  socket.send("hi");
  expect([String((await once(socket, "message"))[0]), seen]).toEqual(["ann in 1: hi", [101, "upgrade"]]);
});

test.each([
  [401, "/rooms/1", {}, {}],
  [404, "/rooms/0", undefined, {}],
  [403, "/rooms/1", { cookie: "who=ann", origin: "https://other.test" }, {}],
  [402, "/rooms/1", undefined, { upgrade: () => halt(402) }],
  [500, "/rooms/1", undefined, { upgrade: never }],
])("a refusal is an ordinary problem: %i", async (status, path, headers, GET) => {
  expect((await refusalOf(open((await chat({ GET })).url, path, headers))).json).toMatchObject({ status });
});

test("a plain GET runs handle", async () => {
  const { send } = await chat({ GET: { handle: (ctx) => [ctx.entity] } });
  expect((await send({ path: "/rooms/1", headers: { cookie: "who=ann" } })).json).toEqual(["1"]);
});

test("an upgrade that is not ours is an ordinary request, with its body and its connection", async () => {
  const { url } = await chat();
  const { socket, received } = connect(url);
  const head =
    "POST / HTTP/1.1\r\nHost: a\r\nConnection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nContent-Length: 3\r\n\r\n";
  for (const [first, rest] of [
    ["on", "e"],
    ["", "two"],
    ["six", ""],
  ]) {
    socket.write(head + first);
    await new Promise((resolve) => setTimeout(resolve, 20));
    socket.write(rest);
    await eventually(() => expect(received()).toContain(`["${first}${rest}"]`));
  }
  expect((await refusalOf(open(url, "/"))).text).toBe("<p>");
});

test("or else it is left to the server's other listeners", async () => {
  const { url, server } = await chat();
  const others = new WebSocketServer({ noServer: true });
  server.on(
    "upgrade",
    (req, ...rest) => req.url === "/other" && others.handleUpgrade(req, ...rest, (socket) => socket.send("other")),
  );
  expect(String((await once(open(url, "/other"), "message"))[0])).toBe("other");
});

test("an app with no upgrade does not listen for any", async () => {
  expect((await serve({})).server.listenerCount("upgrade")).toBe(0);
});

test.each([
  [false, 60_000, 1001],
  [true, 50, 1006],
])("close() tells each WebSocket, and cuts one that stays: %s", async (isRude, deadline, code) => {
  const { url, close } = await chat({ isRude });
  const socket = open(url);
  await once(socket, "open");
  expect((await Promise.all([once(socket, "close"), close({ deadline })]))[0][0]).toBe(code);
});

test.skipIf(!CHROMIUM)(
  "in a browser, the app's own page connects, and another origin's cannot use the cookie",
  async () => {
    const [own, other] = [await chat(), await chat()];
    const browser = await launchBrowser();
    try {
      const page = await browser.newPage();
      await page.context().addCookies([{ name: "who", value: "ann", url: own.url }]);
      const talk = (url) =>
        new Promise((resolve) => {
          const socket = new WebSocket(url);
          socket.onopen = () => socket.send("hi");
          socket.onmessage = ({ data }) => resolve(data);
          socket.onerror = () => resolve("refused");
        });
      const results = [];
      for (const { url } of [own, other]) {
        await page.goto(url);
        results.push(await page.evaluate(talk, `${own.url}/rooms/1`));
      }
      expect(results).toEqual(["ann in 1: hi", "refused"]);
    } finally {
      await browser.close();
    }
  },
);

const KEY = `Sec-WebSocket-Key: ${Buffer.alloc(16).toString("base64")}\r\n`;
const handshakeWith = (key) =>
  `GET / HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n${key}\r\n`;

/** `statuses` gathers what is logged. */
async function greeting(definition = {}, settings = {}) {
  const sockets = new WebSocketServer({ noServer: true, ...settings });
  const statuses = [];
  const upgrade = (ctx, ...handshake) =>
    sockets.handleUpgrade(...handshake, (socket) => {
      socket.send("hi");
      ctx.request.signal.addEventListener("abort", () => socket.close(1001));
    });
  const onResponse = (_, { status }) => statuses.push(status);
  return { sockets, statuses, ...(await serve({ GET: { upgrade }, ...definition }, { onResponse, requestId: true })) };
}

const later = (...answer) => ({ verifyClient: (_, done) => setTimeout(done, 20, ...answer) });

const byHand = (_, __, socket) => {
  socket.write("HTTP/1.1 409 Conflict\r\n\r\n");
  socket.destroy();
};

test.each([
  ["ws, for its key", 400, "", {}, {}],
  ["verifyClient", 401, KEY, {}, { verifyClient: () => false }],
  ["a verifyClient that waits", 402, KEY, {}, later(false, 402)],
  ["hand", 409, KEY, { GET: { upgrade: byHand } }, {}],
])("a handshake that is refused by %s is logged as %i", async (_, status, key, definition, settings) => {
  const { url, statuses } = await greeting(definition, settings);
  const { socket, received, closed } = connect(url);
  socket.write(handshakeWith(key));
  await closed;
  expect(received()).toMatch(new RegExp(`^HTTP/1.1 ${status} .*x-request-id`, "s"));
  await eventually(() => expect(statuses).toEqual([status]));
});

test.each([
  ["at once", {}],
  ["later", later(true)],
])("a 101 that is written %s has the headers and cookies of every callback", async (_, settings) => {
  const { url, sockets, statuses } = await greeting(
    {
      isAuthorized(ctx) {
        ctx.response.cookies.set("a", "1");
        ctx.response.headers.set("x-a", "é$&");
        ctx.response.headers.set("sec-websocket-accept", "wrong");
        return true;
      },
      finishRequest: (ctx) => sleep(10).then(() => ctx.response.cookies.set("b", "2")),
    },
    settings,
  );
  sockets.on("headers", (lines) => lines.push("Set-Cookie: c=3"));
  const socket = open(url, "/");
  const [[{ headers }], [message]] = await Promise.all([once(socket, "upgrade"), once(socket, "message")]);
  expect(headers).toMatchObject({ "x-a": "é$&", "set-cookie": ["a=1; Path=/", "b=2; Path=/", "c=3"] });
  expect(String(message)).toBe("hi");
  await eventually(() => expect(statuses).toEqual([101]));
});

test("an upgrade callback may await the first message", async () => {
  const sockets = new WebSocketServer({ noServer: true });
  async function upgrade(_, ...handshake) {
    const socket = await new Promise((resolve) => sockets.handleUpgrade(...handshake, resolve));
    socket.send(`got ${(await once(socket, "message"))[0]}`);
  }
  const socket = open((await serve({ GET: { upgrade } })).url, "/");
  await once(socket, "open");
  socket.send("hi");
  expect(String((await once(socket, "message"))[0])).toBe("got hi");
});

test.each([
  ["at once", {}],
  ["later", later(true)],
])("close() tells a WebSocket whose guard was still running, and which is taken %s", async (_, settings) => {
  const [asked, answer] = [withResolvers(), withResolvers()];
  const { url, close } = await greeting({ isAuthorized: () => asked.resolve() ?? answer.promise }, settings);
  const socket = open(url, "/");
  await asked.promise;
  const closed = close({ deadline: 600_000 });
  answer.resolve(true);
  expect((await Promise.all([once(socket, "close"), closed]))[0][0]).toBe(1001);
});

test.each([
  ["wss", true],
  ["ws", false],
])("a proxy's scheme %s is secure: %s", async (scheme, secure) => {
  const { send } = await serve({ GET: { handle: (ctx) => [ctx.request.secure] } }, { trustProxy: true });
  for (const headers of [{ "x-forwarded-proto": scheme }, { forwarded: `proto=${scheme}` }])
    expect((await send({ headers })).json).toEqual([secure]);
});
