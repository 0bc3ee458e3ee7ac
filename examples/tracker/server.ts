import app from "./app.ts";
import { db } from "./database.ts";

const running = await app.listen({ host: process.env.HOST, port: Number(process.env.PORT || 3000) });
console.log(`Tracker: ${running.url}`);

for (const signal of ["SIGTERM", "SIGINT"]) {
  process.once(signal, async () => {
    await running.close();
    await db.destroy();
  });
}
