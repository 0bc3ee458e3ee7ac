import { able, withContenders } from "../harness/contenders.mjs";
import { load, warmUp } from "../harness/load.mjs";
import { print, printTable, progress } from "../harness/report.mjs";

export async function latency({ workloads, servers, warmup, seconds, connections }) {
  const rows = [];
  for (const workload of workloads) {
    progress(`latency: ${workload.name}`);
    const row = { workload: workload.name };
    for (const name of able(servers, workload)) {
      const { p99Ms } = await withContenders([name], workload, async ([server]) => {
        // Half is enough to be past the long pauses of compiling, and there are many servers to get through.
        await warmUp(server, workload, warmup / 2);
        return load(server, workload, seconds);
      });
      row[name] = p99Ms.toFixed(1);
    }
    rows.push(row);
  }
  print("## Latency");
  print(`The 99th percentile in milliseconds: one server at a time, with --clients at ${connections}, ${seconds} s.`);
  printTable(rows);
}
