import type { ColumnDefinitionBuilder, CreateTableBuilder } from "kysely";
import { codeOf } from "./errors.ts";
import { run } from "./statements.ts";
import type { Db, Dialect } from "./tables.ts";

type Column = ColumnDefinitionBuilder;

async function createTables(db: Db, dialect: Dialect): Promise<void> {
  const table = (name: string): CreateTableBuilder<string, string> => db.schema.createTable(name);
  const required = (column: Column): Column => column.notNull();
  const key = (column: Column): Column => column.notNull().primaryKey();
  // An id is never used twice, so what an app keeps under a deleted user's id never passes to a new user.
  const id = (column: Column): Column =>
    dialect === "sqlite" ? key(column).autoIncrement() : key(column).generatedByDefaultAsIdentity();
  const version = (column: Column): Column => column.notNull().defaultTo(1);
  const user = (column: Column): Column => column.notNull().references("auth_users.id").onDelete("cascade");
  const group = (column: Column): Column => column.notNull().references("auth_groups.id").onDelete("cascade");

  const tables = [
    table("auth_users")
      .addColumn("id", "integer", id)
      .addColumn("login", "text", required)
      .addColumn("fingerprint", "text", (column) => column.notNull().unique())
      .addColumn("email", "text")
      .addColumn("hash", "text", required)
      .addColumn("version", "integer", version),
    table("auth_groups")
      .addColumn("id", "integer", id)
      .addColumn("name", "text", required)
      .addColumn("parent_id", "integer", (column) => column.references("auth_groups.id").onDelete("set null"))
      .addColumn("version", "integer", version),
    table("auth_members")
      .addColumn("user_id", "integer", user)
      .addColumn("group_id", "integer", group)
      .addPrimaryKeyConstraint("auth_members_key", ["user_id", "group_id"]),
    table("auth_user_permissions")
      .addColumn("user_id", "integer", user)
      .addColumn("permission", "text", required)
      .addPrimaryKeyConstraint("auth_user_permissions_key", ["user_id", "permission"]),
    table("auth_group_permissions")
      .addColumn("group_id", "integer", group)
      .addColumn("permission", "text", required)
      .addPrimaryKeyConstraint("auth_group_permissions_key", ["group_id", "permission"]),
    table("auth_tokens")
      .addColumn("digest", "text", key)
      .addColumn("user_id", "integer", user)
      .addColumn("expires", "bigint", required),
    table("auth_codes")
      .addColumn("digest", "text", key)
      .addColumn("user_id", "integer", user)
      .addColumn("purpose", "text", required)
      .addColumn("guesses", "integer", required)
      .addColumn("expires", "bigint", required),
    table("auth_throttles").addColumn("bucket", "text", key).addColumn("expires", "bigint", required),
  ];
  for (const statement of tables) await statement.execute();

  const indexes = {
    auth_groups: ["parent_id"],
    auth_members: ["group_id"],
    auth_user_permissions: ["permission"],
    auth_group_permissions: ["permission"],
    auth_tokens: ["user_id", "expires"],
    auth_codes: ["user_id", "expires"],
    auth_throttles: ["expires"],
  };
  for (const [name, columns] of Object.entries(indexes)) {
    for (const column of columns) await db.schema.createIndex(`${name}_by_${column}`).on(name).column(column).execute();
  }
}

/** Adds disabled users, the facts that the list of sessions shows, and the maker of each code. */
async function addSessions(db: Db, dialect: Dialect): Promise<void> {
  const randomId = dialect === "sqlite" ? "lower(hex(randomblob(16)))" : "md5(random()::text || digest)";
  const statements = [
    "alter table auth_users add column disabled integer not null default 0",
    "alter table auth_tokens add column id text not null default ''",
    "alter table auth_tokens add column kind text not null default 'token'",
    "alter table auth_tokens add column created bigint not null default 0",
    "alter table auth_tokens add column address text",
    "alter table auth_tokens add column user_agent text",
    // The age of an existing token is not known, so its absolute lifetime starts now.
    `update auth_tokens set id = ${randomId}, created = ${Date.now()}`,
    "alter table auth_codes add column maker_id integer not null default 0",
    "create index auth_codes_by_maker_id on auth_codes (maker_id)",
  ];
  for (const statement of statements) await run(db, statement);
}

/** Adds API keys. As columns, they need no new grant for a role that may use the tables, but does not own them. */
async function addKeys(db: Db): Promise<void> {
  for (const column of ["key_name text", "key_permissions text", "key_used bigint"]) {
    await run(db, `alter table auth_tokens add column ${column}`);
  }
}

/** Migration n is at index n - 1. One that has been released is never changed: add another. */
const MIGRATIONS: readonly ((db: Db, dialect: Dialect) => Promise<void>)[] = [createTables, addSessions, addKeys];

/** The number of the last migration that has run. It throws if that is one that this release does not know. */
export async function checkVersion(db: Db): Promise<number> {
  const last = await db.selectFrom("auth_migrations").select("version").orderBy("version", "desc").limit(1).execute();
  const version = Number(last[0]?.version ?? 0);
  if (version <= MIGRATIONS.length) return version;
  throw new Error(
    `The auth tables are at version ${version}, which is newer than the ${MIGRATIONS.length} that this release of ` +
      "pointsman knows. Upgrade pointsman, or restore a backup of the database.",
  );
}

/**
 * Each gives a row if the table of versions is there. On PostgreSQL, one further down `search_path` counts only for a
 * role that cannot create its own: otherwise a new tenant's schema would share the accounts of `public`.
 */
const FIND_VERSIONS: Record<Dialect, string> = {
  sqlite: "select 1 from sqlite_master where type = 'table' and name = 'auth_migrations'",
  postgres: `select 1 from pg_class join pg_namespace on pg_namespace.oid = relnamespace
    where relname = 'auth_migrations' and (nspname = current_schema()
      or (pg_table_is_visible(pg_class.oid) and not has_schema_privilege(current_schema(), 'create')))`,
};

async function hasVersions(db: Db, dialect: Dialect): Promise<boolean> {
  return (await run(db, FIND_VERSIONS[dialect])).length > 0;
}

/** It only reads, so a role that may not create tables can use those that are up to date. */
export async function isMigrated(db: Db, dialect: Dialect): Promise<boolean> {
  return (await hasVersions(db, dialect)) && (await checkVersion(db)) === MIGRATIONS.length;
}

async function runMigrations(db: Db, dialect: Dialect): Promise<void> {
  if (!(await hasVersions(db, dialect))) {
    const versions = db.schema.createTable("auth_migrations");
    await versions.addColumn("version", "integer", (column) => column.primaryKey()).execute();
  }
  let version = await checkVersion(db);
  for (const migration of MIGRATIONS.slice(version)) {
    await migration(db, dialect);
    await db.insertInto("auth_migrations").values({ version: ++version }).execute();
  }
}

/** PostgreSQL's `insufficient_privilege`. */
const NOT_PERMITTED = "42501";

/** To be run under the write lock. Kysely's own migrator takes none on SQLite. */
export function migrate(db: Db, dialect: Dialect): Promise<void> {
  return runMigrations(db, dialect).catch((cause: unknown) => {
    if (codeOf(cause) !== NOT_PERMITTED) throw cause;
    throw new Error(
      "The auth tables must be created or upgraded, and this database role may not do that. Run auth.migrate() " +
        "once with a role that may create tables, and that owns those which exist.",
      { cause },
    );
  });
}
