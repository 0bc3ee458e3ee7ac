import { text } from "node:stream/consumers";
import { send } from "../harness/client.mjs";
import { whole } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";

const [WRITES, MIB] = [500, 2 ** 20];
const SERVER = { name: "buffered", module: "overload/app.mjs", argument: JSON.stringify({ work: "writes" }) };

async function write(url, body) {
  const response = await send(url, {
    method: "PUT",
    path: "/work",
    headers: { "content-type": "application/json" },
    body,
  });
  const answer = await text(response);
  if (![204, 503].includes(response.statusCode)) throw new Error(`A waiting write was answered with ${answer}.`);
  return response.statusCode;
}

export async function* buffered() {
  yield withServers([SERVER], async ([server]) => {
    const body = Buffer.from(JSON.stringify("a".repeat(MIB - 2)));
    await server.ask("watchResident");
    const statuses = await Promise.all(Array.from({ length: WRITES }, () => write(server.url, body)));
    const mib = (await server.ask("residentGrowth")) / MIB;
    return {
      check: `Resident memory added by ${WRITES} writes of 1 MiB that wait for one lock`,
      measured: `${whole(mib)} MiB, and ${statuses.filter((status) => status === 503).length} were refused`,
      target: "under their 500 MiB",
      isMet: mib < WRITES,
    };
  });
}
