import { buffer } from "node:stream/consumers";
import pg from "pg";
import { send } from "../harness/client.mjs";
import { withDatabase } from "../harness/postgres.mjs";
import { median } from "../harness/report.mjs";

export async function ask(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  return client.query(text).finally(() => client.end());
}

/** Gives `use` a URL for each name, whose tables are in a schema of their own for as long as `use` takes. */
export function withSchemas(names, use) {
  return withDatabase(async (server) => {
    const schemas = names.map((name) => `pointsman_bench_${process.pid}_${name}`);
    const urls = schemas.map((schema) => {
      const url = new URL(server);
      url.searchParams.set("options", `-c search_path=${schema}`);
      return url.href;
    });
    await ask(server, schemas.map((schema) => `CREATE SCHEMA ${schema}`).join(";"));
    try {
      return await use(urls);
    } finally {
      await ask(server, `DROP SCHEMA ${schemas} CASCADE`);
    }
  });
}

export async function answerTo(server, request, status) {
  const response = await send(server.url, request);
  const body = await buffer(response);
  if (response.statusCode !== status) throw new Error(`${request.path} gave ${response.statusCode}: ${body}`);
  return { headers: response.headers, body };
}

/** The median time of each of two requests, sent in turn. It is time on the clock, since the database's counts too. */
export async function timeInTurn(attempts, times) {
  const taken = attempts.map(() => []);
  // The first third warms the servers.
  for (let round = 0; round < 1.5 * times; round++) {
    for (const [index, attempt] of attempts.entries()) {
      const began = performance.now();
      await attempt(round);
      taken[index].push(performance.now() - began);
    }
  }
  const [first, second] = taken.map((all) => median(all.slice(-times)));
  const ratio = first / second;
  return { ratio, measured: `${ratio.toFixed(2)}× (${first.toFixed(2)} ms against ${second.toFixed(2)} ms)` };
}
