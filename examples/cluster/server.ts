// One process of the cluster. Any number can run, on any machines that reach the database.
import { notesApp } from "./app.ts";
import { Database } from "./database.ts";

const { DATABASE_URL, HOST, PORT } = process.env;
if (!DATABASE_URL) throw new Error("Set DATABASE_URL, or run the whole cluster: npm run example:cluster");

const database = new Database(DATABASE_URL);
const app = await notesApp(database);
const running = await app.listen({ host: HOST, port: Number(PORT || 3000) });
console.log(`Notes: ${running.url}`);

// Where start.ts is the parent, this process tells it the URL, and does not outlive it.
await new Promise((resolve) => {
  for (const event of ["SIGTERM", "SIGINT", "disconnect"]) process.once(event, resolve);
  process.send?.(running.url, (error: Error | null) => error && resolve(error));
});
await running.close();
await database.close();
if (process.connected) process.disconnect();
