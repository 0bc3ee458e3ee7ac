import http from "node:http";
import net from "node:net";
import { createApp, resource } from "pointsman";
import { onTestFinished } from "vitest";

/** Gathers a response from Node's own client, which neither follows redirects nor inflates. */
export function gather(res) {
  return new Promise((resolve, reject) => {
    const chunks = [];
    res.on("data", (chunk) => chunks.push(chunk)).on("error", reject);
    res.on("end", () => resolve(answerOf(res.statusCode, res.headers, Buffer.concat(chunks))));
  });
}

export function answerOf(status, headers, bytes) {
  const text = bytes.toString();
  const json = /json/.test(headers["content-type"] ?? "") && !headers["content-encoding"] ? tryJson(text) : undefined;
  return { status, headers, bytes, text, json };
}

function tryJson(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The headers and bytes of a message, where `json` is short for a JSON body. */
export function contentOf({ headers = {}, body, json }) {
  const bytes = json === undefined ? body : JSON.stringify(json);
  const sized = bytes !== undefined && !headers["transfer-encoding"];
  const implied = {
    ...(json !== undefined && { "content-type": "application/json" }),
    ...(sized && { "content-length": String(Buffer.byteLength(bytes)) }),
  };
  return { headers: { ...implied, ...headers }, bytes };
}

/** One request on its own connection. With Expect, the body waits for 100 Continue, and `continued` tells. */
export function request(url, { method = "GET", path = "/", ...message } = {}, client = http, options = {}) {
  const { headers, bytes } = contentOf(message);
  return new Promise((resolve, reject) => {
    let continued = false;
    const req = client.request(url, { method, path, headers, agent: false, ...options }, (res) => {
      gather(res).then((answer) => resolve({ ...answer, continued }), reject);
    });
    req.on("error", reject);
    if (headers.expect !== "100-continue") req.end(bytes);
    req.on("continue", () => {
      continued = true;
      req.end(bytes);
    });
  });
}

/** Serves routes on loopback until the test ends. `errors` gathers what goes to onError. */
export async function serveRoutes(routes, options = {}) {
  const errors = [];
  const app = createApp(routes, { onError: (error) => errors.push(error), ...options });
  const running = await app.listen();
  onTestFinished(() => running.close({ deadline: 0 }));
  return { ...running, app, errors, send: (message) => request(running.url, message) };
}

/** Serves one definition at `/`, `/items/:id` and `/files/*`. */
export function serve(definition, options) {
  const subject = resource(definition);
  return serveRoutes({ "/": subject, "/items/:id": subject, "/files/*": subject }, options);
}

/** A bare connection, for what no client would send. `received()` is all that has come back so far. */
export function connect(url, options = {}) {
  const socket = net.connect({ host: "127.0.0.1", port: Number(new URL(url).port), ...options });
  let received = "";
  socket.on("error", () => {});
  socket.on("data", (chunk) => {
    received += chunk.toString("latin1");
  });
  onTestFinished(() => void socket.destroy());
  return { socket, received: () => received, closed: new Promise((resolve) => socket.once("close", resolve)) };
}
