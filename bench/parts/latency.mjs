import { withContenders } from "../harness/contenders.mjs";
import { CONNECTIONS, load } from "../harness/load.mjs";
import { print, printTable, progress } from "../harness/report.mjs";

export async function latency({ workloads, servers, warmup, seconds }) {
  const rows = [];
  for (const workload of workloads) {
    progress(`latency: ${workload.name}`);
    const row = { workload: workload.name };
    for (const name of servers) {
      const { p99Ms } = await withContenders([name], workload, async ([server]) => {
        // With a core to itself, a server warms up sooner.
        await load(server, workload, Math.ceil(warmup / 3));
        return load(server, workload, seconds);
      });
      row[name] = p99Ms.toFixed(1);
    }
    rows.push(row);
  }
  print("## Latency");
  print(`The 99th percentile in milliseconds: one server at a time, ${CONNECTIONS} busy connections, ${seconds} s.`);
  printTable(rows);
}
