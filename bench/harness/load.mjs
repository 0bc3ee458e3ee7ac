import { execFile } from "node:child_process";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { BENCH, pinned } from "./machine.mjs";

export const CONNECTIONS = 64;

/** Loads a server with wrk, and gives its counts and 99th percentile. Any other status, or any socket error, fails the run. */
export async function load(server, { request, answer, connections = CONNECTIONS }, seconds) {
  const { method = "GET", path, headers, body = "", numbers = [0, 0] } = request;
  const args = [
    ...["-t1", `-c${connections}`, `-d${seconds}s`, "--timeout", "30s", "-s", join(BENCH, "harness/wrk.lua")],
    ...Object.entries(headers).flatMap(([name, value]) => ["-H", `${name}: ${value}`]),
    ...[server.url + path, "--", method, body, answer.status, ...numbers].map(String),
  ];
  const { stdout } = await promisify(execFile)(...pinned("client", "wrk", args));
  const { requests, perSecond, p99Ms, wrong, wrongStatus, errors } = JSON.parse(stdout.trim().split("\n").at(-1));
  const where = `${server.name}, under ${method} ${path},`;
  if (wrong > 0)
    throw new Error(`${where} gave ${wrong} answers that were not ${answer.status}, such as ${wrongStatus}.`);
  if (Object.values(errors).some(Boolean)) throw new Error(`${where} had socket errors: ${JSON.stringify(errors)}.`);
  if (requests === 0) throw new Error(`${where} answered nothing in ${seconds} s.`);
  return { requests, perSecond, p99Ms, connections };
}

/** Loads a server until it has spent this much CPU time, so that it is as warm on a shared core as on a free one. */
export async function warmUp(server, workload, cpuSeconds) {
  const until = (await server.ask("cpuSeconds")) + cpuSeconds;
  // A cold server's first answers are slow, so it gets longer than wrk's least of one second.
  while ((await server.ask("cpuSeconds")) < until) await load(server, workload, 2);
}

/** Waits until a server has dealt with what wrk left behind, and gives its CPU time. */
async function cpuAtRest(server) {
  let seconds = await server.ask("cpuSeconds");
  for (let tries = 0; tries < 40; tries++) {
    const before = seconds;
    await sleep(50);
    seconds = await server.ask("cpuSeconds");
    if (seconds - before < 0.002) break;
  }
  return seconds;
}

async function round(entries, seconds) {
  const before = await Promise.all(entries.map(([server]) => cpuAtRest(server)));
  const results = await Promise.all(entries.map(([server, workload]) => load(server, workload, seconds)));
  const after = await Promise.all(entries.map(([server]) => cpuAtRest(server)));
  // wrk leaves a request open on each connection. The server pays for those, which matters most to a slow one.
  return results.map(({ requests, connections }, index) => (requests + connections) / (after[index] - before[index]));
}

/**
 * Loads every `[server, workload]` at the same moment, so that whatever disturbs one disturbs them all. It gives each
 * one's requests per second of its own CPU time, round by round.
 */
export async function race(entries, { warmup, rounds, seconds }) {
  await Promise.all(entries.map(([server, workload]) => warmUp(server, workload, warmup)));
  const results = [];
  while (results.length < rounds) results.push(await round(entries, seconds));
  return entries.map((_, index) => results.map((rates) => rates[index]));
}
