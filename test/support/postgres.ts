import { randomUUID } from "node:crypto";
import pg from "pg";
import { inject } from "vitest";
import { findPostgres } from "../../examples/cluster/postgres.ts";
import { request } from "./http.ts";
import { lacking } from "./tools.ts";

/** Where PostgreSQL's programs are, or `undefined`: for `describe.skipIf`. */
export const POSTGRES = findPostgres() ?? lacking("PostgreSQL");

// A server of a file's own, `{ url, stop(), restart(whileDown?) }`, for tests that restart it or change its settings.
export { startPostgres } from "../../examples/cluster/postgres.ts";

/**
 * The URL of a new, empty database, which lasts until the run ends. Other files are using the same server, so give a role
 * a name of its own, and keep a query of `pg_stat_activity` or `pg_locks` to `current_database()`.
 */
export async function createDatabase() {
  const { status, text: url } = await request(inject("postgresDesk"));
  if (status !== 200) throw new Error(url);
  const name = `test_${randomUUID().replaceAll("-", "")}`;
  const client = new pg.Client(url);
  await client.connect();
  await client.query(`create database ${name}`).finally(() => client.end());
  return new URL(name, url).href;
}
