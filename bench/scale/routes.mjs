import { race } from "../harness/load.mjs";
import { median, whole } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";
import { NOTE } from "../servers/data.mjs";
import { WORKLOADS } from "../workloads.mjs";

const COUNTS = [10, 1000];
const get = WORKLOADS.find(({ name }) => name === "get");

function appOf(count) {
  return { name: `${count}-route`, module: "scale/routes-app.mjs", argument: String(count) };
}

async function extraCost(check, numbersFor, options) {
  const [few, many] = await withServers(COUNTS.map(appOf), (servers) => {
    const entries = servers.map((server, index) => {
      const request = { ...get.request, path: `/shelf-{n}/notes/${NOTE.id}`, numbers: numbersFor(COUNTS[index]) };
      return [server, { ...get, request }];
    });
    return race(entries, options);
  });
  const extra = 100 * (median(few.map((rate, round) => rate / many[round])) - 1);
  return { check, measured: `${extra > 0 ? "+" : ""}${extra.toFixed(1)}%`, target: "at most +10%", isMet: extra <= 10 };
}

export async function* routes(options) {
  const check = "CPU time per request with 1,000 routes against 10";
  yield extraCost(`${check}, asking for the last`, (count) => [count - 1, count - 1], options);
  yield extraCost(`${check}, asking for each in turn`, (count) => [0, count - 1], options);

  const times = [];
  while (times.length < options.rounds) times.push(await withServers([appOf(1000)], ([{ buildMs }]) => buildMs));
  const ms = median(times);
  yield { check: "Building 1,000 routes", measured: `${whole(ms)} ms`, target: "under 250 ms", isMet: ms < 250 };
}
