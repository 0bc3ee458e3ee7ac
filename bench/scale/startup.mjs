import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { BENCH } from "../harness/machine.mjs";
import { median, whole } from "../harness/report.mjs";

const RUNS = 11;

function startOnce(args) {
  return JSON.parse(execFileSync(process.execPath, ["--expose-gc", join(BENCH, "scale/startup-app.mjs"), ...args]));
}

export function* startup({ release }) {
  const sides = [["pointsman"], ["fastify"], ...(release ? [["pointsman", release]] : [])];
  const runs = Array.from({ length: RUNS }, () => sides.map(startOnce));
  const [ours, theirs, released] = sides.map((_, side) => ({
    ms: median(runs.map((run) => run[side].ms)),
    mib: median(runs.map((run) => run[side].mib)),
  }));
  yield {
    check: "Importing `pointsman` and building an app",
    measured: `${whole(ours.ms)} ms, against Fastify's ${whole(theirs.ms)} ms`,
    target: "at most 0.8× Fastify's",
    isMet: ours.ms <= 0.8 * theirs.ms,
  };
  if (!released) return;
  const figures = ({ ms, mib }) => `${whole(ms)} ms and ${mib.toFixed(1)} MiB of heap`;
  yield {
    check: "The same, against the release",
    measured: `${figures(ours)}, against ${figures(released)}`,
    target: "within 5%",
    isMet: ours.ms <= 1.05 * released.ms && ours.mib <= 1.05 * released.mib,
  };
}
