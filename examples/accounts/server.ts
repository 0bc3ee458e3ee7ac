import { randomBytes } from "node:crypto";
import app, { auth } from "./app.ts";
import { db } from "./database.ts";

const { ADMIN_PASSWORD, HOST, PORT } = process.env;

const password = ADMIN_PASSWORD || randomBytes(12).toString("hex");
const admin = await auth.createFirstUser({
  login: "admin",
  password,
  email: "admin@example.com",
  permissions: ["admin"],
});
if (admin !== undefined && !ADMIN_PASSWORD) console.log(`Created the user admin, with the password: ${password}`);

const running = await app.listen({ host: HOST, port: Number(PORT || 3000) });
console.log(`Accounts: ${running.url}`);

for (const signal of ["SIGTERM", "SIGINT"]) {
  process.once(signal, async () => {
    await running.close();
    await db.destroy();
  });
}
