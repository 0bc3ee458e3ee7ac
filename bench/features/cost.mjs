import { checkAnswer } from "../harness/contenders.mjs";
import { race } from "../harness/load.mjs";
import { median } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";

/** Each side runs in this many processes, since any one can be slower than its twin by more than a target allows. */
const COPIES = 2;

/** The first side's CPU time for a request over the second's, as `{ ratio, measured }`. `rates` has each side's processes in turn. */
export function ratioOf(rates) {
  const [first, second] = [rates.slice(0, rates.length / 2), rates.slice(rates.length / 2)];
  const sum = (side, round) => side.reduce((total, rounds) => total + rounds[round], 0);
  const byRound = rates[0].map((_, round) => sum(second, round) / sum(first, round));
  const [ratio, least, most] = [median(byRound), Math.min(...byRound), Math.max(...byRound)];
  return { ratio, measured: `${ratio.toFixed(2)}× (rounds from ${least.toFixed(2)} to ${most.toFixed(2)})` };
}

/** Races two ways of giving one answer. Each is an `argument` of the module, with its `{ request, answer, probes }`. */
export function costOf(module, sides, options) {
  const entries = Object.entries(sides).flatMap((side) => Array(COPIES).fill(side));
  const specs = entries.map(([name]) => ({ name, module, argument: name }));
  return withServers(specs, async (servers) => {
    const pairs = servers.map((server, index) => [server, entries[index][1]]);
    for (const [server, { request, answer, probes }] of pairs)
      for (const probe of [[request, answer], ...probes]) await checkAnswer(server, ...probe);
    return ratioOf(await race(pairs, options));
  });
}
