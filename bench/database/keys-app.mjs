import pg from "pg";
import { createApp, created, resource } from "../../dist/index.js";
import { postgres } from "../../dist/postgres/index.js";

export async function start(url) {
  const database = postgres(new pg.Pool({ connectionString: url }));
  await database.migrate();
  let count = 0;
  const orders = resource({ POST: { idempotency: true, handle: () => created(`/orders/${++count}`) } });
  return createApp({ "/orders": orders }, { database }).listen();
}
