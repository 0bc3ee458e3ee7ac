import { CONNECTIONS, load } from "../harness/load.mjs";
import { whole } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";

const REQUESTS = 1_000_000;

function measure(prefix, remark) {
  return withServers([{ name: "heap", module: "scale/heap-app.mjs" }], async ([server]) => {
    const before = await server.ask("heapBytes");
    let answered = 0;
    for (let next = 0; answered < REQUESTS; ) {
      const request = {
        path: `${prefix}/{n}?visit={n}`,
        headers: { accept: "application/json, application/x-{n};q=0.5" },
        numbers: [next, Number.MAX_SAFE_INTEGER],
      };
      const { requests } = await load(server, { request, answer: { status: 200 } }, 3);
      answered += requests;
      // wrk makes one request to try the script, and leaves one open on each connection.
      next += requests + CONNECTIONS + 1;
    }
    const mib = ((await server.ask("heapBytes")) - before) / 2 ** 20;
    return {
      check: `Heap and buffers kept after a million requests with ever-new URLs and Accept values${remark}`,
      measured: `${mib.toFixed(1)} MiB (${whole(answered)} requests)`,
      target: "within 20 MiB",
      isMet: mib <= 20,
    };
  });
}

export async function* heap() {
  yield measure("/notes", "");
  yield measure("/reused-notes", ", with `reuseBodies`");
}
