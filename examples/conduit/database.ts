import Database from "libsql";
import { z } from "zod";

const TABLES = `
  PRAGMA journal_mode = WAL;
  PRAGMA foreign_keys = ON;

  CREATE TABLE IF NOT EXISTS keys (name TEXT PRIMARY KEY, hex TEXT NOT NULL);

  CREATE TABLE IF NOT EXISTS users (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    username TEXT NOT NULL UNIQUE COLLATE NOCASE,
    email TEXT NOT NULL UNIQUE COLLATE NOCASE,
    passwordHash TEXT NOT NULL,
    bio TEXT,
    image TEXT
  );
  CREATE TABLE IF NOT EXISTS follows (
    followerId INTEGER NOT NULL REFERENCES users,
    followedId INTEGER NOT NULL REFERENCES users,
    PRIMARY KEY (followerId, followedId)
  );

  CREATE TABLE IF NOT EXISTS articles (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    authorId INTEGER NOT NULL REFERENCES users,
    -- The id keeps apart articles with one title, and keeps an article named "Feed" off the feed's route.
    slugStart TEXT NOT NULL,
    slug TEXT AS (slugStart || '-' || id) STORED UNIQUE,
    title TEXT NOT NULL,
    description TEXT NOT NULL,
    createdAt TEXT NOT NULL,
    updatedAt TEXT NOT NULL,
    body TEXT NOT NULL
  );
  CREATE TABLE IF NOT EXISTS tags (
    articleId INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
    name TEXT NOT NULL,
    PRIMARY KEY (articleId, name)
  );
  CREATE TABLE IF NOT EXISTS favorites (
    articleId INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
    userId INTEGER NOT NULL REFERENCES users,
    PRIMARY KEY (articleId, userId)
  );
  CREATE TABLE IF NOT EXISTS comments (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    articleId INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
    authorId INTEGER NOT NULL REFERENCES users,
    createdAt TEXT NOT NULL,
    body TEXT NOT NULL
  );

  CREATE INDEX IF NOT EXISTS articlesByAuthor ON articles (authorId);
  CREATE INDEX IF NOT EXISTS tagsByName ON tags (name);
  CREATE INDEX IF NOT EXISTS favoritesByUser ON favorites (userId);
  CREATE INDEX IF NOT EXISTS commentsByArticle ON comments (articleId)`;

export const db: Database.Database = new Database(process.env.CONDUIT_DB || "conduit.db", { timeout: 5000 });
db.exec(TABLES);

/** The values of a statement's `:names`. One that is left out is NULL. A boolean would make the driver abort. */
type Values = Record<string, string | number | null | undefined>;

export function run(sql: string, values: Values): void {
  db.prepare(sql).run(values);
}

/** The rows of a query. The schema checks each one, and gives it its type. */
export function all<Row>(row: z.ZodType<Row>, sql: string, values: Values = {}): Row[] {
  return row.array().parse(db.prepare(sql).all(values));
}

/** The row of a query that always has one. */
export function one<Row>(row: z.ZodType<Row>, sql: string, values: Values = {}): Row {
  return row.parse(db.prepare(sql).all(values)[0]);
}

export function transaction<Result>(work: () => Result): Result {
  return db.transaction(work).immediate();
}

/** A column that holds 0 or 1. */
export const flag: z.ZodType<boolean> = z.literal([0, 1]).transform(Boolean);

/** A column that holds JSON. */
export function json<Value>(value: z.ZodType<Value>): z.ZodType<Value> {
  return z.preprocess((text: string) => JSON.parse(text), value);
}
