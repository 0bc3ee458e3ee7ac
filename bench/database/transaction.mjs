import { ratioOf } from "../features/cost.mjs";
import { checkAnswer } from "../harness/contenders.mjs";
import { race } from "../harness/load.mjs";
import { withServers } from "../harness/servers.mjs";
import { NOTE } from "../servers/data.mjs";
import { WORKLOADS } from "../workloads.mjs";
import { ask, withSchemas } from "./support.mjs";

const SIDES = ["fastify", "fastify", "pointsman", "pointsman"];
const workload = WORKLOADS.find(({ name }) => name === "postgres");

const TABLE = `CREATE UNLOGGED TABLE rows (id int PRIMARY KEY, title text, text text, done bool, version int);
  INSERT INTO rows SELECT generate_series(1, 201), $$${NOTE.title}$$, $$${NOTE.text}$$, ${NOTE.done}, ${NOTE.version}`;

/** The lock's key has the route and not the schema, so twins would wait for each other's rows if they had the same numbers. */
function workloadOf(index) {
  return { ...workload, request: { ...workload.request, numbers: index % 2 ? [101, 200] : [1, 100] } };
}

export async function* transaction(options) {
  const { ratio, measured } = await withSchemas(Object.keys(SIDES), async (urls) => {
    for (const url of urls) await ask(url, TABLE);
    const module = "database/transaction-app.mjs";
    const specs = SIDES.map((name, index) => ({ name, module, argument: name, env: { DATABASE_URL: urls[index] } }));
    return withServers(specs, async (servers) => {
      for (const server of servers) {
        for (const probe of [[workload.request, workload.answer], ...workload.probes])
          await checkAnswer(server, ...probe);
      }
      return ratioOf(
        await race(
          servers.map((server, index) => [server, workloadOf(index)]),
          options,
        ),
      );
    });
  });
  const check =
    "Conditional PUTs for each CPU-second with `database`, against Fastify with the transaction and lock by hand";
  yield { check, measured, target: "at least 0.95×", isMet: ratio >= 0.95 };
}
