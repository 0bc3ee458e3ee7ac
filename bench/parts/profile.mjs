// Profiles Pointsman once it is warm. The file is what --cpu-prof writes, less the start-up.
import { writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { withContenders } from "../harness/contenders.mjs";
import { load, warmUp } from "../harness/load.mjs";
import { BENCH } from "../harness/machine.mjs";
import { print, printTable, progress, whole } from "../harness/report.mjs";

const ROOT = new URL("../../", import.meta.url).href;

function placeOf({ url, functionName, lineNumber }) {
  const name = `\`${functionName || "(anonymous)"}\``;
  return url === "" ? name : `${name} ${url.replace(ROOT, "")}:${lineNumber + 1}`;
}

function ownerOf({ url, functionName }) {
  if (url === "") return functionName.startsWith("(") ? functionName : "native code";
  if (url.startsWith("node:")) return "Node";
  return /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(url)?.[1] ?? url.replace(ROOT, "").split("/")[0];
}

/** Each group's share of the samples in which the server was busy, the largest first. */
function selfTime({ nodes }, heading, groupOf) {
  const busy = nodes.filter(({ hitCount, callFrame }) => hitCount > 0 && callFrame.functionName !== "(idle)");
  const total = busy.reduce((sum, { hitCount }) => sum + hitCount, 0);
  const hits = new Map();
  for (const { callFrame, hitCount } of busy) {
    const group = groupOf(callFrame);
    hits.set(group, (hits.get(group) ?? 0) + hitCount);
  }
  return [...hits]
    .sort(([, a], [, b]) => b - a)
    .map(([group, count]) => ({ "self time": `${((100 * count) / total).toFixed(1)}%`, [heading]: group }));
}

export async function profile({ workloads, warmup, seconds }) {
  for (const workload of workloads) {
    progress(`profile: ${workload.name}`);
    await withContenders(["pointsman"], workload, async ([server]) => {
      await warmUp(server, workload, warmup);
      await server.ask("startProfile");
      const { requests } = await load(server, workload, seconds);
      const samples = await server.ask("stopProfile");
      const file = join(BENCH, `${workload.name}.cpuprofile`);
      writeFileSync(file, JSON.stringify(samples));
      print(`## Profile of ${workload.name}`);
      print(`${whole(requests)} requests. Chrome's DevTools can open ${relative(process.cwd(), file)}.`);
      printTable(selfTime(samples, "code", ownerOf).slice(0, 10));
      printTable(selfTime(samples, "function", placeOf).slice(0, 40));
    });
  }
}
