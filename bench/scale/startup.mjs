import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { BENCH } from "../harness/machine.mjs";
import { median, whole } from "../harness/report.mjs";

const RUNS = 11;

function time(framework) {
  return Number(execFileSync(process.execPath, [join(BENCH, "scale/startup-app.mjs"), framework]));
}

export function* startup() {
  const runs = Array.from({ length: RUNS }, () => [time("pointsman"), time("fastify")]);
  const [ours, theirs] = [0, 1].map((side) => median(runs.map((run) => run[side])));
  yield {
    check: "Importing `pointsman` and building an app",
    measured: `${whole(ours)} ms, against Fastify's ${whole(theirs)} ms`,
    target: "at most 0.8× Fastify's",
    isMet: ours <= 0.8 * theirs,
  };
}
