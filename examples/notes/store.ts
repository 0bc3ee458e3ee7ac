import Database from "libsql";
import type { Page } from "pointsman";
import type { Draft, Note, NotePage } from "./schemas.ts";

export type StoredNote = Note & { version: number };

interface Row {
  id: number;
  content: string;
  attachment: string | null;
  version: number;
  modified: string;
}

// A deleted note keeps its row, emptied, so that its URL can answer 410. Text is stored inside JSON, since the driver
// would cut a string short at U+0000.
const SCHEMA = `
  PRAGMA journal_mode = WAL;
  PRAGMA busy_timeout = 5000;
  CREATE TABLE IF NOT EXISTS notes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    content TEXT,
    attachment TEXT,
    version INTEGER NOT NULL DEFAULT 1,
    modified TEXT NOT NULL,
    bytes BLOB
  )`;

const COLUMNS = "id, content, attachment, version, modified";

function noteOf({ id, content, attachment, version, modified }: Row): StoredNote {
  return { id, ...JSON.parse(content), attachment: JSON.parse(attachment ?? "null"), version, modified };
}

export class Store {
  readonly #db: Database.Database;

  constructor(path: string) {
    this.#db = new Database(path);
    this.#db.exec(SCHEMA);
  }

  /** The values go in as one list: a Buffer by itself would abort the process. */
  #query<T>(sql: string, ...values: (string | number | Buffer)[]): T[] {
    return this.#db.prepare(sql).all(values) as T[];
  }

  /** Every write raises the version. */
  #change(id: number, assignments: string, ...values: (string | Buffer)[]): Row {
    const sql = `UPDATE notes SET ${assignments}, version = version + 1, modified = ? WHERE id = ? RETURNING ${COLUMNS}`;
    return this.#query<Row>(sql, ...values, new Date().toISOString(), id)[0] as Row;
  }

  list(page: number, size: number): NotePage {
    const live = "FROM notes WHERE content IS NOT NULL";
    const rows = this.#query<Row>(
      `SELECT ${COLUMNS} ${live} ORDER BY id DESC LIMIT ? OFFSET ?`,
      size,
      (page - 1) * size,
    );
    const total = this.#query<{ total: number }>(`SELECT count(*) AS total ${live}`)[0]?.total ?? 0;
    return { items: rows.map(noteOf), page, size, pages: Math.ceil(total / size) };
  }

  /** Each sort is by id alone. */
  page({ order, after, limit }: Page): StoredNote[] {
    const [beyond, direction, start] =
      order[0]?.direction === "asc" ? [">", "ASC", 0] : ["<", "DESC", Number.MAX_SAFE_INTEGER];
    const sql = `SELECT ${COLUMNS} FROM notes WHERE content IS NOT NULL AND id ${beyond} ? ORDER BY id ${direction} LIMIT ?`;
    return this.#query<Row>(sql, Number(after?.id ?? start), limit).map(noteOf);
  }

  get(id: number): StoredNote | undefined {
    return this.#query<Row>(`SELECT ${COLUMNS} FROM notes WHERE id = ? AND content IS NOT NULL`, id).map(noteOf)[0];
  }

  wasDeleted(id: number): boolean {
    return this.#query("SELECT id FROM notes WHERE id = ? AND content IS NULL", id).length > 0;
  }

  create({ title, text }: Draft): StoredNote {
    const sql = `INSERT INTO notes (content, modified) VALUES (?, ?) RETURNING ${COLUMNS}`;
    return noteOf(this.#query<Row>(sql, JSON.stringify({ title, text }), new Date().toISOString())[0] as Row);
  }

  replace(id: number, { title, text }: Draft): StoredNote {
    return noteOf(this.#change(id, "content = ?", JSON.stringify({ title, text })));
  }

  delete(id: number): void {
    this.#change(id, "content = NULL, attachment = NULL, bytes = NULL");
  }

  async attach(id: number, file: File, caption: string): Promise<StoredNote> {
    const facts = { name: file.name, type: file.type || "application/octet-stream", size: file.size, caption };
    const bytes = Buffer.from(await file.arrayBuffer());
    return noteOf(this.#change(id, "attachment = ?, bytes = ?", JSON.stringify(facts), bytes));
  }

  attachedBytes(id: number): Uint8Array<ArrayBuffer> {
    const [row] = this.#query<{ bytes: ArrayBuffer | null }>("SELECT bytes FROM notes WHERE id = ?", id);
    return new Uint8Array(row?.bytes ?? new ArrayBuffer(0));
  }

  close(): void {
    this.#db.close();
  }
}
