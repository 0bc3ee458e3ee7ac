// Prints how many milliseconds a new process takes to import the named framework and build an app of one route, and its
// heap after that. A second argument is another checkout, whose Pointsman to take.

import { pathToFileURL } from "node:url";

const [framework, checkout] = process.argv.slice(2);
const build = checkout ? pathToFileURL(`${checkout}/dist/index.js`) : "../../dist/index.js";

const BUILDERS = {
  async pointsman() {
    const { createApp, resource } = await import(build);
    createApp({ "/hello": resource({ contentTypesProvided: { "application/json": () => ({ hello: "world" }) } }) });
  },
  // With no schema, Fastify loads neither of its compilers.
  async fastify() {
    const { default: Fastify } = await import("fastify");
    await Fastify()
      .get("/hello", () => ({ hello: "world" }))
      .ready();
  },
};

const began = performance.now();
await BUILDERS[framework]();
const ms = performance.now() - began;
globalThis.gc();
console.log(JSON.stringify({ ms, mib: process.memoryUsage().heapUsed / 2 ** 20 }));
