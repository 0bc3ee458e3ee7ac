// One process of the cluster. Any number can run, on any machines that reach the database.
import pg from "pg";
import { postgres } from "pointsman/postgres";
import { notesApp } from "./app.ts";

const { DATABASE_URL, HOST, PORT } = process.env;
if (!DATABASE_URL) throw new Error("Set DATABASE_URL, or run the whole cluster: npm run example:cluster");

const database = postgres(
  new pg.Pool({
    connectionString: DATABASE_URL,
    max: 7,
    // The second is for a server that has stopped answering.
    statement_timeout: 6000,
    query_timeout: 7000,
    // A process that freezes, or is cut off, must not hold a lock for ever.
    idle_in_transaction_session_timeout: 10_000,
  }),
);
const app = await notesApp(database);
const running = await app.listen({ host: HOST, port: Number(PORT || 3000) });
console.log(`Notes: ${running.url}`);

// Where start.ts is the parent, this process tells it the URL, and does not outlive it.
await new Promise((resolve) => {
  for (const event of ["SIGTERM", "SIGINT", "disconnect"]) process.once(event, resolve);
  process.send?.(running.url, (error: Error | null) => error && resolve(error));
});
await running.close();
await database.pool.end();
if (process.connected) process.disconnect();
