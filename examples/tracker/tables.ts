import { type Generated, type Kysely, type Migration, Migrator, sql } from "kysely";
import type { Attachment, Comment, Issue, Member } from "./schemas.ts";

type Row<Columns> = Omit<Columns, "id"> & { id: Generated<number> };

export interface Tables {
  orgs: Row<{ slug: string; name: string }>;
  /** A member's `id` is that of the user. */
  members: Member & { org: number };
  projects: Row<{ org: number; slug: string; name: string; counter: Generated<number> }>;
  issues: Row<Issue & { org: number; project: number }>;
  comments: Row<Comment & { issue: number }>;
  attachments: Row<Attachment & { issue: number; content: Buffer<ArrayBuffer> }>;
}

const TYPES = {
  postgres: { id: "integer primary key generated always as identity", bytes: "bytea" },
  sqlite: { id: "integer primary key autoincrement", bytes: "blob" },
};

function migration(statements: string): Migration {
  return {
    async up(db) {
      for (const statement of statements.split(";")) await sql.raw(statement).execute(db);
    },
  };
}

/** On PostgreSQL, Kysely holds a lock while it migrates, so processes may start together. To change a table, add a step. */
export async function migrate(db: Kysely<Tables>, dialect: keyof typeof TYPES): Promise<void> {
  const { id, bytes } = TYPES[dialect];
  const steps = {
    "001": migration(`
      create table if not exists orgs (id ${id}, slug text not null unique, name text not null);
      create table if not exists members (
        org integer not null references orgs on delete cascade, id integer not null, login text not null,
        role text not null, primary key (id, org), unique (org, login));
      create table if not exists projects (
        id ${id}, org integer not null references orgs on delete cascade, slug text not null, name text not null,
        counter integer not null default 0, unique (org, slug));
      create table if not exists issues (
        id ${id}, org integer not null, project integer not null references projects on delete cascade,
        number integer not null, title text not null, description text not null, status text not null,
        priority integer not null, assignee text, author text not null, created text not null, updated text not null,
        etag text not null, unique (project, number),
        foreign key (org, assignee) references members (org, login) deferrable initially deferred);
      create table if not exists comments (
        id ${id}, issue integer not null references issues on delete cascade, text text not null,
        author text not null, created text not null);
      create table if not exists attachments (
        id ${id}, issue integer not null references issues on delete cascade, name text not null, size integer not null,
        author text not null, created text not null, content ${bytes} not null);
      create index if not exists issues_by_change on issues (project, updated, number);
      create index if not exists issues_by_priority on issues (project, priority, number);
      create index if not exists issues_by_assignee on issues (org, assignee);
      create index if not exists comments_by_issue on comments (issue, id);
      create index if not exists attachments_by_issue on attachments (issue, id)`),
  };
  const { error } = await new Migrator({ db, provider: { getMigrations: async () => steps } }).migrateToLatest();
  if (error) throw error;
}
