import { once } from "node:events";
import { created, resource } from "pointsman";
import { expect, test } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { sectionOf } from "../../src/inspect/sections.ts";
import { item, serveViewer } from "./support.ts";

function fail() {
  throw new Error("No.");
}

const routes = {
  "/items/:id": item,
  "/renumbered": resource({
    contentTypesProvided: {
      "text/plain": ({ response }) => {
        response.status = 203;
        return "Hello";
      },
    },
  }),
  "/unfinished": resource({ ...item, resourceExists: { version: 1 }, finishRequest: fail }),
  "/uncommitted": resource({ ...item, transaction: (_, run) => run().then(fail) }),
};

const put = (path, more = {}) => ({ method: "PUT", path, json: {}, ...more });

test.each([
  [
    put("/items/1", { headers: { "if-match": '"6"' } }),
    /with 412, because the answer to “.*If-Match.*” was no\.$/,
    "13.1.1",
  ],
  [{ path: "/items/1", headers: { "if-none-match": '"7"' } }, /with 304, because the answer to .* was yes/, "13.1.2"],
  [{ path: "/items/old" }, /with 410, because the answer/, "15.5.11"],
  [put("/items/1"), /with 200, because the answer/, "15.3.1"],
  [{ method: "OPTIONS", path: "/items/1" }, /at options with 200, because no step follows/, "9.3.7"],
  [{ path: "/items/broken" }, /at resourceExists with 500, because an error was thrown/, "15.6.1"],
  [put("/uncommitted"), /at transaction with 500, because an error was thrown/, "15.6.1"],
  [
    put("/items/1", { json: undefined, body: "{", headers: { "content-type": "application/json" } }),
    /with 400, because that step refused the request/,
    "15.5.1",
  ],
  [{ path: "/renumbered" }, /with 200, .* but then a callback made it 203/, "15.3.4"],
  [{ path: "/unfinished" }, /with 200, .* but then a failure while making the response made it 500/, "15.6.1"],
  [{ path: "/nowhere" }, /never entered the graph, because no route matches/, "15.5.5"],
  [{ path: "/items/%zz" }, /never entered the graph, because its path or its headers are malformed/, "15.5.1"],
  [{ method: "OPTIONS", path: "*" }, /never entered the graph, because OPTIONS \*/, "15.3.1"],
  [{ path: "/items/1", headers: { expect: "tea" } }, /never entered the graph, because its Expect/, "15.5.18"],
])("the sentence for %j says why, with its section", async (message, why, section) => {
  const { send, kept } = await serveViewer({}, {}, routes);
  await send(message);
  expect(await kept()).toMatchObject([{ why: expect.stringMatching(why), spec: `RFC 9110 §${section}` }]);
});

test("a halt cites its own status, and takes no edge", async () => {
  const { send, kept } = await serveViewer();
  await send({ path: "/items/withheld" });
  const [{ why, spec, steps }] = await kept();
  expect([why, spec]).toEqual([
    "The request ended at forbidden with 451, because a callback ended it there, with halt or a problem.",
    "RFC 7725 §3",
  ]);
  expect(steps.at(-1)).not.toHaveProperty("to");
});

test("each step's edge leads to the next step, and the last to the status, whatever the method", async () => {
  const { send, kept } = await serveViewer();
  for (const method of ["GET", "HEAD", "PUT", "POST", "OPTIONS", "PROPFIND"]) {
    for (const id of ["1", "2", "old"])
      await send({ method, path: `/items/${id}`, json: method === "PUT" ? {} : undefined });
  }
  const accounts = await kept();
  expect(accounts).toHaveLength(18);
  for (const { steps, status } of accounts) {
    expect(steps.map(({ to }) => to)).toEqual([...steps.slice(1).map(({ decision }) => decision), status]);
  }
});

test("QUERY and an extension method light the edges that they took", async () => {
  const blocks = resource({
    resourceExists: (ctx) => ctx.params.id === "1",
    QUERY: { handle: () => [] },
    extensionMethods: { PURGE: { handle() {} } },
  });
  const { send, kept } = await serveViewer({}, {}, { "/{id}.json": blocks });
  for (const method of ["QUERY", "PURGE"])
    for (const id of [1, 2]) await send({ method, path: `/${id}.json`, json: {} });
  const accounts = await kept();
  expect(accounts.map(({ status }) => status)).toEqual([200, 404, 204, 404]);
  for (const { steps, status } of accounts) {
    expect(steps.map(({ to }) => to)).toEqual([...steps.slice(1).map(({ decision }) => decision), status]);
  }
});

test("a replay, the time limit and a throttled unknown path each get their own reason", async () => {
  const never = () => new Promise(() => {});
  const routes = {
    "/orders": resource({ POST: { idempotency: true, handle: () => created("/orders/1") } }),
    "/slow": resource({ limits: { callbacks: 1 }, GET: { handle: never } }),
  };
  const defaults = { throttled: (ctx) => ctx.route === undefined };
  const { send, kept } = await serveViewer({}, { defaults }, routes);
  const order = { method: "POST", path: "/orders", headers: { "idempotency-key": "a" } };
  for (const message of [order, order, { path: "/slow" }, { path: "/nowhere" }]) await send(message);
  expect((await kept()).slice(1).map(({ why }) => why)).toEqual([
    expect.stringMatching(/at isReplay with 201, because it repeats an earlier request/),
    expect.stringMatching(/at render with 503, because it took longer than limits.callbacks/),
    expect.stringMatching(/never entered the graph, because throttled refused it/),
  ]);
});

test("a WebSocket handshake ends in 101, at the resource's own upgrade", async () => {
  const sockets = new WebSocketServer({ noServer: true });
  const upgrade = (_, request, socket, head) => sockets.handleUpgrade(request, socket, head, (ws) => ws.close());
  const { url, kept } = await serveViewer({}, {}, { "/chat": resource({ GET: { upgrade } }) });
  await once(new WebSocket(`${url}/chat`), "close");
  const [{ why, spec, steps }] = await kept();
  expect([why, spec]).toEqual([expect.stringMatching(/at upgrade with 101, .* WebSocket/), "RFC 9110 §15.2.2"]);
  expect(steps.at(-1)).toMatchObject({ decision: "upgrade", to: 101, overridden: true });
});

test.each([
  [206, "RFC 9110 §15.3.7"],
  [308, "RFC 9110 §15.4.9"],
  [422, "RFC 9110 §15.5.21"],
  [429, "RFC 6585 §4"],
  [499, "RFC 9110 §15.5"],
  [503, "RFC 9110 §15.6.4"],
  [507, "RFC 9110 §15.6"],
])("%i is defined in %s", (status, section) => {
  expect(sectionOf(status)).toBe(section);
});
