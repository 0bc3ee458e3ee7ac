import { once } from "node:events";
import { truncateSync, writeFileSync } from "node:fs";
import http2 from "node:http2";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { FORM_DATA, field, multipartOf } from "../support/content.ts";
import { connect, request } from "../support/http.ts";
import { scratch, startServer } from "../support/processes.ts";
import { eventually } from "../support/waiting.ts";

/** Starts the server under a small heap. `settles` waits until it holds no more than it did at first. */
async function start(stall = 600_000) {
  const download = join(scratch(), "big");
  writeFileSync(download, "");
  truncateSync(download, 2 ** 26);
  const env = { SPOOL: scratch(), DOWNLOAD: download, STALL: String(stall) };
  const server = await startServer("test/faults/server.ts", env, ["--max-old-space-size=256"]);
  const send = (message) => request(server.url, message);
  const census = async () => (await send({ path: "/census" })).json;
  const { descriptors: most, ...before } = await census();
  async function settles() {
    await eventually(async () => {
      const { descriptors, ...rest } = await census();
      expect(rest).toEqual(before);
      // The loader may still have had a socket open at first.
      expect(descriptors).toBeLessThanOrEqual(most);
    });
    expect((await send({ method: "PUT", path: "/upload", json: 1 })).status).toBe(204);
  }
  return { ...server, send, census, settles };
}

const get = (path, more = "") => `GET ${path} HTTP/1.1\r\nHost: a\r\n${more}\r\n`;
const put = (type, length, more = "") =>
  `PUT /upload HTTP/1.1\r\nHost: a\r\nContent-Type: ${type}\r\nContent-Length: ${length}\r\n${more}\r\n`;
const megabytes = (count) => "a".repeat(count * 2 ** 20);

const UPLOADS = [
  `${put("application/json", 99)}[1,`,
  put("image/png", 2 ** 22) + megabytes(2),
  put(FORM_DATA, 2 ** 22) + multipartOf([field("f", "f"), megabytes(2)]).subarray(0, -20),
  Buffer.concat([
    Buffer.from(put("image/png", 2 ** 20, "Content-Encoding: gzip\r\n")),
    gzipSync(megabytes(3)).subarray(0, -9),
  ]),
  put("image/png", 9, "Expect: 100-continue\r\n"),
];
const DOWNLOADS = [
  get("/stream"),
  get("/file"),
  get("/bytes"),
  get("/file", "Range: bytes=0-30000000,40000000-\r\n"),
  get("/file").repeat(20),
];

test.each(["destroy", "resetAndDestroy", "end"])("clients that %s at any point leave nothing behind", async (leave) => {
  const { url, census, settles } = await start();
  const queued = Array(20).fill(`${put("application/json", 1)}1`);
  const messages = [
    "",
    "GET /fi",
    "PUT /upload HTTP/1.1\r\nHo",
    ...UPLOADS,
    ...DOWNLOADS,
    get("/stream", "Accept-Encoding: gzip\r\n"),
    ...queued,
  ];
  const sockets = messages.map((message) => {
    const { socket } = connect(url);
    socket.pause().write(message);
    return socket;
  });
  await eventually(async () => expect(await census()).toMatchObject({ streams: 2, spooled: { length: 3 } }));
  for (const socket of sockets) socket[leave]().resume();
  await settles();
});

test("clients that stall are refused or cut off, and leave nothing behind", async () => {
  const { url, settles } = await start(300);
  const uploads = UPLOADS.map((message) => {
    const client = connect(url);
    client.socket.write(message);
    return client;
  });
  for (const message of DOWNLOADS) connect(url).socket.pause().write(message);
  await Promise.all(uploads.map(({ closed }) => closed));
  for (const { received } of uploads) expect(received()).toMatch(/HTTP\/1.1 408.*limits\.stall/s);
  await settles();
});

test("HTTP/2 streams that are reset at any point leave nothing behind", async () => {
  const { output, census, settles } = await start();
  const session = http2.connect(`http://127.0.0.1:${/h2=(\d+)/.exec(output())[1]}`);
  const cancel = new AbortController();
  const open = (headers) => session.request(headers, { signal: cancel.signal }).on("error", () => {});
  for (const path of ["/stream", "/file", "/bytes"]) open({ ":path": path });
  for (const type of ["image/png", "application/json"]) {
    open({ ":method": "PUT", ":path": "/upload", "content-type": type }).write(
      type === "image/png" ? megabytes(2) : "[",
    );
  }
  await eventually(async () => expect(await census()).toMatchObject({ streams: 1, spooled: { length: 1 } }));
  cancel.abort();
  await eventually(async () => expect(await census()).toMatchObject({ streams: 0, spooled: [] }));
  session.destroy();
  await settles();
});

test("input far past each limit is refused under a 256 MiB heap, and the client hears why", async () => {
  const { url, send, settles } = await start();
  const bomb = Buffer.concat(Array(400).fill(gzipSync(megabytes(2))));
  const FORM = "application/x-www-form-urlencoded";
  const cases = [
    ["body", "application/json", megabytes(20)],
    ["body", "application/json", megabytes(20), { "transfer-encoding": "chunked" }],
    ["body", "application/json", bomb, { "content-encoding": "gzip" }],
    ["body", FORM_DATA, multipartOf([field("a"), megabytes(8)])],
    ["upload", "image/png", bomb, { "content-encoding": "gzip" }],
    ["upload", FORM_DATA, multipartOf([field("f", "f"), megabytes(24)]), { "transfer-encoding": "chunked" }],
    ["parts", FORM_DATA, multipartOf(...Array(50_000).fill([field("f", "f"), "a"]))],
    ["parts", FORM, "a&".repeat(500_000)],
    ["depth", FORM, `a${"[a]".repeat(300_000)}=1`],
    ["depth", "application/json", "[".repeat(500_000) + "]".repeat(500_000)],
    ["depth", "application/xml", "<a>".repeat(300_000)],
  ];
  for (const [limit, type, body, headers] of cases) {
    const { json } = await send({
      method: "PUT",
      path: "/upload",
      headers: { "content-type": type, ...headers },
      body,
    });
    expect(json.detail, `${limit} ${type}`).toContain(`limits.${limit}`);
  }
  const { socket, received } = connect(url);
  socket.write(put("image/png", 2 ** 40));
  await once(socket, "close");
  expect(received()).toMatch(/^HTTP\/1.1 413/);
  await settles();
});
