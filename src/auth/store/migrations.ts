import type { ColumnDefinitionBuilder, CreateTableBuilder } from "kysely";
import type { Db } from "./tables.ts";

export type Dialect = "sqlite" | "postgres";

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

/** Migration n is at index n - 1. One that has been released is never changed: add another. */
const MIGRATIONS: readonly ((db: Db, dialect: Dialect) => Promise<void>)[] = [createTables];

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

/** To be run under the write lock. Kysely's own migrator takes none on SQLite. */
export async function migrate(db: Db, dialect: Dialect): Promise<void> {
  await db.schema
    .createTable("auth_migrations")
    .ifNotExists()
    .addColumn("version", "integer", (column) => column.primaryKey())
    .execute();
  let version = await checkVersion(db);
  for (const migration of MIGRATIONS.slice(version)) {
    await migration(db, dialect);
    await db.insertInto("auth_migrations").values({ version: ++version }).execute();
  }
}
