import type { Draft, Note, NotePage } from "../notes/schemas.ts";
import type { Database } from "./database.ts";
import { KEYS_SCHEMA } from "./keys.ts";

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

/** A note's lock is its id, and no note has this one. */
const SCHEMA_LOCK = 0;

function noteOf({ id, content, version, modified }: Row): StoredNote {
  return { id: Number(id), ...content, attachment: null, version, modified: modified.toISOString() };
}

export class Store {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async #notes(sql: string, ...values: (string | number)[]): Promise<StoredNote[]> {
    return (await this.#database.query<Row>(sql, ...values)).map(noteOf);
  }

  /** Under a lock, since processes start together. */
  createSchema(): Promise<void> {
    return this.#database.transaction(SCHEMA_LOCK, () => this.#database.query(`${SCHEMA}; ${KEYS_SCHEMA}`));
  }

  async list(page: number, size: number): Promise<NotePage> {
    const items = await this.#notes("SELECT * FROM notes ORDER BY id DESC LIMIT $1 OFFSET $2", size, (page - 1) * size);
    const [all] = await this.#database.query<{ count: string }>("SELECT count(*) FROM notes");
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
    await this.#database.query("DELETE FROM notes WHERE id = $1", id);
  }
}
