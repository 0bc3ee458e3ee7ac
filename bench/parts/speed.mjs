import { able, PEERS, withContenders } from "../harness/contenders.mjs";
import { race } from "../harness/load.mjs";
import { median, print, printTable, progress, verdict, whole } from "../harness/report.mjs";

/** A server's median rate, with its share of the floor's. */
function rateCell(name, rates) {
  const rate = median(rates[name]);
  return name === "floor" || !rates.floor ? whole(rate) : `${whole(rate)} (${(rate / median(rates.floor)).toFixed(2)})`;
}

function rangeOf(ours, theirs) {
  const byRound = ours.map((rate, round) => rate / theirs[round]);
  return `${Math.min(...byRound).toFixed(2)}–${Math.max(...byRound).toFixed(2)}`;
}

function sinceRelease({ pointsman, release }) {
  if (!pointsman || !release) return {};
  return {
    "against the release": `${(median(pointsman) / median(release)).toFixed(2)}× (${rangeOf(pointsman, release)})`,
  };
}

function comparison(rates, target) {
  const [peer] = PEERS.filter((name) => rates[name]).sort((a, b) => median(rates[b]) - median(rates[a]));
  if (peer === undefined || !rates.pointsman) return {};
  const ratio = median(rates.pointsman) / median(rates[peer]);
  return {
    "against the fastest peer": `${ratio.toFixed(2)}× ${peer}`,
    "range of rounds": rangeOf(rates.pointsman, rates[peer]),
    target: `${target}×, ${verdict(ratio >= target)}`,
  };
}

export async function speed(options) {
  const { workloads, servers: chosen, rounds, seconds, connections } = options;
  const rows = [];
  for (const workload of workloads) {
    const names = able(chosen, workload);
    if (names.length === 0) continue;
    progress(`speed: ${workload.name}`);
    const results = await withContenders(names, workload, (servers) => {
      const entries = servers.map((server) => [server, workload]);
      return race(entries, options);
    });
    const rates = Object.fromEntries(names.map((name, index) => [name, results[index]]));
    const cells = Object.fromEntries(chosen.map((name) => [name, name in rates ? rateCell(name, rates) : ""]));
    const target = workload.targets[connections === 1 ? 1 : 0];
    rows.push({ workload: workload.name, ...cells, ...sinceRelease(rates), ...comparison(rates, target) });
  }
  print("## Speed");
  print(
    "Requests per second of each server's own CPU time, with its share of the floor in brackets. All are loaded at\n" +
      `once, with --clients at ${connections}. Each figure is the median of ${rounds} × ${seconds} s.`,
  );
  printTable(rows);
  printTable(workloads.map(({ name, work }) => ({ workload: name, "the work": work })));
}
