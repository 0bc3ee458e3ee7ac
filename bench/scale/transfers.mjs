import assert from "node:assert/strict";
import { mkdtemp, rm, truncate, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { json } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { send } from "../harness/client.mjs";
import { whole } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";
import { GIB, gibibyte } from "./gibibyte.mjs";

/** The most resident memory that a new server adds during `transfer`, which gives the number of bytes that arrived. */
async function measure(what, transfer) {
  const folder = await mkdtemp(join(tmpdir(), "pointsman-bench-"));
  try {
    const app = { name: "transfer", module: "scale/transfers-app.mjs", argument: folder };
    return await withServers([app], async ([server]) => {
      await server.ask("watchResident");
      const size = await transfer(server.url, folder);
      assert.equal(size, GIB, `Of a 1 GiB ${what}, ${size} bytes arrived.`);
      const mib = (await server.ask("residentGrowth")) / 2 ** 20;
      const check = `Resident memory added by a 1 GiB ${what}`;
      return { check, measured: `${whole(mib)} MiB`, target: "under 100 MiB", isMet: mib < 100 };
    });
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function receive(url, path) {
  const response = await send(url, { path });
  // A server that does not wait for its client fills its memory in this time.
  await sleep(1000);
  let size = 0;
  for await (const chunk of response) size += chunk.length;
  return size;
}

export async function* download() {
  yield measure("download of a file", async (url, folder) => {
    await writeFile(join(folder, "large"), "");
    await truncate(join(folder, "large"), GIB);
    return receive(url, "/file");
  });
  yield measure("download of a stream", (url) => receive(url, "/stream"));
}

async function post(url, type, chunks) {
  const body = Readable.from(chunks);
  const response = await send(url, { method: "POST", path: "/upload", headers: { "content-type": type }, body });
  const answer = await json(response);
  assert.equal(response.statusCode, 200, `The upload was refused: ${JSON.stringify(answer)}`);
  return answer.size;
}

async function* asForm(boundary, chunks) {
  yield `--${boundary}\r\nContent-Disposition: form-data; name="large"; filename="large.bin"\r\n\r\n`;
  yield* chunks;
  yield `\r\n--${boundary}--\r\n`;
}

export async function* upload() {
  const boundary = "-".repeat(24) + "0123456789".repeat(2);
  yield measure("upload of bytes", (url) => post(url, "application/octet-stream", gibibyte()));
  yield measure("multipart upload", (url) =>
    post(url, `multipart/form-data; boundary=${boundary}`, asForm(boundary, gibibyte())),
  );
}
