// What ordinary requests notice while changes go out to every watcher, and each walk makes a query.
import { withDatabase } from "../harness/postgres.mjs";
import { withServers } from "../harness/servers.mjs";
import { steadyLoad } from "../harness/steady.mjs";
import { ROOMS, withWatchers, write } from "./crowd.mjs";

async function duringChanges(server, reaching, seconds) {
  await reaching("warm", () => write(server, "warm"));
  await server.ask("mostQueries");
  const settings = { url: server.url, path: "/rooms/1", rate: 100, seconds, patienceMs: 10_000, connections: 20 };
  const outcomes = await steadyLoad(settings, async () => {
    const until = performance.now() + 1000 * seconds;
    for (let round = 0; performance.now() < until; round++)
      await reaching(`round ${round}`, () => write(server, `round ${round}`));
  });
  const wrong = outcomes.find(({ status }) => status !== 200);
  if (wrong) throw new Error(`Beside the watchers, an ordinary GET was answered with ${wrong.status || "nothing"}.`);
  const times = outcomes.map(({ ms }) => ms).sort((a, b) => a - b);
  return { p99: times[Math.floor(0.99 * times.length)], most: await server.ask("mostQueries") };
}

export async function* bystanders({ short }) {
  const { p99, most } = await withDatabase((url) =>
    withServers([{ ...ROOMS, argument: url }], ([server]) =>
      withWatchers(
        server,
        () => 0,
        (reaching) => duringChanges(server, reaching, short ? 4 : 20),
      ),
    ),
  );
  yield {
    check: "An ordinary GET's 99th percentile, while one change after another goes out and each walk makes a query",
    measured: `${p99.toFixed(1)} ms`,
    target: "under 50 ms",
    isMet: p99 < 50,
  };
  yield {
    check: "The most connections that the watchers hold at once, of a pool of ten",
    measured: most,
    target: "under 10",
    isMet: most < 10,
  };
}
