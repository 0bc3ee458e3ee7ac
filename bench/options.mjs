import { parseArgs } from "node:util";
import { CONTENDERS } from "./harness/contenders.mjs";
import { CONNECTIONS } from "./harness/load.mjs";
import { CHECKS } from "./parts/scale.mjs";
import { PARSERS } from "./parts/worst.mjs";
import { WORKLOADS } from "./workloads.mjs";

const FULL_RUN = ["speed", "latency", "scale", "worst", "types", "auth"];
const WORKLOAD_NAMES = WORKLOADS.map(({ name }) => name);

export const USAGE = `Usage: npm run bench -- [part…] [option…]

Parts (default: ${FULL_RUN.join(" ")})
  speed      requests per CPU-second, beside the peers and the floor
  latency    the 99th percentile, one server at a time
  scale      many routes, large transfers, decoding, the heap, start-up and app.fetch
  worst      how long the worst requests block each parser. It needs neither wrk nor the peers
  types      how long the compiler takes over an API and its typed client, beside Hono
  auth       what authentication costs
  profile    where Pointsman spends its time, as tables and a .cpuprofile file

Options (separate names with commas; the default is all of them)
  -w, --workloads  ${WORKLOAD_NAMES.join(", ")}
  -s, --servers    ${CONTENDERS.join(", ")}
  -c, --checks     of scale: ${Object.keys(CHECKS).join(", ")}
  -p, --parsers    of worst: ${Object.keys(PARSERS).join(", ")}
  -r, --rounds     how many rounds to take the median of (5)
  -d, --seconds    how long each round lasts (4)
      --clients    how many connections load each server, in speed, latency and profile (${CONNECTIONS})
      --warmup     how many seconds of CPU time each server spends under load first (2)

The postgres workload runs where DATABASE_URL names a server. It makes a table there for each contender.

Examples
  npm run bench -- speed -w get,put -s pointsman,fastify -r 3 -d 2
  npm run bench -- profile -w put`;

function choose(kind, chosen, known) {
  const stranger = chosen.find((name) => !known.includes(name));
  if (stranger !== undefined) throw new Error(`There is no ${kind} "${stranger}". Choose from ${known.join(", ")}.`);
  return known.filter((name) => chosen.includes(name));
}

export function readOptions(args) {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      workloads: { type: "string", short: "w" },
      servers: { type: "string", short: "s" },
      checks: { type: "string", short: "c" },
      parsers: { type: "string", short: "p" },
      rounds: { type: "string", short: "r", default: "5" },
      seconds: { type: "string", short: "d", default: "4" },
      clients: { type: "string", default: String(CONNECTIONS) },
      warmup: { type: "string", default: "2" },
      help: { type: "boolean", short: "h" },
    },
  });
  const names = (kind, known) => choose(kind, values[`${kind}s`]?.split(",") ?? known, known);
  function count(option) {
    if (!/^[1-9]\d*$/.test(values[option])) throw new Error(`--${option}: Give a whole number, from 1 up.`);
    return Number(values[option]);
  }
  const connections = count("clients");
  const hasDatabase = process.env.DATABASE_URL !== undefined;
  if (!hasDatabase && values.workloads?.includes("postgres"))
    throw new Error("The postgres workload needs DATABASE_URL.");
  return {
    connections,
    help: values.help,
    parts: positionals.length === 0 ? FULL_RUN : choose("part", positionals, [...FULL_RUN, "profile"]),
    workloads: names("workload", WORKLOAD_NAMES)
      .filter((name) => hasDatabase || name !== "postgres")
      .map((name) => ({
        ...WORKLOADS[WORKLOAD_NAMES.indexOf(name)],
        connections,
      })),
    servers: names("server", CONTENDERS),
    checks: names("check", Object.keys(CHECKS)),
    parsers: names("parser", Object.keys(PARSERS)),
    rounds: count("rounds"),
    seconds: count("seconds"),
    warmup: count("warmup"),
  };
}
