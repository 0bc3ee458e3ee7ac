// A conditional PUT in a transaction, under an advisory lock. Both sides make four round trips, with the same SQL for the row.
import Fastify from "fastify";
import pg from "pg";
import { createApp, resource } from "../../dist/index.js";
import { postgres } from "../../dist/postgres/index.js";
import { Draft } from "../servers/schemas.mjs";
import { isStale } from "../servers/tags.mjs";

const find = async (on, id) => (await on.query("SELECT * FROM rows WHERE id = $1", [id])).rows[0];

/** A write that changes nothing keeps the version. */
async function replace(on, { id }, { title, text, done }) {
  const sql = `UPDATE rows SET title = $2, text = $3, done = $4,
    version = version + ((title, text, done) <> ($2, $3, $4))::int WHERE id = $1`;
  await on.query(sql, [id, title, text, done]);
}

function pointsman(pool) {
  const database = postgres(pool);
  const row = resource({
    resourceExists: (ctx) => find(database.pool, ctx.params.id),
    generateETag: (ctx) => ctx.entity.version,
    PUT: { input: Draft, handle: (ctx) => replace(database.pool, ctx.entity, ctx.input) },
  });
  return createApp({ "/rows/:id": row }, { database }).listen();
}

async function put(client, { params, headers, body }) {
  await client.query(
    `BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock(${process.pid}, ${params.id})`,
  );
  const row = await find(client, params.id);
  if (row === undefined) return 404;
  if (isStale(headers["if-match"], row)) return 412;
  await replace(client, row, body);
  return 204;
}

async function fastify(pool) {
  const object = (properties) => ({ type: "object", properties, required: Object.keys(properties) });
  const schema = {
    params: object({ id: { type: "integer" } }),
    body: object({
      title: { type: "string", minLength: 1, maxLength: 200 },
      text: { type: "string" },
      done: { type: "boolean" },
    }),
  };
  const app = Fastify().put("/rows/:id", { schema }, async (request, reply) => {
    const client = await pool.connect();
    let status = 500;
    try {
      status = await put(client, request);
    } finally {
      await client.query(status === 204 ? "COMMIT" : "ROLLBACK").finally(() => client.release());
    }
    return reply.code(status).send();
  });
  await app.listen({ port: 0, host: "127.0.0.1" });
  return app;
}

export function start(name) {
  return { pointsman, fastify }[name](new pg.Pool({ connectionString: process.env.DATABASE_URL }));
}
