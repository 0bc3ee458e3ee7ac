// The store of the postgres workload. Every server sends the same two statements.
import { NOTE } from "./data.mjs";

const ROWS = 201;

/** A table of the server's own, so that the servers do not wait for each other's rows. */
export async function openTable() {
  const { default: pg } = await import("pg");
  const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
  const table = `pointsman_bench_${process.pid}`;
  await pool.query(
    `create unlogged table ${table} (id int primary key, title text, text text, done bool, version int)`,
  );
  const values = [NOTE.title, NOTE.text, NOTE.done, NOTE.version];
  await pool.query(`insert into ${table} select generate_series(1, ${ROWS}), $1, $2, $3, $4`, values);
  process.once("SIGTERM", () => pool.query(`drop table ${table}`).finally(() => process.exit()));

  const find = { name: "find", text: `select * from ${table} where id = $1` };
  const replace = {
    name: "replace",
    text: `update ${table} set title = $3, text = $4, done = $5,
      version = version + ((title, text, done) <> ($3, $4, $5))::int where id = $1 and version = $2`,
  };
  return {
    find: async (id) => (await pool.query({ ...find, values: [id] })).rows[0],
    /** False if the row has changed since it was read. A write that changes nothing keeps the version. */
    replace: async ({ id, version }, { title, text, done }) =>
      (await pool.query({ ...replace, values: [id, version, title, text, done] })).rowCount === 1,
  };
}
