// Many watchers, on plain sockets, since a client that did more would be slower than the servers that it times.
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { send } from "../harness/client.mjs";

export const WATCHERS = 10_000;
export const ROOMS = { name: "live", module: "live/app.mjs" };
export const change = (topic, id = 0) => ({
  method: "PUT",
  path: `/rooms/${id}`,
  headers: { "content-type": "application/json" },
  body: JSON.stringify({ topic }),
});

/** Fewer than a server's backlog. */
const AT_ONCE = 250;
const PATIENCE_MS = 60_000;

export async function write(server, topic) {
  const { statusCode } = (await send(server.url, change(topic))).resume();
  if (statusCode !== 204) throw new Error(`The ${server.name} server answered a write with ${statusCode}.`);
}

/**
 * Opens the watchers, each of the room that `roomOf` gives for its number, and keeps them open while `use` runs. It gets
 * `reaching(topic, act)`, which calls `act`, and gives the milliseconds until every watcher has been sent that topic.
 */
export async function withWatchers(server, roomOf, use) {
  const sockets = [];
  let awaited;

  function open() {
    const socket = connect(new URL(server.url).port, "127.0.0.1").setEncoding("latin1");
    socket.write(
      `GET /rooms/${roomOf(sockets.length)} HTTP/1.1\r\nHost: localhost\r\nAccept: text/event-stream\r\n\r\n`,
    );
    socket.on("data", (text) => text.includes(awaited.text) && --awaited.left === 0 && awaited.resolve());
    socket.on("error", (error) => awaited.reject(error));
    sockets.push(socket);
  }

  async function reaching(topic, act, count = WATCHERS) {
    const began = performance.now();
    const reached = new Promise((resolve, reject) => {
      awaited = { text: `"topic":"${topic}"`, left: count, resolve, reject };
    });
    const late = sleep(PATIENCE_MS, undefined, { ref: false }).then(() => {
      throw new Error(`${awaited.left} watchers of the ${server.name} server were never sent "${topic}".`);
    });
    await Promise.race([Promise.all([reached, act()]), late]);
    return performance.now() - began;
  }

  try {
    while (sockets.length < WATCHERS) await reaching("", () => Array.from({ length: AT_ONCE }, open), AT_ONCE);
    return await use(reaching);
  } finally {
    // A reset leaves no port waiting, and the next check needs as many again.
    for (const socket of sockets) socket.resetAndDestroy();
  }
}
