// What the models share: a clock that only the test moves, gates that hold a callback, and both hosts behind one client.
import http from "node:http";
import { Readable } from "node:stream";
import { setImmediate as turn } from "node:timers/promises";
import { onTestFinished, vi } from "vitest";
import { withResolvers } from "../../support/waiting.ts";

export function stopClock() {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "setInterval", "clearInterval", "performance", "Date"] });
  onTestFinished(() => void vi.useRealTimers());
}

/** Lets sockets and promises move on. No rule depends on how far they get. */
export async function settle(turns = 8) {
  for (let done = 0; done < turns; done++) await turn();
}

/** Repeats an assertion until it holds. The deadline only ends a run that has failed. */
export async function until(assertion) {
  const deadline = process.uptime() + 5;
  for (let turns = 4; ; turns *= 2) {
    try {
      return await assertion();
    } catch (error) {
      if (process.uptime() > deadline) throw error;
      await settle(turns);
    }
  }
}

export class Gate {
  #opened = withResolvers();
  isOpen = false;
  isReached = false;

  pass() {
    this.isReached = true;
    return this.#opened.promise;
  }

  open() {
    this.isOpen = true;
    this.#opened.resolve();
  }
}

function overFetch(app) {
  return {
    send({ method, path, headers, body }) {
      const client = new AbortController();
      const request = new Request(`http://app.test${path}`, { method, headers, body, signal: client.signal });
      let stream: Readable | undefined;
      const answer = app.fetch(request).then((response) => {
        stream = (response.body === null ? Readable.from([]) : Readable.fromWeb(response.body)).on("error", () => {});
        if (client.signal.aborted) stream.destroy();
        return { status: response.status, headers: Object.fromEntries(response.headers), body: stream };
      });
      async function leave() {
        client.abort();
        stream?.destroy();
      }
      // A host holds its Request, whose signal would otherwise stop following the controller once it was collected.
      return { answer: answer.catch(() => undefined), leave, request };
    },
    async close() {},
  };
}

async function overNode(app) {
  const running = await app.listen();
  const sockets = new Set();
  running.server.on("connection", (socket) => sockets.add(socket.once("close", () => sockets.delete(socket))));
  return {
    send({ method, path, headers, body }) {
      const sized = { host: "app.test", ...headers, ...(body && { "content-length": Buffer.byteLength(body) }) };
      const req = http.request(running.url, { method, path, headers: sized, agent: false }).end(body);
      const answer = new Promise((resolve) => {
        req.on("error", () => resolve(undefined));
        req.on("upgrade", (res, socket) => resolve({ status: 101, headers: res.headers, body: socket.end() }));
        req.on("response", (res) =>
          resolve({ status: res.statusCode, headers: res.headers, body: res.on("error", () => {}) }),
        );
      });
      async function leave(isHeard = true) {
        const port = req.socket?.localPort;
        req.destroy();
        await settle();
        if (!isHeard) return;
        await until(() => {
          if ([...sockets].some((socket) => socket.remotePort === port)) throw new Error("The server kept the socket.");
        });
      }
      return { answer, leave };
    },
    close: () => running.close({ deadline: 0 }),
  };
}

/** `send` gives `answer`, which is `undefined` if the connection is cut, and `leave`, which ends once the server can know. */
export const HOSTS = { node: overNode, fetch: overFetch };

/** The whole of an answer. */
export async function whole({ answer }) {
  const head = await answer;
  const chunks = await head?.body.toArray().catch(() => undefined);
  return chunks && { ...head, text: Buffer.concat(chunks).toString() };
}
