import { spawnSync } from "node:child_process";
import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import https from "node:https";
import { Readable } from "node:stream";
import express from "express";
import { onTestFinished } from "vitest";
import { answerOf, contentOf } from "./http.ts";
import { findTool } from "./tools.ts";

/** Listens on loopback until the test ends, and gives the origin. */
export async function listening(server, scheme = "http") {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  });
  return `${scheme}://127.0.0.1:${server.address().port}`;
}

let pem: string;

/** A key and a certificate for 127.0.0.1, made once. */
export function credentials() {
  const args =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout - -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  pem ??= spawnSync("openssl", args.split(" "), { encoding: "utf8" }).stdout;
  return { key: pem, cert: pem };
}

// Each opener sends a request, and gives its status, its headers, its body as a stream, and a way to walk out.

function http1Opener(client, origin, prefix = "", options = {}) {
  return async ({ method, path, headers, bytes, signal }) => {
    const req = client.request(origin, { method, path: prefix + path, headers, agent: false, ...options });
    // With a reset, since workerd takes a plain close for a client that has sent all and still waits for its answer.
    signal?.addEventListener("abort", () => (req.socket.encrypted ? req.destroy() : req.socket.resetAndDestroy()));
    const [res, socket, head] = await Promise.race([once(req, "upgrade"), once(req.end(bytes), "response")]);
    req.on("error", () => {});
    if (socket !== undefined) {
      socket.unshift(head);
      return { status: res.statusCode, headers: res.headers, body: socket, leave: () => socket.destroy() };
    }
    return { status: res.statusCode, headers: res.headers, body: res, leave: () => req.destroy() };
  };
}

function http2Opener(origin) {
  const session = http2.connect(origin).on("error", () => {});
  onTestFinished(() => session.destroy());
  return async ({ method, path, headers: { ...headers }, bytes, signal }) => {
    for (const name of ["transfer-encoding", "connection", "upgrade"]) delete headers[name];
    const stream = session.request(
      { ":method": method, ":path": path, ...headers },
      { endStream: bytes === undefined, signal },
    );
    // Ending a body short of its length would reset the stream, where in HTTP/1 the server goes on waiting.
    if (bytes !== undefined && Buffer.byteLength(bytes) < Number(headers["content-length"])) stream.write(bytes);
    else if (bytes !== undefined) stream.end(bytes);
    const [head] = await once(stream, "response");
    return {
      status: head[":status"],
      headers: head,
      body: stream,
      leave: () => stream.close(http2.constants.NGHTTP2_CANCEL),
    };
  };
}

function fetchOpener(app) {
  return async ({ method, path, headers, bytes, signal }) => {
    const response = await app.fetch(
      new Request(`http://app.test${path}`, { method, headers, signal, body: bytes && Buffer.from(bytes) }),
    );
    const cookies = response.headers.getSetCookie();
    const fields = { ...Object.fromEntries(response.headers), ...(cookies.length > 0 && { "set-cookie": cookies }) };
    const body = response.body === null ? Readable.from([]) : Readable.fromWeb(response.body);
    return { status: response.status, headers: fields, body, leave: () => body.destroy() };
  };
}

function attached(app, server) {
  app.attach(server);
  return server;
}

const OPENERS = {
  http: async (app) => http1Opener(http, await listening(attached(app, http.createServer()))),
  https: async (app) =>
    http1Opener(https, await listening(https.createServer(credentials(), app.handler), "https"), "", { ca: pem }),
  http2: async (app) => http2Opener(await listening(attached(app, http2.createServer()))),
  fetch: async (app) => fetchOpener(app),
  express: async (app) =>
    http1Opener(http, await listening(http.createServer(express().use("/api", app.handler))), "/api"),
};

export const HOSTS = Object.keys(OPENERS).filter((name) => name !== "https" || findTool("openssl"));

/** `send` gathers the whole answer, and `open` stops at its head. */
function clientOf(opener, prefix) {
  const open = ({ method = "GET", path = "/", signal, ...message } = {}) =>
    opener({ method, path, signal, ...contentOf(message) });
  async function send(message) {
    const { status, headers, body } = await open(message);
    return answerOf(status, headers, Buffer.concat(await body.toArray()));
  }
  return { open, send, prefix };
}

/** Serves an app on one kind of host, and gives a client for it. */
export async function host(name, app) {
  return clientOf(await OPENERS[name](app), name === "express" ? "/api" : "");
}

/** The same client, for a server that is running already. */
export function clientAt(origin, prefix = "") {
  return clientOf(http1Opener(http, origin, prefix), prefix);
}
