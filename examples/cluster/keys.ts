import type { IdempotencyRecord, IdempotencyStore } from "pointsman";
import type { Database } from "./database.ts";

export const KEYS_SCHEMA = `
  CREATE TABLE IF NOT EXISTS idempotency_keys (
    key text PRIMARY KEY,
    fingerprint text NOT NULL,
    status integer NOT NULL,
    headers json NOT NULL,
    body bytea,
    expires timestamptz NOT NULL
  );
  CREATE INDEX IF NOT EXISTS idempotency_keys_by_expiry ON idempotency_keys (expires)`;

/** Pointsman calls a store inside `transaction`, so a note and the record of its response commit together, or neither does. */
export class KeyStore implements IdempotencyStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async #find(key: string): Promise<IdempotencyRecord | undefined> {
    const sql = "SELECT fingerprint, status, headers, body FROM idempotency_keys WHERE key = $1 AND expires > now()";
    return (await this.#database.query<IdempotencyRecord>(sql, key))[0];
  }

  /** The lock ends with the transaction, even if its process is killed. */
  async claim(key: string): Promise<IdempotencyRecord | "inFlight" | undefined> {
    const sql = "SELECT pg_try_advisory_xact_lock(hashtextextended($1, 0)) AS taken";
    const [lock] = await this.#database.query<{ taken: boolean }>(sql, key);
    // Read after the lock, or the other write could commit between the two.
    return (await this.#find(key)) ?? (lock?.taken ? undefined : "inFlight");
  }

  async save(key: string, { fingerprint, status, headers, body }: IdempotencyRecord, ttl: number): Promise<void> {
    // Each write clears a few old records away, so the table needs no job of its own.
    await this.#database.query(
      `DELETE FROM idempotency_keys WHERE key = $1
        OR key IN (SELECT key FROM idempotency_keys WHERE expires < now() LIMIT 10 FOR UPDATE SKIP LOCKED)`,
      key,
    );
    const sql = "INSERT INTO idempotency_keys VALUES ($1, $2, $3, $4, $5, now() + $6 * interval '1 millisecond')";
    await this.#database.query(sql, key, fingerprint, status, JSON.stringify(headers), body, ttl);
  }
}
