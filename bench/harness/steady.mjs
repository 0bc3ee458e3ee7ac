// Requests at a fixed rate, whether or not the earlier ones have been answered. wrk waits for each answer, so it eases off
// just when a server is in trouble. They are sent from a thread of their own, so that the harness's work is not in the times.
import { once } from "node:events";
import { Agent, get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";

/**
 * Sends `rate` GETs a second, each given up after `patienceMs`, on `connections` that are open beforehand, as a proxy's
 * are. `meanwhile` is called as they begin. It gives `{ at, ms, status }` for each, where 0 is the status of no answer.
 */
export async function steadyLoad(settings, meanwhile = () => {}) {
  const worker = new Worker(new URL(import.meta.url), { workerData: settings });
  try {
    await once(worker, "message");
    const [[outcomes]] = await Promise.all([once(worker, "message"), meanwhile()]);
    return outcomes;
  } finally {
    await worker.terminate();
  }
}

function statusOf(url, agent, patienceMs) {
  return new Promise((resolve) => {
    const request = get(url, { agent }, (response) => response.resume().on("end", () => resolve(response.statusCode)));
    const timer = setTimeout(() => request.destroy(), patienceMs);
    request.on("error", () => resolve(0));
    request.on("close", () => {
      clearTimeout(timer);
      resolve(0);
    });
  });
}

async function send({ url, path, rate, seconds, patienceMs, connections }) {
  const agent = new Agent({ keepAlive: true, scheduling: "fifo", maxFreeSockets: Number.POSITIVE_INFINITY });
  await Promise.all(Array.from({ length: connections }, () => statusOf(`${url}/nowhere`, agent, 30_000)));
  parentPort.postMessage("ready");
  const began = performance.now();
  const outcomes = [];
  while (outcomes.length < rate * seconds) {
    const at = performance.now() - began;
    if (at < (1000 * outcomes.length) / rate) await sleep(1);
    else
      outcomes.push(
        statusOf(url + path, agent, patienceMs).then((status) => ({ at, ms: performance.now() - began - at, status })),
      );
  }
  return Promise.all(outcomes);
}

if (!isMainThread) parentPort.postMessage(await send(workerData));
