import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { CONTENDERS } from "./harness/contenders.mjs";
import { CONNECTIONS } from "./harness/load.mjs";
import { CHECKS } from "./parts/checks.mjs";
import { PARSERS } from "./parts/worst.mjs";
import { WORKLOADS } from "./workloads.mjs";

const FULL_RUN = ["speed", "latency", ...Object.keys(CHECKS), "worst", "types", "auth"];
const WORKLOAD_NAMES = WORKLOADS.map(({ name }) => name);

const FULL = { rounds: "5", seconds: "4", warmup: "2" };

/** What --short changes, unless the command says otherwise. */
const SHORT = {
  rounds: "3",
  seconds: "1",
  warmup: "1",
  workloads: "hello,get,put,page,create,tree",
  servers: "pointsman,fastify,fastify-deferred",
  parsers: "lists",
};

export const USAGE = `Usage: npm run bench -- [part…] [option…]

Parts (default: ${FULL_RUN.join(" ")})
  speed      requests per CPU-second, beside the peers and the floor
  latency    the 99th percentile, one server at a time
  scale      many routes, large transfers, decoding, the heap, start-up and app.fetch
  features   what parents and paging cost, against the same written by hand
  database   a conditional PUT in a transaction, a key among a million, and the last page of a million rows
  overload   what is still answered at five times capacity, and the memory that it takes
  live       10,000 watchers: their memory, a change, a burst, and what other requests notice
  worst      how long the worst requests block each parser. It needs neither wrk nor the peers
  types      how long the compiler takes over an API and its typed client, beside Hono, and over a tree
  auth       what authentication costs
  profile    where Pointsman spends its time, as tables and a .cpuprofile file

Options (separate names with commas; the default is all of them)
  -w, --workloads  ${WORKLOAD_NAMES.join(", ")}
  -s, --servers    ${CONTENDERS.join(", ")}
  -c, --checks     ${Object.entries(CHECKS)
    .map(([part, names]) => `of ${part}: ${names.join(", ")}`)
    .join(`\n${" ".repeat(19)}`)}
  -p, --parsers    of worst: ${Object.keys(PARSERS).join(", ")}
  -r, --rounds     how many rounds to take the median of (5)
  -d, --seconds    how long each round lasts (4)
      --clients    how many connections load each server, in speed, latency and profile (${CONNECTIONS})
      --warmup     how many seconds of CPU time each server spends under load first (2)
      --short      fewer and shorter rounds of fewer cases, so that a part takes about a minute
      --release    a built checkout of the last release, to run beside this one in speed, latency and startup

The postgres workload runs where DATABASE_URL names a server. It makes a table there for each contender. The checks
that need a database use that server too, or else start one.

Examples
  npm run bench -- speed -w get,put -s pointsman,fastify -r 3 -d 2
  npm run bench -- speed --short -s pointsman --release ../last-release
  npm run bench -- profile -w put`;

function choose(kind, chosen, known) {
  const stranger = chosen.find((name) => !known.includes(name));
  if (stranger !== undefined) throw new Error(`There is no ${kind} "${stranger}". Choose from ${known.join(", ")}.`);
  return known.filter((name) => chosen.includes(name));
}

export function readOptions(args) {
  const { values: given, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      workloads: { type: "string", short: "w" },
      servers: { type: "string", short: "s" },
      checks: { type: "string", short: "c" },
      parsers: { type: "string", short: "p" },
      rounds: { type: "string", short: "r" },
      seconds: { type: "string", short: "d" },
      clients: { type: "string", default: String(CONNECTIONS) },
      warmup: { type: "string" },
      short: { type: "boolean" },
      release: { type: "string" },
      help: { type: "boolean", short: "h" },
    },
  });
  const values = { ...(given.short ? SHORT : FULL), ...given };
  // npm runs a script in the package's folder, and leaves the user's own in INIT_CWD.
  const release = values.release && resolve(process.env.INIT_CWD ?? "", values.release);
  if (release && !existsSync(join(release, "dist/index.js")))
    throw new Error(`--release: ${release} has no dist/index.js. Run npm ci there, which builds it.`);
  if (!release && given.servers?.includes("release")) throw new Error("The release server needs --release.");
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
    short: values.short,
    release,
    parts: positionals.length === 0 ? FULL_RUN : choose("part", positionals, [...FULL_RUN, "profile"]),
    workloads: names("workload", WORKLOAD_NAMES)
      .filter((name) => hasDatabase || name !== "postgres")
      .map((name) => ({
        ...WORKLOADS[WORKLOAD_NAMES.indexOf(name)],
        connections,
        release,
      })),
    servers: CONTENDERS.filter((name) => (name === "release" ? release : names("server", CONTENDERS).includes(name))),
    checks: names("check", Object.values(CHECKS).flat()),
    parsers: names("parser", Object.keys(PARSERS)),
    rounds: count("rounds"),
    seconds: count("seconds"),
    warmup: count("warmup"),
  };
}
