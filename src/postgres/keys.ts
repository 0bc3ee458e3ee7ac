// The records of Idempotency-Keys: in the write's transaction, or in commits of their own for a write that has none.
import { ignore } from "../base/eventual.ts";
import type { Database, IdempotencyRecord } from "../index.ts";
import type { Connections } from "./connections.ts";
import { own, type Result, rowsOf } from "./driver.ts";
import { isTaken, lockNumber, tryLock } from "./locks.ts";
import { send } from "./pool.ts";
import { outside, transactionOn } from "./scope.ts";

type KeyStore = Database["keys"];
type Found = IdempotencyRecord | "inFlight" | "unknown" | undefined;

/** Gives the table's name with its schema, so that a write may change its `search_path`. */
type Table = () => Promise<string>;

const DAY = 86_400_000;
/** A `ttl` may be Infinity, which an interval cannot. */
const LONGEST_TTL = 365_000 * DAY;

/** How often a process says that its reservations are still running, and how long that holds. */
const RENEW_EVERY = 3000;
const RUNNING_UNTIL = "statement_timestamp() + interval '10 seconds'";

/** Each save removes this many expired records, which is more than it adds. So the table needs no job. */
const PURGED = 16;

function expiry(parameter: string): string {
  return `statement_timestamp() + ${parameter}::float8 * interval '1 millisecond'`;
}

/** Two statements go in one round trip only without parameters. */
function literal(key: string): string {
  if (/^[\w-]+$/.test(key)) return `'${key}'`;
  throw new TypeError("A key of this store is the hash that Pointsman gives it: letters, digits, - and _.");
}

function find(table: string, key: string): string {
  return `SELECT fingerprint, status, headers, encode(body, 'base64') AS body,
      running_until > statement_timestamp() AS running
    FROM ${table} WHERE key = ${literal(key)} AND expires > statement_timestamp()`;
}

function foundIn(result: Result | Result[]): Found {
  const [row] = rowsOf<"fingerprint" | "status" | "headers" | "body" | "running">(result);
  if (row === undefined) return undefined;
  if (row.status === null) return row.running === "t" ? "inFlight" : "unknown";
  return {
    fingerprint: row.fingerprint as string,
    status: Number(row.status),
    headers: JSON.parse(row.headers as string),
    body: row.body === null ? null : Buffer.from(row.body, "base64"),
  };
}

/** The purge runs after the insert and waits for no row, so two saves cannot deadlock. Both use an index. */
function saving(table: string, key: string, record: IdempotencyRecord, ttl: number): object {
  const { fingerprint, status, headers, body } = record;
  const bytes = body && Buffer.from(body.buffer, body.byteOffset, body.byteLength);
  return own(
    `WITH purged AS (
      DELETE FROM ${table} WHERE key = ANY (ARRAY(
        SELECT key FROM ${table} WHERE expires <= statement_timestamp() AND key <> $1
        ORDER BY expires LIMIT ${PURGED} FOR UPDATE SKIP LOCKED))
    )
    INSERT INTO ${table} (key, fingerprint, status, headers, body, expires) VALUES ($1, $2, $3, $4, $5, ${expiry("$6")})
    ON CONFLICT (key) DO UPDATE SET (fingerprint, status, headers, body, running_until, expires) =
      (excluded.fingerprint, excluded.status, excluded.headers, excluded.body, NULL, excluded.expires)`,
    [key, fingerprint, status, JSON.stringify(headers), bytes, Math.min(ttl, LONGEST_TTL)],
  );
}

function tryKeyLock(table: string, key: string): string {
  return tryLock(lockNumber("key", `${table} ${key}`));
}

/** The write and the record of its response commit together, or neither does. */
export class Keys implements KeyStore {
  readonly #connections: Connections;
  readonly #table: Table;

  constructor(connections: Connections, table: Table) {
    this.#connections = connections;
    this.#table = table;
  }

  async claim(key: string): Promise<Found> {
    if (transactionOn(this.#connections) === undefined) {
      throw new Error(
        "database.keys works only in the database's own transaction. Leave `store` out of `idempotency`.",
      );
    }
    const table = await this.#table();
    // The read is a statement of its own, after the lock, or the other write could commit unseen between the two.
    const query = own(`${tryKeyLock(table, key)}; ${find(table, key)}`);
    const results = (await send(this.#connections, query)) as Result[];
    return foundIn(results) ?? (isTaken(results, 0) ? undefined : "inFlight");
  }

  async save(key: string, record: IdempotencyRecord, ttl: number): Promise<void> {
    await send(this.#connections, saving(await this.#table(), key, record, ttl));
  }
}

/** A key is reserved before its write. A reservation that its process has stopped renewing is a write of unknown outcome. */
export class KeysApart implements KeyStore {
  readonly #connections: Connections;
  readonly #table: Table;
  readonly #running = new Set<string>();
  #timer: NodeJS.Timeout | undefined;

  constructor(connections: Connections, table: Table) {
    this.#connections = connections;
    this.#table = table;
  }

  async claim(key: string, _ctx?: unknown, ttl = DAY): Promise<Found> {
    const table = await this.#table();
    // The lock is for a write that has the key in its transaction, in a process of another version of the app.
    const reserving = own(
      `INSERT INTO ${table} AS kept (key, running_until, expires)
      SELECT $1, ${RUNNING_UNTIL}, greatest(${RUNNING_UNTIL}, ${expiry("$2")}) WHERE EXISTS (${tryKeyLock(table, key)})
      ON CONFLICT (key) DO UPDATE SET (fingerprint, status, headers, body, running_until, expires) =
        (NULL, NULL, NULL, NULL, excluded.running_until, excluded.expires)
      WHERE kept.expires <= statement_timestamp()`,
      [key, Math.min(ttl, LONGEST_TTL)],
    );
    if ((await this.#send(reserving)).rowCount === 0)
      return foundIn(await this.#send(own(find(table, key)))) ?? "inFlight";
    this.#running.add(key);
    this.#timer ??= setInterval(() => this.#renew(table), RENEW_EVERY).unref();
    return undefined;
  }

  async save(key: string, record: IdempotencyRecord, ttl: number): Promise<void> {
    await this.#end(key, saving(await this.#table(), key, record, ttl));
  }

  async release(key: string): Promise<void> {
    await this.#end(key, own(`DELETE FROM ${await this.#table()} WHERE key = $1`, [key]));
  }

  close(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #send(query: object): Promise<Result> {
    return outside(this.#connections, () => send(this.#connections, query)) as Promise<Result>;
  }

  async #end(key: string, query: object): Promise<void> {
    try {
      await this.#send(query);
    } finally {
      this.#running.delete(key);
      if (this.#running.size === 0) this.close();
    }
  }

  /** Beside the pool, which may be busy. If it fails, a repeat is told "unknown" in place of "in flight", and still does not run. */
  #renew(table: string): void {
    const renewing = `UPDATE ${table} SET running_until = ${RUNNING_UNTIL}, expires = greatest(expires, ${RUNNING_UNTIL})
      WHERE key = ANY (ARRAY(SELECT key FROM ${table} WHERE key = ANY ($1) AND status IS NULL FOR UPDATE SKIP LOCKED))`;
    this.#connections.beside.query(renewing, [[...this.#running]]).catch(ignore);
  }
}
