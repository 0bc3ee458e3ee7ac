// A server's own process: `node child.mjs <module> <argument> <timing>`. It starts the module, then answers the harness.
import { executionAsyncResource } from "node:async_hooks";
import { once } from "node:events";
import { Session } from "node:inspector/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";

// On Node 20, `process.nextTick` becomes slow for good if a full collection finds no tick alive, which strikes processes at
// random and costs microseconds a request. One tick is kept, so that no server wins or loses by that.
process.nextTick(() => {
  globalThis.keptTick = executionAsyncResource();
});

const [module, argument, timing] = process.argv.slice(2);
const { start } = await import(pathToFileURL(module));
const { server, buildMs, questions } = await start(argument);
if (!server.listening) await once(server, "listening");

// Gives a peer the timing that Pointsman has under load.
if (timing === "deferred") {
  const [listener] = server.listeners("request");
  server.off("request", listener).on("request", (req, res) => setImmediate(listener, req, res));
}

const session = new Session();
let resident;
let longestBlock = 0;

const QUESTIONS = {
  /** Of every thread, so that zlib's pool and the collector count too. */
  cpuSeconds() {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  },
  /** Buffers lie outside the heap, but a leak of them is a leak all the same. */
  heapBytes() {
    // The second collection finishes freeing the buffers that the first found.
    globalThis.gc();
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  },
  residentBytes: () => process.memoryUsage.rss(),
  watchResident() {
    resident = { first: process.memoryUsage.rss(), most: 0 };
    setInterval(() => {
      resident.most = Math.max(resident.most, process.memoryUsage.rss());
    }, 2);
  },
  residentGrowth: () => resident.most - resident.first,
  /** A block is the CPU time between two ticks of a timer, which leaves out what other processes take. */
  watchBlocks() {
    let last = QUESTIONS.cpuSeconds();
    setInterval(() => {
      const now = QUESTIONS.cpuSeconds();
      longestBlock = Math.max(longestBlock, now - last);
      last = now;
    }, 1);
  },
  /** In milliseconds, since this was last asked. */
  async longestBlock() {
    await sleep(2);
    const ms = 1000 * longestBlock;
    longestBlock = 0;
    return ms;
  },
  async startProfile() {
    session.connect();
    await session.post("Profiler.enable");
    await session.post("Profiler.setSamplingInterval", { interval: 250 });
    await session.post("Profiler.start");
  },
  stopProfile: async () => (await session.post("Profiler.stop")).profile,
  ...questions,
};

process.on("message", async (question) => process.send({ answer: await QUESTIONS[question]() }));
process.on("disconnect", () => process.exit());
process.send({ answer: { url: `http://127.0.0.1:${server.address().port}`, buildMs } });
