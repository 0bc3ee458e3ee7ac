// A server for clients to misbehave at. /census tells what it is holding on to.
import { readdirSync } from "node:fs";
import { createServer } from "node:http2";
import { createApp, file, resource, resourceWithBody } from "pointsman";

const { SPOOL, DOWNLOAD, STALL } = process.env;
const errors = [];
let streams = 0;

async function* flood() {
  streams++;
  try {
    for (let count = 0; count < 100_000; count++) yield Buffer.alloc(2 ** 16, count);
  } finally {
    streams--;
  }
}

function census() {
  const timers = process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length;
  return { descriptors: readdirSync("/dev/fd").length, timers, streams, spooled: readdirSync(SPOOL), errors };
}

process.on("warning", (warning) => errors.push(warning.message));

const app = createApp(
  {
    "/census": resourceWithBody("application/json", census),
    "/stream": resource({ contentTypesProvided: { "text/plain": flood }, encodingsProvided: ["gzip"] }),
    "/file": resourceWithBody("*/*", file(DOWNLOAD)),
    "/bytes": resourceWithBody("*/*", Buffer.alloc(2 ** 25)),
    "/upload": resource({
      allowedMethods: ["PUT"],
      generateETag: 1,
      limits: { upload: 2 ** 23 },
      contentTypesAccepted: { "*/*": () => new Promise((resolve) => setTimeout(resolve, 30)) },
    }),
  },
  { spoolDir: SPOOL, limits: { stall: Number(STALL) }, onError: (error) => errors.push(String(error)) },
);

const h2 = createServer();
app.attach(h2);
h2.listen(0, "127.0.0.1", async () => console.log(`h2=${h2.address().port} ${(await app.listen()).url}`));
