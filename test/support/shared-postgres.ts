// Vitest's global setup: one PostgreSQL server for the whole run. It starts when a test first asks for it over loopback,
// so a run that needs none pays nothing.
import { once } from "node:events";
import { createServer } from "node:http";
import pg from "pg";
import { type Postgres, startPostgres } from "../../examples/cluster/postgres.ts";

/** Several files use the server at once, each with its pools, so the usual 100 connections are too few. */
async function startRoomy() {
  const server = await startPostgres();
  const client = new pg.Client(server.url);
  await client.connect();
  await client.query("alter system set max_connections = 500").finally(() => client.end());
  await server.restart();
  return server;
}

export default async function setup(project) {
  let started: Promise<Postgres> | undefined;
  const desk = createServer((_, res) => {
    started ??= startRoomy();
    started.then(
      ({ url }) => res.end(url),
      (error) => res.writeHead(500).end(error.message),
    );
  });
  await once(desk.listen(0, "127.0.0.1"), "listening");
  project.provide("postgresDesk", `http://127.0.0.1:${desk.address().port}`);
  return async () => {
    desk.close().closeAllConnections();
    await (await started?.catch(() => {}))?.stop();
  };
}
