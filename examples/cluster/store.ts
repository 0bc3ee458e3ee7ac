import type pg from "pg";
import type { Draft, Note, NotePage } from "../notes/schemas.ts";

export type StoredNote = Note & { version: string };

/** The driver gives a bigint as a string. */
interface Row {
  id: string;
  content: Draft;
  version: string;
  modified: Date;
}

// `json`, since `text` and `jsonb` refuse U+0000.
const SCHEMA = `
  CREATE TABLE IF NOT EXISTS notes (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    content json NOT NULL,
    version bigint NOT NULL DEFAULT 1,
    modified timestamptz NOT NULL DEFAULT clock_timestamp()
  )`;

/** For a database whose keys were kept by a store of the app's own, so that a retry still finds its record. */
const MOVE_KEYS = `
  DO $$ BEGIN
    IF to_regclass('idempotency_keys') IS NOT NULL THEN
      INSERT INTO pointsman_keys (key, fingerprint, status, headers, body, expires)
      SELECT key, fingerprint, status, headers::text, body, expires FROM idempotency_keys WHERE expires > now()
      ON CONFLICT DO NOTHING;
    END IF;
  END $$`;

function noteOf({ id, content, version, modified }: Row): StoredNote {
  return { id: Number(id), ...content, attachment: null, version, modified: modified.toISOString() };
}

export class Store {
  readonly #pool: pg.Pool;

  constructor(pool: pg.Pool) {
    this.#pool = pool;
  }

  async #notes(sql: string, ...values: (string | number)[]): Promise<StoredNote[]> {
    return (await this.#pool.query<Row>(sql, values)).rows.map(noteOf);
  }

  /** Statements that are sent together are one transaction. It takes a lock, since processes start together. */
  async createSchema(): Promise<void> {
    await this.#pool.query(`SELECT pg_advisory_xact_lock(0); ${SCHEMA}; ${MOVE_KEYS}`);
  }

  async list(page: number, size: number): Promise<NotePage> {
    const items = await this.#notes("SELECT * FROM notes ORDER BY id DESC LIMIT $1 OFFSET $2", size, (page - 1) * size);
    const [all] = (await this.#pool.query<{ count: string }>("SELECT count(*) FROM notes")).rows;
    return { items, page, size, pages: Math.ceil(Number(all?.count) / size) };
  }

  async get(id: number): Promise<StoredNote | undefined> {
    return (await this.#notes("SELECT * FROM notes WHERE id = $1", id))[0];
  }

  async create({ title, text }: Draft): Promise<StoredNote> {
    const sql = "INSERT INTO notes (content) VALUES ($1) RETURNING *";
    return (await this.#notes(sql, JSON.stringify({ title, text })))[0] as StoredNote;
  }

  /** It need not check the version: the graph has done so, under the note's lock. */
  async replace(id: number, { title, text }: Draft): Promise<StoredNote> {
    const sql = `UPDATE notes SET content = $2, version = version + 1, modified = clock_timestamp()
      WHERE id = $1 RETURNING *`;
    return (await this.#notes(sql, id, JSON.stringify({ title, text })))[0] as StoredNote;
  }

  async delete(id: number): Promise<void> {
    await this.#pool.query("DELETE FROM notes WHERE id = $1", [id]);
  }
}
