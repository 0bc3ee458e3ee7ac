import { once } from "node:events";
import { halt, ok, resource } from "pointsman";
import { expect, test } from "vitest";
import { WebSocket as Client, WebSocketServer } from "ws";
import { CHROMIUM, launchBrowser } from "../support/browser.ts";
import { connect, gather, serve, serveRoutes } from "../support/http.ts";
import { never } from "../support/rules.ts";
import { eventually } from "../support/waiting.ts";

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
