import app, { viewer } from "./app.ts";

// In a container, set HOST=0.0.0.0. By default, only this machine can connect.
app.listen({ port: Number(process.env.PORT ?? 3000), host: process.env.HOST }).then(({ url, close }) => {
  console.log(`Notes    ${url}/notes`);
  console.log(`OpenAPI  ${url}/openapi.json`);
  if (viewer) console.log(`Traces   ${viewer.link(`${url}/inspect`)}`);
  // Requests that are running get to finish.
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => close().then(() => process.exit()));
});
