import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { created, problemType, resource } from "pointsman";
import { expect, test } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { z } from "zod";
import { sectionOf } from "../../src/inspect/sections.ts";
import { item, serveViewer, soon } from "./support.ts";

function fail() {
  throw new Error("No.");
}

const Taken = problemType({ status: 409, type: "/problems/taken", title: "Taken" });
const org = resource({
  resourceExists: (ctx) => ctx.params.org === "acme",
  forbidden: (ctx) => ctx.params.org === "shut",
});

const routes = {
  "/items/:id": item,
  "/orgs/:org/names": resource({
    parents: { org },
    limits: { body: 50 },
    mapError: (error) => (error instanceof RangeError ? Taken() : undefined),
    GET: { live: true, output: z.number(), handle: (ctx) => (ctx.query.broken ? "text" : 1) },
    PUT: {
      input: z.object({ name: z.string() }),
      isConflict: (ctx) => ctx.input.name === "conflict",
      handle(ctx) {
        throw ctx.input.name === "mapped" ? new RangeError() : Taken();
      },
    },
  }),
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

const named = (name) => put("/orgs/acme/names", { json: { name } });
const unless = (tag) => ({ headers: { "if-none-match": tag } });

test.each([
  [
    put("/items/1", { headers: { "if-match": '"6"' } }),
    /^If-Match has `"6"`, and the current ETag is `"7"`: read/,
    "13.1.1",
  ],
  [put("/items/1", { headers: { "if-match": 'W/"7"' } }), /a weak ETag never satisfies/, "13.1.1"],
  [put("/items/1", { headers: { "if-match": "7" } }), /in its quotes/, "13.1.1"],
  [
    { path: "/items/1", ...unless('"7"') },
    /^If-None-Match has `"7"`, .* is `"7"`, so the client's copy is current/,
    "13.1.2",
  ],
  [{ path: "/items/1", ...unless('"6"') }, /^If-None-Match has `"6"`, .* is `"7"`, so the body was sent/, "13.1.2"],
  [put("/items/1", unless('"7"')), /^If-None-Match has `"7"`, .* is `"7"`, which rules this write out/, "13.1.2"],
  [put("/items/1", unless("*")), /^If-None-Match is \*, and the resource exists/, "13.1.2"],
  [{ path: "/items/2" }, /^`resourceExists` found nothing/, "15.5.5"],
  [{ path: "/items/old" }, /gone: `previouslyExisted`/, "15.5.11"],
  [{ path: "/orgs/other/names" }, /^`org.resourceExists` found nothing/, "15.5.5"],
  [{ path: "/orgs/shut/names" }, /^`org.forbidden` refused/, "15.5.4"],
  [named(1), /does not fit `input`, at `body\/name`/, "15.5.21"],
  [named("conflict"), /^`isConflict` said/, "15.5.10"],
  [named("taken"), /^`handle` ended the request with 409 and the problem `\/problems\/taken`/, "15.5.10"],
  [named("mapped"), /^`handle` threw an exception, which was mapped to 409/, "15.5.10"],
  [named("long".repeat(20)), /over `limits.body`/, "15.5.14"],
  [{ path: "/orgs/acme/names?broken=1" }, /does not fit `output`/, "15.6.1"],
  [{ path: "/orgs/acme/names" }, /^Every check passed, and `handle` made/, "15.3.1"],
  [put("/items/1"), /`contentTypesAccepted` made the response/, "15.3.1"],
  [{ method: "OPTIONS", path: "/items/1" }, /^OPTIONS is answered for you/, "9.3.7"],
  [{ path: "/items/broken" }, /^`resourceExists` threw an exception/, "15.6.1"],
  [put("/uncommitted"), /^`transaction` threw an exception/, "15.6.1"],
  [
    put("/items/1", { json: undefined, body: "{", headers: { "content-type": "application/json" } }),
    /cannot be decoded/,
    "15.5.1",
  ],
  [{ path: "/renumbered" }, /chose 200, but then a callback made it 203/, "15.3.4"],
  [{ path: "/unfinished" }, /^`finishRequest` threw an exception/, "15.6.1"],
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
  expect([why, spec]).toEqual(["`forbidden` ended the request with 451.", "RFC 7725 §3"]);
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
    expect.stringMatching(/^It repeats an earlier request/),
    expect.stringMatching(/took longer than `limits.callbacks`/),
    expect.stringMatching(/never entered the graph, because `throttled` refused it/),
  ]);
});

test("the steps of two parents each name theirs, and their edges go round the loop", async () => {
  const project = resource({ parents: { org }, resourceExists: () => ({}) });
  const { send, kept } = await serveViewer({}, {}, { "/:org": resource({ parents: { project } }) });
  await send({ path: "/acme" });
  const [{ steps, status }] = await kept();
  expect(steps.filter(({ decision }) => decision === "parentExists").map(({ question }) => question)).toEqual([
    "Does the parent org exist?",
    "Does the parent project exist?",
  ]);
  expect(steps.map(({ to }) => to)).toEqual([...steps.slice(1).map(({ decision }) => decision), status]);
});

test("a watch is one request, however many events it sends", async () => {
  let count = 0;
  const { app, url, kept } = await serveViewer(
    {},
    {},
    { "/count": resource({ GET: { live: true, handle: () => count } }) },
  );
  const { body } = await fetch(`${url}/count`, { headers: { accept: "text/event-stream" } });
  for await (const text of body.pipeThrough(new TextDecoderStream())) {
    if (!text.includes(`data: ${count}`)) continue;
    if (++count === 3) break;
    app.changed("/count");
  }
  expect(await kept()).toMatchObject([{ status: 200, why: expect.stringMatching(/^The client is watching/) }]);
});

test("a client that leaves is told apart from a failure", async () => {
  const leaving = new AbortController();
  const handle = ({ request: { signal } }) => sleep(60_000, leaving.abort(), { signal });
  const { url, kept } = await serveViewer({}, {}, { "/slow": resource({ GET: { handle } }) });
  await expect(fetch(`${url}/slow`, { signal: leaving.signal })).rejects.toThrow("aborted");
  await soon(kept).toMatchObject([{ status: 499, why: expect.stringMatching(/^The client left/) }]);
});

test("the viewer still answers when the app has no room", async () => {
  const { send, kept } = await serveViewer({}, { limits: { concurrency: 0 } });
  await send({ path: "/items/1" });
  expect(await kept()).toMatchObject([{ status: 503, why: expect.stringContaining("`limits.concurrency`") }]);
});

test("a WebSocket handshake ends in 101, at the resource's own upgrade", async () => {
  const sockets = new WebSocketServer({ noServer: true });
  const upgrade = (_, request, socket, head) => sockets.handleUpgrade(request, socket, head, (ws) => ws.close());
  const { url, kept } = await serveViewer({}, {}, { "/chat": resource({ GET: { upgrade } }) });
  await once(new WebSocket(`${url}/chat`), "close");
  const [{ why, spec, steps }] = await kept();
  expect([why, spec]).toEqual([expect.stringMatching(/^`upgrade` .* WebSocket/), "RFC 9110 §15.2.2"]);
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
