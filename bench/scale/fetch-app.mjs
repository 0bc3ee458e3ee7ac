// Prints the microseconds that `app.fetch` takes in this runtime, for Pointsman and for Hono, with no socket.
import { createApp } from "../../dist/index.js";
import { median } from "../harness/report.mjs";
import { build } from "../servers/hono.mjs";
import { routes } from "../servers/pointsman.mjs";
import { WORKLOADS } from "../workloads.mjs";

const [WARM_UPS, ROUNDS, REQUESTS] = [100, 200, 100];

const { request, answer } = WORKLOADS.find(({ name }) => name === process.argv[2]);
const { method, path, body } = request;
const headers = body === undefined ? request.headers : { ...request.headers, "content-length": `${body.length}` };

async function time(app) {
  const requests = Array.from(
    { length: REQUESTS },
    () => new Request(`http://localhost${path}`, { method, headers, body }),
  );
  const began = performance.now();
  for (const each of requests) {
    const response = await app.fetch(each);
    if (response.status !== answer.status) throw new Error(`${path} was answered with ${response.status}.`);
    await response.arrayBuffer();
  }
  return (1000 * (performance.now() - began)) / REQUESTS;
}

// In short turns, so that whatever else the machine is doing falls on both alike.
const apps = [createApp(routes), build()];
const rounds = [];
while (rounds.length < WARM_UPS + ROUNDS) {
  rounds.push([await time(apps[0]), await time(apps[1])]);
  await new Promise((resolve) => setImmediate(resolve));
}
console.log(JSON.stringify([0, 1].map((side) => median(rounds.slice(WARM_UPS).map((round) => round[side])))));
