import { CONNECTIONS, load } from "../harness/load.mjs";
import { whole } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";

function measure(prefix, count, remark) {
  return withServers([{ name: "heap", module: "scale/heap-app.mjs" }], async ([server]) => {
    const before = await server.ask("heapBytes");
    let answered = 0;
    for (let next = 0; answered < count; ) {
      const request = {
        path: `${prefix}/{n}?visit={n}`,
        headers: { accept: "application/json, application/x-{n};q=0.5" },
        numbers: [next, Number.MAX_SAFE_INTEGER],
      };
      const { requests } = await load(server, { request, answer: { status: 200 } }, 5);
      answered += requests;
      // wrk makes one request to try the script, and leaves one open on each connection.
      next += requests + CONNECTIONS + 1;
    }
    const mib = ((await server.ask("heapBytes")) - before) / 2 ** 20;
    return {
      check: `Heap and buffers kept after ${whole(count)} requests with ever-new URLs and Accept values${remark}`,
      measured: `${mib.toFixed(1)} MiB`,
      target: "within 20 MiB",
      isMet: mib <= 20,
    };
  });
}

export async function* heap({ short }) {
  yield measure("/notes", short ? 100_000 : 1_000_000, "");
  // These are enough to fill the cache several times over.
  yield measure("/reused-notes", short ? 50_000 : 200_000, ", with `reuseBodies`");
}
