import { ratioOf } from "../features/cost.mjs";
import { race } from "../harness/load.mjs";
import { whole } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";
import { change, ROOMS, WATCHERS, withWatchers } from "./crowd.mjs";

const WORKLOAD = { request: change("Tea"), answer: { status: 204 } };

export async function* writes(options) {
  const { ratio, measured } = await withServers([ROOMS, ROOMS], (servers) =>
    withWatchers(
      servers[0],
      (number) => number + 1,
      async () =>
        ratioOf(
          await race(
            servers.map((server) => [server, WORKLOAD]),
            options,
          ),
        ),
    ),
  );
  const check = `A write with ${whole(WATCHERS)} watchers of other paths, against one with none`;
  yield { check, measured, target: "at most 1.1×", isMet: ratio <= 1.1 };
}
