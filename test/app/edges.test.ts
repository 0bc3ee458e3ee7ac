import { AsyncLocalStorage } from "node:async_hooks";
import { createWriteStream, readdirSync } from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createApp, postProcess, resource } from "pointsman";
import { describe, expect, test } from "vitest";
import { rendering } from "../support/content.ts";
import { HOSTS, host, listening } from "../support/hosts.ts";
import { connect, serve } from "../support/http.ts";
import { scratch } from "../support/processes.ts";
import { full, GET, PUT, performing } from "../support/rules.ts";
import { eventually, withResolvers } from "../support/waiting.ts";

describe.each(HOSTS)("on %s", (name) => {
  test("an empty POST is taken, whatever type it names and however its end is told", async () => {
    const { send } = await host(name, createApp({ "/": resource(full) }));
    for (const framing of [{}, { "transfer-encoding": "chunked" }]) {
      const headers = { "content-type": "application/x-www-form-urlencoded", ...framing };
      expect((await send({ method: "POST", headers, body: "" })).status).toBe(204);
    }
  });
});

test.each([
  ["two Host lines", "Host: a\r\nHost: a", 400],
  ["a Host that is no host", "Host: a.test/@b.test", 400],
  ["two types", "Host: a\r\nContent-Type: a/b\r\ncontent-type: a/c", 400],
  ["one type twice", "Host: a\r\nContent-Type: a/b\r\ncontent-type: a/b", 200],
  ["two credentials", "Host: a\r\nAuthorization: a\r\nAuthorization: b", 400],
  ["a transfer coding", "Host: a\r\nTransfer-Encoding: gzip, chunked", 501],
])("a head with %s", async (_, lines, status) => {
  const { socket, received } = connect((await serve(full)).url);
  socket.write(`GET / HTTP/1.1\r\n${lines}\r\n\r\n`);
  await eventually(() => expect(received()).toMatch(`HTTP/1.1 ${status}`));
});

test("a target in absolute form names the host", async () => {
  const { send } = await serve(rendering((ctx) => ctx.request.host));
  expect((await send({ path: "http://a.test:81/", headers: { host: "b.test" } })).text).toBe("a.test:81");
});

test("a request that a failed pipeline has destroyed is still answered", async () => {
  const nowhere = join(scratch(), "none", "file");
  const postAction = postProcess((ctx) => pipeline(ctx.request.raw, createWriteStream(nowhere)));
  const { socket, received } = connect((await serve({ allowedMethods: ["POST"], postAction })).url);
  socket.write(`POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 300000\r\n\r\n${"a".repeat(300_000)}`);
  await eventually(() => expect(received()).toMatch(/^HTTP\/1.1 500.*connection: close/is));
});

describe("each request keeps its own async context", () => {
  function recording() {
    const storage = new AsyncLocalStorage();
    const seen = [];
    const note = (ctx) => seen.push(`${ctx.request.queryString}=${storage.getStore()}`);
    async function* chunks(ctx) {
      for (const chunk of "xyz") yield note(ctx) && chunk;
    }
    return { storage, seen, app: createApp({ "/": resource(rendering(chunks)) }, { onResponse: note }) };
  }
  const wanted = [...Array(4).fill("a=a"), ...Array(4).fill("b=b")];

  test("when two share a connection", async () => {
    const { storage, seen, app } = recording();
    const server = http.createServer((req, res) => storage.run(req.url.slice(2), app.handler, req, res));
    const { socket } = connect(await listening(server));
    socket.write("GET /?a HTTP/1.1\r\nHost: a\r\n\r\nGET /?b HTTP/1.1\r\nHost: a\r\n\r\n");
    await eventually(() => expect(seen.toSorted()).toEqual(wanted));
  });

  test("when a Response is read elsewhere", async () => {
    const { storage, seen, app } = recording();
    for (const id of "ab") {
      const response = await storage.run(id, () => app.fetch(`/?${id}`));
      await storage.run("reader", () => response.text());
    }
    expect(seen).toEqual(wanted);
  });
});

test.each([
  ["video/mp4", 206],
  ["text/plain", 412],
])("a download of %s that resumes with If-Match is %i", async (type, status) => {
  const body = new Blob([Buffer.alloc(5000)], { type });
  const { send } = await serve(rendering(body, { encodingsProvided: ["gzip"], generateETag: 1 }));
  const { etag } = (await send(GET({ "accept-encoding": "gzip" }))).headers;
  expect((await send(GET({ "accept-encoding": "gzip", range: "bytes=9-", "if-match": etag }))).status).toBe(status);
});

test("of two PUTs that may only create, one does, even with no validator", async () => {
  let stored = false;
  async function resourceExists() {
    const found = stored;
    await new Promise((resolve) => setTimeout(resolve, 20));
    return found;
  }
  const store = () => {
    stored = true;
  };
  const { send } = await serve(performing(store, { resourceExists, generateETag: undefined, lastModified: undefined }));
  const answers = await Promise.all([1, 2].map(() => send(PUT({ "if-none-match": "*" }))));
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 412]);
});

test("a success of the renderer's choosing keeps cacheControl", async () => {
  const render = (ctx) => Object.assign(ctx.response, { status: 203 }) && "mine";
  const { send } = await serve(rendering(render, { cacheControl: "private" }));
  expect(await send()).toMatchObject({ status: 203, headers: { "cache-control": "private" } });
});

test("close() removes an upload even if its callback never ends", async () => {
  const spoolDir = scratch();
  const { promise: began, resolve } = withResolvers();
  const contentTypesAccepted = { "image/png": () => resolve() ?? new Promise(() => {}) };
  const { send, close } = await serve({ allowedMethods: ["PUT"], contentTypesAccepted }, { spoolDir });
  send({ method: "PUT", headers: { "content-type": "image/png" }, body: Buffer.alloc(2 ** 21) }).catch(() => {});
  await began;
  expect(readdirSync(spoolDir)).toHaveLength(1);
  await close({ deadline: 0 });
  expect(readdirSync(spoolDir)).toEqual([]);
});

test("an idle connection is kept for longer than a load balancer keeps it", async () => {
  expect((await (await serve(full)).send(GET({ connection: "keep-alive" }))).headers["keep-alive"]).toBe("timeout=72");
});

test("CORS exposes the headers that the framework set", async () => {
  const { send } = await serve({ cors: { origins: "*" }, rateLimited: 5 });
  expect((await send()).headers["access-control-expose-headers"]).toBe("ETag, Location, Retry-After");
});
