import { randomBytes } from "node:crypto";
import { readdirSync } from "node:fs";
import fc from "fast-check";
import { createApp, multipart, ok, postProcess, resource } from "pointsman";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { echoing, FORM_DATA, field, multipartOf, posting, rendering, spelt } from "../support/content.ts";
import { fuzzing } from "../support/fuzzing.ts";
import { connect, serve } from "../support/http.ts";
import { scratch } from "../support/processes.ts";
import { never } from "../support/rules.ts";
import { eventually } from "../support/waiting.ts";

const JSON_PART = "Content-Type: application/json";
const Photo = z.object({ meta: z.object({ width: z.number() }), photo: z.file() });
const photo = [field("photo", "thé.png"), "Content-Type: image/png", "PNG"];

async function upload(more, type, body, headers) {
  const { send } = await serve(echoing(more, spelt));
  return (await send(posting(type, body, headers))).json;
}

test.each([
  ["a JSON field", [field("meta"), JSON_PART, '{"width":2}']],
  ["a JSON file", [field("meta", "blob"), JSON_PART, '{"width":2}']],
  ["a plain field that holds JSON", [field("meta"), '{"width":2}']],
  ["nested fields", [field("meta[width]"), "2"]],
])("a file's metadata may be %s", async (_, meta) => {
  expect(await upload({ input: Photo }, FORM_DATA, multipartOf(meta, photo))).toEqual([
    { meta: { width: 2 }, photo: { name: "thé.png", type: "image/png", text: "PNG" } },
  ]);
});

test("a JSON file stays a file where the schema asks for one", async () => {
  const [{ photo }] = await upload(
    { input: Photo.partial() },
    FORM_DATA,
    multipartOf([field("photo", "a.json"), JSON_PART, "{"]),
  );
  expect(photo.text).toBe("{");
});

test.each(["../../a.txt", "C:\\Users\\me\\a.txt"])("the name %s loses its directories", async (name) => {
  expect((await upload({}, FORM_DATA, multipartOf([field("f", name), "x"])))[0].f.name).toBe("a.txt");
});

test("an empty file input is left out, and a field is read in its charset", async () => {
  const latin = [field("b"), "Content-Type: text/plain; charset=iso-8859-1", Buffer.from([0xe9])];
  const empty = [field("a", ""), "Content-Type: application/octet-stream", ""];
  expect(await upload({}, FORM_DATA, multipartOf(empty, latin))).toEqual([{ b: "é" }]);
});

test("a byte-order mark does not hide the first part", async () => {
  expect(await upload({}, FORM_DATA, `\uFEFF${multipartOf([field("a"), "1"])}`)).toEqual([{ a: "1" }]);
});

test("a raw upload takes its name from Content-Disposition", async () => {
  const headers = { "content-disposition": "attachment; filename*=UTF-8''dir%2Fth%C3%A9.png" };
  expect(await upload({}, "image/png", "PNG", headers)).toEqual([{ name: "thé.png", type: "image/png", text: "PNG" }]);
});

test("multipart/mixed is a list of parts with their headers, which may be none", async () => {
  expect(
    await upload({}, "multipart/mixed; boundary=edge", multipartOf([JSON_PART, "Content-ID: <a>", "[1]"], ["tea"])),
  ).toEqual([
    [
      { headers: { "content-type": "application/json", "content-id": "<a>" }, body: [1] },
      { headers: {}, body: "tea" },
    ],
  ]);
});

test("multipart that we send is multipart that we read", async () => {
  const parts = [
    { body: { a: 1 } },
    { headers: { "Content-ID": "<b>" }, body: new File(["PNG"], "b.png", { type: "image/png" }) },
  ];
  const { headers, bytes } = await (await serve(rendering(multipart(parts)))).send();
  expect((await upload({}, headers["content-type"], bytes))[0]).toMatchObject([
    { body: { a: 1 } },
    { headers: { "content-id": "<b>" }, body: { name: "b.png", text: "PNG" } },
  ]);
});

describe("with limits", () => {
  const limits = { body: 10, upload: 20, parts: 2 };
  const file = (size) => [field("f", "f"), "Content-Type: image/png", "a".repeat(size)];
  test.each([
    [413, /limits\.upload/, multipartOf(file(10), file(11))],
    [413, /limits\.body/, multipartOf([field("a"), "a".repeat(11)])],
    [413, /limits\.parts/, multipartOf(file(1), file(1), file(1))],
    [415, /charset/, multipartOf([field("a"), "Content-Type: text/plain; charset=x", "a"])],
    [400, /not valid in the charset/, multipartOf([field("a"), Buffer.from([0xe9])])],
    [400, /no name/, multipartOf(["a"])],
    [400, /malformed/, multipartOf(file(5)).subarray(0, -12)],
    [400, /malformed/, String(multipartOf(file(5))).replaceAll("\r", "")],
  ])("%i %s", async (status, detail, body) => {
    expect(await upload({ limits }, FORM_DATA, body)).toMatchObject({ status, detail: expect.stringMatching(detail) });
  });

  test("content exactly at each is whole", async () => {
    const [{ a, f }] = await upload({ limits }, FORM_DATA, multipartOf(file(20), [field("a"), "a".repeat(10)]));
    expect([a.length, f.text.length]).toEqual([10, 20]);
  });
});

test("multipart reads the same wherever it is split", async () => {
  const app = createApp({ "/": resource(echoing({}, spelt)) });
  const content = fc
    .string({ unit: fc.constantFrom("\r\n", "\r", "-", "--", "edg", "é", "a"), maxLength: 12 })
    // No part may hold a line that starts with the boundary (RFC 2046 §5.1.1).
    .filter((text) => !/(^|\r\n)--edge/.test(text));
  const readsWhole = async (a, b, cuts) => {
    const bytes = multipartOf([field("a"), a], [field("b", "b"), "Content-Type: image/png", b]);
    const ends = [0, ...cuts.map((cut) => cut % bytes.length).sort((x, y) => x - y), bytes.length];
    const chunks = ends.slice(1).map((end, index) => bytes.subarray(ends[index], end));
    const pull = (controller) =>
      new Promise(setImmediate).then(() => (chunks.length ? controller.enqueue(chunks.shift()) : controller.close()));
    const init = { ...posting(FORM_DATA, new ReadableStream({ pull })), duplex: "half" };
    expect(await (await app.fetch("/", init)).json()).toEqual([{ a, b: { name: "b", type: "image/png", text: b } }]);
  };
  for (let cut = 0; cut < 200; cut++) await readsWhole("\r\n--edg", "é\r\n-", [cut]);
  await fc.assert(fc.asyncProperty(content, content, fc.array(fc.nat(), { maxLength: 8 }), readsWhole), fuzzing(200));
});

describe("a large file spools to disk, and is gone after", () => {
  const big = randomBytes(2 ** 21);
  const body = multipartOf([field("f", "f"), "Content-Type: image/png", big]);

  test.each([
    ["success", 200, {}],
    ["a refusal", 409, { isConflict: true }],
    ["a failed schema", 422, { input: Photo }],
    ["an exception", 500, { contentTypesAccepted: { "*/*": never } }],
    ["too much", 413, { limits: { upload: 2 ** 21 - 1 } }],
  ])("%s", async (_, status, more) => {
    const spoolDir = scratch();
    const look = async ({ f }) => [readdirSync(spoolDir).length, big.equals(Buffer.from(await f.arrayBuffer()))];
    const { send } = await serve(echoing(more, look), { spoolDir });
    const answer = await send(posting(FORM_DATA, body));
    expect(answer.json).toMatchObject(status === 200 ? [[1, true]] : { status });
    await eventually(() => expect(readdirSync(spoolDir)).toEqual([]));
  });

  test("a dropped client", async () => {
    const spoolDir = scratch();
    const { url, errors } = await serve(echoing({}, never), { spoolDir });
    const { socket } = connect(url);
    socket.write(`POST / HTTP/1.1\r\nHost: a\r\nContent-Type: ${FORM_DATA}\r\nContent-Length: ${body.length}\r\n\r\n`);
    socket.write(body.subarray(0, -1000));
    await eventually(() => expect(readdirSync(spoolDir)).toHaveLength(1));
    socket.destroy();
    await eventually(() => expect(readdirSync(spoolDir)).toEqual([]));
    expect(errors).toEqual([]);
  });

  test("but not before a reply that is made of it has been sent", async () => {
    const { send } = await serve(
      { allowedMethods: ["POST"], contentTypesAccepted: { "image/*": (ctx) => ok(ctx.input) } },
      { spoolDir: scratch() },
    );
    expect((await send(posting("image/png", big))).bytes.equals(big)).toBe(true);
  });
});

test("with no table, content can be streamed straight back", async () => {
  const big = randomBytes(2 ** 21);
  const { send } = await serve({
    allowedMethods: ["POST"],
    postAction: postProcess((ctx) => ok(ctx.request.stream())),
  });
  expect((await send(posting("video/mp4", big))).bytes.equals(big)).toBe(true);
});

test("an upload that was kept past its response says why it cannot be sent", async () => {
  const spoolDir = scratch();
  let kept: File;
  const { send, errors } = await serve(
    {
      allowedMethods: ["GET", "POST"],
      contentTypesAccepted: { "image/png": ({ input }) => (kept = input) },
      contentTypesProvided: { "image/png": () => kept },
    },
    { spoolDir },
  );
  expect((await send(posting("image/png", Buffer.alloc(2 ** 21)))).status).toBe(204);
  await eventually(() => expect(readdirSync(spoolDir)).toEqual([]));
  expect((await send()).status).toBe(500);
  expect(errors[0].message).toMatch(/removed when its own response ends/);
});
