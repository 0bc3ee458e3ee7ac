// What a guarded GET costs as the tables grow. It needs a build. Usage: node bench/auth.mjs [URL of a PostgreSQL server]
import { randomInt } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { Kysely, PostgresDialect, SqliteDialect, sql } from "kysely";
import Database from "libsql";
import pg from "pg";
import { tsImport } from "tsx/esm/api";
import { createAuth } from "../dist/auth/index.js";
import { createApp, resource } from "../dist/index.js";

const { digestOf, fingerprintOf, newToken } = await tsImport("../src/auth/secrets.ts", import.meta.url);

const SIZES = [1000, 100_000];
const [ROUNDS, WARM_UP, REQUESTS] = [45, 5, 100];
const postgres = process.argv[2];

/** An empty database, and a function that removes it. On PostgreSQL it is a schema of its own. */
async function open(size) {
  if (postgres === undefined) {
    const folder = mkdtempSync(join(tmpdir(), "pointsman-bench-"));
    const database = new Database(join(folder, "auth.db"));
    database.exec("pragma journal_mode = wal");
    return [new Kysely({ dialect: new SqliteDialect({ database }) }), () => rmSync(folder, { recursive: true })];
  }
  const schema = `pointsman_bench_${process.pid}_${size}`;
  const pool = new pg.Pool({ connectionString: postgres, options: `-c search_path=${schema}` });
  const db = new Kysely({ dialect: new PostgresDialect({ pool }) });
  await db.schema.createSchema(schema).execute();
  return [db, () => db.schema.dropSchema(schema).cascade().execute()];
}

/** Each user has a token, a permission and a group. The permission that is asked for comes from the group's parent. */
async function fill(db, size) {
  async function insert(table, count, rowOf) {
    for (let first = 1; first <= count; first += 1000) {
      const rows = Array.from({ length: Math.min(1000, count + 1 - first) }, (_, index) => rowOf(first + index));
      await db.insertInto(table).values(rows).execute();
    }
    if (postgres !== undefined) await sql`analyze ${sql.table(table)}`.execute(db);
  }
  const tokens = Array.from({ length: size }, newToken);
  const groups = size / 100;
  const expires = Date.now() + 3_600_000;
  await insert("auth_groups", groups + 1, (id) => ({ id, name: `group${id}`, parent_id: id === 1 ? null : 1 }));
  await insert("auth_group_permissions", groups + 1, (id) => ({ group_id: id, permission: id === 1 ? "read" : "b" }));
  await insert("auth_users", size, (id) => ({ id, login: `u${id}`, fingerprint: fingerprintOf(`u${id}`), hash: "" }));
  await insert("auth_user_permissions", size, (id) => ({ user_id: id, permission: "a" }));
  await insert("auth_members", size, (id) => ({ user_id: id, group_id: 2 + (id % groups) }));
  await insert("auth_tokens", size, (id) => ({ digest: digestOf(tokens[id - 1]), user_id: id, expires }));
  return tokens;
}

function subjectOf(name, isAuthorized, tokens) {
  const app = createApp({ "/": resource({ isAuthorized, contentTypesProvided: { "text/plain": "Hello" } }) });
  return { name, app, tokens, times: [] };
}

async function time({ app, tokens }) {
  const headers = { authorization: `Bearer ${tokens[randomInt(tokens.length)]}` };
  const request = new Request("http://localhost/", { headers });
  const start = performance.now();
  const { status } = await app.fetch(request);
  if (status !== 200) throw new Error(`A guarded GET was answered with ${status}.`);
  return (performance.now() - start) * 1000;
}

const closers = [];
try {
  const subjects = [subjectOf("no guard", true, [newToken()])];
  for (const size of SIZES) {
    const [db, remove] = await open(size);
    closers.push(remove, () => db.destroy());
    const auth = createAuth({ db });
    await auth.migrate();
    const name = `${size.toLocaleString("en")} users and tokens`;
    subjects.push(subjectOf(name, auth.require("read"), await fill(db, size)));
  }

  // In short turns, so that whatever else the machine is doing falls on all alike.
  for (let round = 0; round < ROUNDS; round++) {
    for (const subject of subjects) {
      if (round === WARM_UP) subject.times = [];
      for (let request = 0; request < REQUESTS; request++) subject.times.push(await time(subject));
      await setImmediate();
    }
  }

  const medians = subjects.map(({ times }) => times.sort((a, b) => a - b)[times.length >> 1]);
  const ratio = medians[2] / medians[1];
  console.log(`One GET at a time through app.fetch, with a random token, on ${postgres ? "PostgreSQL" : "SQLite"}.\n`);
  console.log("| guarded GET | median, µs |\n|---|---:|");
  for (const [index, { name }] of subjects.entries()) console.log(`| ${name} | ${medians[index].toFixed(0)} |`);
  console.log(`\nThe larger takes ${ratio.toFixed(2)}× as long as the smaller.`);
} finally {
  for (const close of closers) await close();
}
