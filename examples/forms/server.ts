import app from "./app.ts";

const running = await app.listen({ host: process.env.HOST, port: Number(process.env.PORT || 3000) });
console.log(`Guest house: ${running.url}`);

for (const signal of ["SIGTERM", "SIGINT"]) process.once(signal, () => running.close());
