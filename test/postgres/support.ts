import { once } from "node:events";
import net from "node:net";
import pg from "pg";
import { postgres } from "pointsman/postgres";
import { expect, onTestFinished } from "vitest";
import { eventually } from "../support/waiting.ts";

/** One query, on a connection of its own, so it sees only what is committed. */
export async function ask(url, text, values) {
  const client = new pg.Client(url);
  await client.connect();
  return (await client.query(text, values).finally(() => client.end())).rows;
}

/** A `database` as one process would have it, which is closed when the test ends. */
export function open(url, settings = {}, options = undefined) {
  const pool = new pg.Pool({ connectionString: url, ...settings });
  const database = postgres(pool, options);
  onTestFinished(async () => {
    if (!pool.ending) await database.pool.end();
  });
  /** Runs `work` as the graph runs a write. */
  const write = (work, given = {}) =>
    database.transaction({ lock: undefined, lockWait: 10_000, wait: (begin) => begin(), ...given }, async () => {
      await work();
    });
  return { database, pool, write, query: (...args) => database.pool.query(...args) };
}

export function expectNothingHeld(url, pool) {
  return eventually(async () => {
    expect([pool.waitingCount, pool.totalCount - pool.idleCount]).toEqual([0, 0]);
    const open = "SELECT query FROM pg_stat_activity WHERE datname = current_database() AND state LIKE 'idle in%'";
    expect(await ask(url, open)).toEqual([]);
  });
}

/**
 * Stands before the server at a URL. `sent` has each piece that a client has sent. If `dropsReply` says so of one, the server
 * gets it, and the connection is cut in place of the reply. While `isRefusing`, every connection is cut at once.
 */
export async function startProxy(url, atEnd = onTestFinished) {
  const { hostname: host, port } = new URL(url);
  const sockets = new Set();
  const proxy = { url: "", sent: [], dropsReply: (_text) => false, dropped: 0, isRefusing: false, cut };
  function cut() {
    for (const socket of sockets) socket.destroy();
  }
  const server = net.createServer({ noDelay: true }, (near) => {
    if (proxy.isRefusing) return near.destroy();
    const far = net.connect({ host, port: Number(port), noDelay: true });
    let isDoomed = false;
    for (const socket of [near, far]) {
      sockets.add(socket);
      socket.on("error", () => {});
      socket.on("close", () => sockets.delete(socket) && near.destroy() && far.destroy());
    }
    near.on("data", (chunk) => {
      const text = chunk.toString("latin1");
      if (proxy.sent.length < 1000) proxy.sent.push(text);
      isDoomed ||= proxy.dropsReply(text);
      far.write(chunk);
    });
    far.on("data", (chunk) => {
      if (!isDoomed) return near.write(chunk);
      proxy.dropped++;
      far.destroy();
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => {
    server.close();
    cut();
  });
  proxy.url = Object.assign(new URL(url), { port: server.address().port }).href;
  return proxy;
}

export const isCommit = (text) => text.endsWith("COMMIT\0");
