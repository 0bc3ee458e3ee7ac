import app, { store, viewer } from "./app.ts";

const running = await app.listen({ host: process.env.HOST, port: Number(process.env.PORT || 3000) });
console.log(`Notes: ${running.url}`);
console.log(`API reference: ${running.url}/docs`);
console.log(`Trace viewer: ${viewer.link(`${running.url}/inspect`)}`);

for (const signal of ["SIGTERM", "SIGINT"]) {
  process.once(signal, async () => {
    await running.close();
    store.close();
  });
}
