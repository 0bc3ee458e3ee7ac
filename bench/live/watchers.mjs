// What the watchers of one resource cost: while nothing happens, for one change, and for a burst of changes.
import { median, whole } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";
import { ROOMS, WATCHERS, withWatchers, write } from "./crowd.mjs";

const [WARM_UPS, BURST, WRITERS] = [2, 1000, 10];

/** The median of the time until all have a change, and of the server's CPU time for it. */
async function fanOut(server, reaching, rounds) {
  const times = [];
  for (let round = -WARM_UPS; round < rounds; round++) {
    const before = await server.ask("cpuSeconds");
    const ms = await reaching(`round ${round}`, () => write(server, `round ${round}`));
    if (round >= 0) times.push({ ms, cpuMs: 1000 * ((await server.ask("cpuSeconds")) - before) });
  }
  return { ms: median(times.map(({ ms }) => ms)), cpuMs: median(times.map(({ cpuMs }) => cpuMs)) };
}

async function burst(server, reaching) {
  const before = await server.ask("walks");
  let written = 0;
  const writer = async () => {
    while (++written < BURST) await write(server, `write ${written}`);
  };
  const ms = await reaching("last", async () => {
    await Promise.all(Array.from({ length: WRITERS }, writer));
    await write(server, "last");
  });
  return { burstMs: ms, walks: ((await server.ask("walks")) - before) / WATCHERS };
}

function measure(spec, rounds, more) {
  return withServers([spec], async ([server]) => {
    const empty = await server.ask("heapBytes");
    return withWatchers(
      server,
      () => 0,
      async (reaching) => {
        const times = await fanOut(server, reaching, rounds);
        // After some changes, so that what a walk leaves behind is counted.
        const kib = ((await server.ask("heapBytes")) - empty) / WATCHERS / 1024;
        return { ...times, kib, ...(await more?.(server, reaching)) };
      },
    );
  });
}

export async function* watchers({ rounds }) {
  const floor = await measure({ name: "floor", module: "live/floor.mjs" }, rounds);
  const ours = await measure(ROOMS, rounds, burst);
  const against = (key) =>
    `${(ours[key] / floor[key]).toFixed(1)}× (${whole(ours[key])} ms against ${whole(floor[key])})`;
  yield {
    check: `Heap for each of ${whole(WATCHERS)} idle watchers`,
    measured: `${ours.kib.toFixed(1)} KiB, of which bare \`node:http\` takes ${floor.kib.toFixed(1)}`,
    target: "at most 16 KiB",
    isMet: ours.kib <= 16,
  };
  yield {
    check: "Time until one change has reached them all, against bare `node:http`",
    measured: against("ms"),
    target: "at most 4×",
    isMet: ours.ms <= 4 * floor.ms,
  };
  yield { check: "The server's CPU time for that", measured: against("cpuMs") };
  yield {
    check: `Walks for each watcher in a burst of ${whole(BURST)} writes`,
    measured: `${ours.walks.toFixed(1)}, and all had the last after ${whole(ours.burstMs)} ms`,
    target: "at most 5",
    isMet: ours.walks <= 5,
  };
}
