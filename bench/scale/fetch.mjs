import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { BENCH } from "../harness/machine.mjs";

/** On Node, and on Bun too where that is on the PATH. */
export function* fetch() {
  const bun = spawnSync("bun", ["--version"], { encoding: "utf8" }).stdout?.trim();
  for (const [name, program] of [["Node", process.execPath], ...(bun ? [[`Bun ${bun}`, "bun"]] : [])]) {
    for (const workload of ["hello", "get", "put"]) {
      const [ours, theirs] = JSON.parse(execFileSync(program, [join(BENCH, "scale/fetch-app.mjs"), workload]));
      yield {
        check: `\`app.fetch\` against Hono's on ${name}: ${workload}`,
        measured: `${(theirs / ours).toFixed(2)}× (${ours.toFixed(1)} µs against ${theirs.toFixed(1)})`,
        target: "at least 0.9×",
        isMet: theirs / ours >= 0.9,
      };
    }
  }
}
