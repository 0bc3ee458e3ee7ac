// How many requests are still answered in time when five times too many arrive, and their clients give up after a second.
import { setTimeout as sleep } from "node:timers/promises";
import { load } from "../harness/load.mjs";
import { withDatabase } from "../harness/postgres.mjs";
import { whole } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";
import { steadyLoad } from "../harness/steady.mjs";

const [TIMES, PATIENCE_MS, SETTLING_S] = [5, 1000, 3];
const WORKLOAD = { request: { path: "/work", headers: {} }, answer: { status: 200 } };
const mib = (bytes) => whole(bytes / 2 ** 20);

function withApp(settings, use) {
  const spec = { name: "overload", module: "overload/app.mjs", argument: JSON.stringify(settings) };
  return withServers([spec], ([server]) => use(server));
}

/** Requests a second, with as many clients as keep the server busy. The first load warms it. */
async function capacityOf(server, connections) {
  await load(server, { ...WORKLOAD, connections }, 1);
  return (await load(server, { ...WORKLOAD, connections }, 2)).perSecond;
}

async function overloaded(server, concurrency, seconds) {
  const capacity = await capacityOf(server, concurrency / 2);
  const resident = [];
  const settings = { url: server.url, path: "/work", rate: TIMES * capacity, seconds, patienceMs: PATIENCE_MS };
  const outcomes = await steadyLoad({ ...settings, connections: 500 }, async () => {
    for (const _ of ["half", "end"]) resident.push(await sleep(500 * seconds).then(() => server.ask("residentBytes")));
  });
  const wrong = outcomes.find(({ status }) => ![0, 200, 503].includes(status));
  if (wrong) throw new Error(`Under overload, a request was answered with ${wrong.status}.`);
  // At first the queue is short however the server behaves, and the code that refuses is cold.
  const settled = outcomes.filter(({ at }) => at >= 1000 * SETTLING_S);
  const useful = settled.filter(({ status }) => status === 200).length / (seconds - SETTLING_S);
  const share = useful / capacity;
  return { share, resident, measured: `${whole(useful)} of ${whole(capacity)} a second, ${whole(100 * share)}%` };
}

async function* measure(what, { concurrency, ...settings }, { short }) {
  const seconds = short ? 8 : 30;
  const check = `Answers in time at five times capacity, ${what}`;
  const limited = await withApp({ ...settings, concurrency }, (server) => overloaded(server, concurrency, seconds));
  const [half, end] = limited.resident;
  yield { check, measured: limited.measured, target: "over 90%", isMet: limited.share > 0.9 };
  yield {
    check: "Resident memory, halfway and at the end",
    measured: `${mib(half)} MiB, then ${mib(end)}`,
    target: "within 10%",
    isMet: end <= 1.1 * half,
  };
  if (short) return;
  const { measured } = await withApp(settings, (server) => overloaded(server, concurrency, 8));
  yield { check: "The same with no `limits.concurrency`", measured };
}

export async function* pool(options) {
  yield* await withDatabase(async (url) => {
    const rows = [];
    for await (const row of measure("50 ms on a pool of ten", { work: "pool", url, concurrency: 40 }, options))
      rows.push(row);
    return rows;
  });
}

export async function* cpu(options) {
  yield* measure("an async lookup and 5 ms of CPU", { work: "lookup, then CPU", concurrency: 10 }, options);
  yield* measure("5 ms of CPU and no promise", { work: "CPU alone", concurrency: 10 }, options);
}
