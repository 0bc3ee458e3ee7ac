// Each kind of work takes about 200 requests a second to use up. The argument is `{ work, concurrency, url }` as JSON.
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { createApp, resource } from "../../dist/index.js";

/** By the process's own CPU time, so that it is as much work on a core that is shared. */
function compute() {
  const began = process.cpuUsage();
  for (let used = 0; used < 5000; ) {
    const { user, system } = process.cpuUsage(began);
    used = user + system;
  }
  return "done";
}

const WORK = {
  async pool(url) {
    const [{ default: pg }, { postgres }] = await Promise.all([import("pg"), import("../../dist/postgres/index.js")]);
    const database = postgres(new pg.Pool({ connectionString: url, max: 10 }));
    return { database, GET: { handle: async () => (await database.pool.query("select pg_sleep(0.05)")).rowCount } };
  },
  "lookup, then CPU": () => ({ resourceExists: () => setImmediate(true), GET: { handle: compute } }),
  "CPU alone": () => ({ GET: { handle: compute } }),
  /** All of its writes wait for one lock. */
  writes: () => ({ generateETag: () => 1, PUT: { accepts: ["application/json"], handle: () => sleep(20) } }),
};

export async function start(argument) {
  const { work, concurrency, url } = JSON.parse(argument);
  const { database, ...definition } = await WORK[work](url);
  const options = { ...(database && { database }), ...(concurrency && { limits: { concurrency } }) };
  return createApp({ "/work": resource(definition) }, options).listen();
}
