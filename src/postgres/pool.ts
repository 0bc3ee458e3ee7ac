// `database.pool`: the user's pool, but for the three methods that must know of writes.
import type { Connections } from "./connections.ts";
import { type Pool, rethrowNoted } from "./driver.ts";
import { Lease, sendOnce, withCallback } from "./lease.ts";
import { poolOf, transactionOn } from "./scope.ts";

type Connected = (error: unknown, client?: unknown, release?: (destroy?: unknown) => void) => void;

const made = new WeakSet<object>();

export function isJoiningPool(value: object): boolean {
  return made.has(value);
}

/** Sends one query: in the caller's write, if it is in one. */
export function send(connections: Connections, query: unknown, values?: unknown): Promise<unknown> {
  const transaction = transactionOn(connections);
  if (transaction !== undefined) return sendOnce(transaction, connections.pool, query, values);
  return poolOf(connections).query(query, values).catch(rethrowNoted);
}

async function connect(connections: Connections): Promise<{ release(destroy?: unknown): void }> {
  const transaction = transactionOn(connections);
  if (transaction === undefined) return poolOf(connections).connect().catch(rethrowNoted);
  transaction.check();
  return new Lease(transaction, connections.pool);
}

/** A proxy, since Drizzle and others tell a pool from a client by its class. `close` ends what the database has opened. */
export function joiningPool(connections: Connections, close: () => Promise<void>): Pool {
  const sendHere = (query: unknown, values: unknown): Promise<unknown> => send(connections, query, values);
  const methods = new Map<string | symbol, unknown>(
    Object.entries({
      query: (query: unknown, values: unknown, callback: unknown) => withCallback(sendHere, query, values, callback),
      connect(callback?: Connected) {
        if (callback === undefined) return connect(connections);
        connect(connections).then(
          (client) => callback(undefined, client, client.release),
          (error: unknown) => callback(error, undefined, () => undefined),
        );
        return undefined;
      },
      end(callback?: (error?: unknown) => void) {
        const ending = close().then(() => connections.pool.end());
        return callback === undefined ? ending : void ending.then(() => callback(), callback);
      },
    }),
  );
  const pool = new Proxy(connections.pool, { get: (target, name) => methods.get(name) ?? Reflect.get(target, name) });
  made.add(pool);
  return pool;
}
