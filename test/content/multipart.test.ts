import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { createApp, resource } from "pointsman";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { echoing, FORM_DATA, field, multipartOf, posting, spelt } from "../support/content.ts";
import { serve } from "../support/http.ts";

const app = createApp({ "/": resource(echoing({}, spelt)) });

/** The answer to a body that comes in two chunks, which must be the same wherever it is cut. */
async function answerAtEveryCut(body, type = FORM_DATA) {
  const bytes = Buffer.from(body);
  const answers = new Set();
  for (let cut = 1; cut <= bytes.length; cut++) {
    const chunks = [bytes.subarray(0, cut), bytes.subarray(cut)];
    const pull = (controller) =>
      new Promise(setImmediate).then(() => (chunks.length ? controller.enqueue(chunks.shift()) : controller.close()));
    const init = { ...posting(type, new ReadableStream({ pull })), duplex: "half" };
    answers.add(await (await app.fetch("/", init)).text());
  }
  expect([...answers]).toHaveLength(1);
  return JSON.parse([...answers][0]);
}

const A = field("a");
const encoded = (name, text) => multipartOf([field("f", "f"), `Content-Transfer-Encoding: ${name}`, text]);
const file = (text) => ({ f: { name: "f", type: "text/plain", text } });

test.each([
  ["padding", `--edge \t\r\n${A}\r\n\r\n1\r\n--edge-- \r\n`, { a: "1" }],
  ["a preamble and an epilogue", `Hello\r\n${multipartOf([A, "1"])}--edge\r\n${A}\r\n\r\n2`, { a: "1" }],
  ["a part that ends with its headers", `--edge\r\n${A}\r\n\r\n${multipartOf([field("b"), "2"])}`, { a: "", b: "2" }],
  ["a folded header", multipartOf(['Content-Disposition: form-data;\r\n name="a"', "1"]), { a: "1" }],
  ["no parts", "--edge--", {}],
  ["base64", encoded("BASE64", "dGjD\r\nqSE=\r\n"), file("thé!")],
  ["quoted-printable", encoded("quoted-printable", "th=C3=\r\n=A9=3D"), file("thé=")],
  ["base64 in a field", multipartOf([A, "Content-Transfer-Encoding: base64", "dGVh"]), { a: "tea" }],
])("a body with %s is read", async (_, body, wanted) => {
  expect(await answerAtEveryCut(body)).toEqual([wanted]);
});

test("a part may be wholly empty", async () => {
  expect(
    await answerAtEveryCut("--edge\r\n\r\n--edge \r\n\r\ntea\r\n--edge--", "multipart/mixed; boundary=edge"),
  ).toEqual([
    [
      { headers: {}, body: "" },
      { headers: {}, body: "tea" },
    ],
  ]);
});

test.each([
  [400, /stray text/, multipartOf([A, "1\r\n--edgy\r\n--edges"])],
  [400, /no blank line/, `--edge\r\n${A}\r\n--edge--\r\n`],
  [400, /base64/, encoded("base64", "dA==dA==")],
  [400, /quoted-printable/, encoded("quoted-printable", "100=% sure")],
  [415, /x-uuencode/, encoded("x-uuencode", "a")],
])("%i %s", async (status, cause, body) => {
  expect(await answerAtEveryCut(body)).toMatchObject({ status, detail: expect.stringMatching(cause) });
});

test.each([
  [z.file().mime("text/csv"), "text/csv; charset=windows-1252", "text/csv"],
  [z.file().mime("audio/webm"), "audio/webm;codecs=opus", "audio/webm"],
  [z.file(), "text/csv; charset=UTF-8", "text/csv"],
  [z.file(), "text/csv; charset=windows-1252", "text/csv; charset=windows-1252"],
])("a file's type fits its schema whatever its parameters: %#", async (input, type, wanted) => {
  const { send } = await serve(echoing({ input }, (upload) => upload.type));
  expect((await send(posting(type, "1"))).json).toEqual([wanted]);
});

describe.each([1000, 2_000_000])("an upload of %i bytes is a standard File", (size) => {
  const bytes = randomBytes(size);
  async function read(look) {
    const { send, errors } = await serve(
      echoing({}, async (upload) => Buffer.from(await look(upload)).toString("hex")),
    );
    const { json } = await send(posting("image/png", bytes));
    expect(errors).toEqual([]);
    return Buffer.from(json[0], "hex");
  }
  async function inWorker(blob) {
    const code = `const { parentPort: port, workerData } = require("node:worker_threads");
      workerData.arrayBuffer().then((all) => port.postMessage(all));`;
    return (await once(new Worker(code, { eval: true, workerData: blob }), "message"))[0];
  }

  test("which can be cloned to a worker, whole or in part", async () => {
    expect((await read(inWorker)).equals(bytes)).toBe(true);
    expect(await read((upload) => inWorker(upload.slice(5).slice(-20, -10)))).toEqual(bytes.subarray(-20, -10));
  });

  test("whose stream is one of bytes", async () => {
    const start = async (upload) => (await upload.stream().getReader({ mode: "byob" }).read(new Uint8Array(9))).value;
    expect(await read(start)).toEqual(bytes.subarray(0, 9));
    expect((await read((upload) => new Response(upload.stream()).arrayBuffer())).equals(bytes)).toBe(true);
  });
});
