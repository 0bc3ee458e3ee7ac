// The `pointsman_` tables. They are stored data, so a migration that has been released is never changed: add another.
import { type Client, codeOf, own, type Pool, rethrowNoted, rowsOf } from "./driver.ts";
import { BEGIN, lockNumber } from "./locks.ts";

/** Migration n is at index n - 1. */
const MIGRATIONS: readonly string[] = [
  // A row with no status is the reservation of a write that has no transaction.
  `CREATE TABLE pointsman_keys (
    key text COLLATE "C" PRIMARY KEY,
    fingerprint text,
    status integer,
    headers text,
    body bytea,
    running_until timestamptz,
    expires timestamptz NOT NULL
  );
  CREATE INDEX pointsman_keys_by_expiry ON pointsman_keys (expires)`,
];

/** Tables further down `search_path` count only for a role that cannot create its own, as with auth's. */
const FIND_SCHEMA = `SELECT quote_ident(nspname) AS schema
  FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
  WHERE relname = 'pointsman_migrations' AND (nspname = current_schema()
    OR (pg_table_is_visible(pg_class.oid) AND NOT has_schema_privilege(current_schema(), 'create')))`;

const NOT_PERMITTED = "42501";

async function inspect(client: Client): Promise<{ schema: string; version: number } | undefined> {
  const schema = rowsOf<"schema">(await client.query(own(FIND_SCHEMA)))[0]?.schema;
  if (!schema) return undefined;
  const last = await client.query(own(`SELECT max(version) AS version FROM ${schema}.pointsman_migrations`));
  const version = Number(rowsOf<"version">(last)[0]?.version);
  if (version <= MIGRATIONS.length) return { schema, version };
  throw new Error(
    `The pointsman_ tables are at version ${version}, which is newer than the ${MIGRATIONS.length} that this release of ` +
      "pointsman knows. Upgrade pointsman, or restore a backup of the database.",
  );
}

/** Under a lock, since processes start together. */
async function upgrade(client: Client): Promise<void> {
  await client.query(`${BEGIN}; SELECT pg_advisory_xact_lock(${lockNumber("tables", "")})`);
  const found = await inspect(client);
  if (found === undefined) await client.query("CREATE TABLE pointsman_migrations (version integer PRIMARY KEY)");
  let version = found?.version ?? 0;
  for (const migration of MIGRATIONS.slice(version)) {
    await client.query(`${migration}; INSERT INTO pointsman_migrations VALUES (${++version})`);
  }
  await client.query("COMMIT");
}

/** Gives the tables' schema, quoted. It only reads if they are up to date, so a role that may not create tables can use them. */
export async function migrate(pool: Pool): Promise<string> {
  const client = await pool.connect().catch(rethrowNoted);
  try {
    let found = await inspect(client);
    if (found?.version !== MIGRATIONS.length) {
      await upgrade(client);
      found = await inspect(client);
    }
    client.release();
    return found?.schema as string;
  } catch (cause) {
    client.release(true);
    if (codeOf(cause) !== NOT_PERMITTED) throw cause;
    throw new Error(
      "The pointsman_ tables must be created, upgraded or read, and this database role may not do that. Run " +
        "database.migrate() once with a role that may create tables, and grant this one the use of them.",
      { cause },
    );
  }
}
