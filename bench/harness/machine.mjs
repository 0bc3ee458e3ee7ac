// What the machine has: its cores, wrk and the peers.
import { execSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import os from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const BENCH = fileURLToPath(new URL("..", import.meta.url));

function allowedCores() {
  const { status, stdout } = spawnSync("taskset", ["-cp", String(process.pid)], { encoding: "utf8" });
  // The list reads "0,1" or "0-7". Its two ends are enough.
  return status === 0 ? stdout.split(":").at(-1).match(/\d+/g) : [];
}

const cores = allowedCores();
const CORES = cores.length > 1 ? { server: cores[0], client: cores.at(-1) } : undefined;

/** The command and arguments that run a program on the servers' core or the clients'. */
export function pinned(side, command, args) {
  return CORES ? ["taskset", ["-c", CORES[side], command, ...args]] : [command, args];
}

function wrkVersion() {
  return spawnSync("wrk", ["--version"], { encoding: "utf8" }).stdout?.match(/^wrk (\S+)/)?.[1];
}

export function requireWrk() {
  if (wrkVersion() !== undefined) return;
  throw new Error("wrk is not installed, so nothing was measured. Try `apt-get install wrk` or `brew install wrk`.");
}

function readJson(...path) {
  const file = join(BENCH, ...path);
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined;
}

function installedVersion(name) {
  return readJson("node_modules", name, "package.json")?.version;
}

export function installPeers() {
  const { packages } = readJson("package-lock.json");
  const isCurrent = (name) => installedVersion(name) === packages[`node_modules/${name}`].version;
  if (Object.keys(packages[""].dependencies).every(isCurrent)) return;
  console.error("Installing the peers in bench/");
  execSync("npm ci --no-audit --no-fund --loglevel=error", { cwd: BENCH, stdio: ["ignore", 2, 2] });
}

export function describeMachine() {
  const peers = ["fastify", "hono", "@hono/node-server", "express", "zod"].map((name) => {
    return `${name} ${installedVersion(name)}`;
  });
  const memory = Math.round(os.totalmem() / 2 ** 30);
  return [
    `- Hardware: ${os.cpus()[0]?.model}, ${os.availableParallelism()} cores, ${memory} GiB, ${os.type()} ${os.arch()}`,
    `- Versions: Node ${process.versions.node}, pointsman ${readJson("../package.json").version}, ${peers.join(", ")}`,
    CORES
      ? `- Load: wrk ${wrkVersion()} on core ${CORES.client}, and the servers on core ${CORES.server}`
      : `- Load: wrk ${wrkVersion()}. Nothing is pinned, which takes taskset and two cores, so expect more noise`,
  ].join("\n");
}
