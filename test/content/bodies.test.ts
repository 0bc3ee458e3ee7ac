import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import zlib from "node:zlib";
import fc from "fast-check";
import { createApp, etagFromBody, file, html, resource } from "pointsman";
import { describe, expect, test } from "vitest";
import { rendering } from "../support/content.ts";
import { fuzzing } from "../support/fuzzing.ts";
import { connect, serve } from "../support/http.ts";
import { scratch } from "../support/processes.ts";
import { GET, HEAD, never, PUT } from "../support/rules.ts";
import { eventually, withResolvers } from "../support/waiting.ts";

function onDisk(name, content) {
  const path = join(scratch(), name);
  writeFileSync(path, content);
  return path;
}

const words = ["th", Buffer.from("é")];

test.each([
  ["a string", () => "thé", "text/plain; charset=utf-8"],
  ["an html template", () => html`th${"é"}`, "text/html; charset=utf-8"],
  ["a Uint8Array", () => new Uint8Array(Buffer.from("_thé")).subarray(1), "application/octet-stream"],
  ["a Blob", () => new Blob(words, { type: "image/png" }), "image/png"],
  ["a file", () => file(onDisk("a.html", "thé")), "text/html; charset=utf-8"],
  ["a Node stream", () => Readable.from(words), "application/octet-stream"],
  ["a web stream", () => new Blob(words).stream(), "application/octet-stream"],
  [
    "an async iterable",
    () =>
      (async function* () {
        yield* words;
      })(),
    "application/octet-stream",
  ],
])("%s is a body, and may state its own type", async (_, make, type) => {
  const { send } = await serve(rendering(make()));
  expect(await send()).toMatchObject({ status: 200, text: "thé", headers: { "content-type": type } });
});

test("html keeps an escape that JavaScript does not know", () => {
  expect(String(html`${"a"}<style>q::before{content:"\201C"}</style>`)).toBe(
    'a<style>q::before{content:"\\201C"}</style>',
  );
});

test("html escapes text, and keeps nested markup", () => {
  expect(String(html`<p title="${`"'`}">${[html`<b>`, "<&>"]}${null}${false}${0}`)).toBe(
    '<p title="&quot;&#39;"><b>&lt;&amp;&gt;0',
  );
});

test.each([
  [{ attachment: true }, /^attachment; filename="?a\.txt"?$/],
  [{ name: "Résumé: 日本?.txt" }, /^inline; filename="Resume_ ___\.txt"; filename\*=/],
  [{ name: "../x/thé\r\n\uD800.txt" }, /^inline; filename=the_\.txt; filename\*=UTF-8''th%C3%A9%EF%BF%BD\.txt$/],
])("a download's name is safe with %j", async (options, disposition) => {
  const { send } = await serve(rendering(file(onDisk("a.txt", ""), options)));
  expect((await send()).headers["content-disposition"]).toMatch(disposition);
});

test("a file that is not there is 404, with no path in the problem", async () => {
  const { send, errors } = await serve(rendering(file(join(scratch(), "none"))));
  expect(await send()).toMatchObject({ status: 404, text: expect.not.stringContaining("none") });
  expect(errors).toEqual([]);
});

test.each([
  ["a plain Uint8Array", () => new Uint8Array(9)],
  ["a file", () => file(onDisk("a", "123456789"))],
])("etagFromBody gives %s a strong tag, which If-Range takes", async (_, make) => {
  const { send } = await serve(rendering(make(), { generateETag: etagFromBody }));
  const { etag } = (await send()).headers;
  expect((await send(GET({ range: "bytes=0-0", "if-range": etag }))).status).toBe(206);
});

test("any ranges give the bytes that a naive slice gives", async () => {
  const whole = Buffer.from("abcdefghijklmnopqrstuvwxyz");
  const bodies = { bytes: whole, blob: new Blob([whole]), file: file(onDisk("a", whole)) };
  const app = createApp({ "/:kind": resource(rendering((ctx) => bodies[ctx.params.kind])) });
  const end = fc.option(fc.nat(40), { freq: 4 });
  const spec = fc
    .tuple(end, end)
    .filter(([first, last]) => (first === null ? last !== null : last === null || last >= first));
  const asks = (index, [first, last]) =>
    first === null ? index >= whole.length - last : index >= first && index <= (last ?? 99);

  const slicesRight = async (kind, specs) => {
    const range = `bytes=${specs.map(([first, last]) => `${first ?? ""}-${last ?? ""}`).join(", ")},`;
    const response = await app.fetch(`/${kind}`, { headers: { range } });
    const wanted = [...whole.keys()].filter((index) => specs.some((each) => asks(index, each)));
    const text = await response.text();
    expect(response.status).toBe(wanted.length === 0 ? 416 : 206);
    expect(Number(response.headers.get("content-length"))).toBe(Buffer.byteLength(text));
    const single = response.headers.get("content-range");
    const parts = [...(single ? `${single}\r\n\r\n${text}` : text).matchAll(/bytes (\d+)-(\d+)\/26\r\n\r\n([a-z]+)/g)];
    for (const [, first, last, letters] of parts) expect(letters).toBe(whole.toString("latin1", +first, +last + 1));
    expect(parts.flatMap((part) => [...part[3]]).sort()).toEqual(
      wanted.map((index) => String.fromCharCode(whole[index])),
    );
  };
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...Object.keys(bodies)),
      fc.array(spec, { minLength: 1, maxLength: 4 }),
      slicesRight,
    ),
    fuzzing(300),
  );
});

test.each([
  "lines=0-1",
  "bytes=5-1",
  "bytes=a-b",
  `bytes=${Array.from({ length: 17 }, (_, n) => `${2 * n}-${2 * n}`)}`,
])("Range: %s gets the whole body", async (range) => {
  const { send } = await serve(rendering(Buffer.alloc(50)));
  expect(await send(GET({ range }))).toMatchObject({ status: 200, headers: { "content-length": "50" } });
});

describe("compression", () => {
  const INFLATE = { br: zlib.brotliDecompressSync, gzip: zlib.gunzipSync, deflate: zlib.inflateSync };
  const offered = { encodingsProvided: Object.keys(INFLATE), generateETag: 1 };

  test.each(Object.keys(INFLATE))("%s serves small, large and stored bodies", async (coding) => {
    for (const text of ["tea ".repeat(500), randomBytes(300_000).toString("hex")]) {
      for (const body of [text, file(onDisk("a.txt", text))]) {
        const { send } = await serve(rendering(body, offered));
        const { headers, bytes } = await send(GET({ "accept-encoding": coding }));
        expect(String(INFLATE[coding](bytes))).toBe(text);
        expect(headers).toMatchObject({ "content-encoding": coding, etag: `"1~${coding}"` });
      }
    }
  });

  test("HEAD names the coding, and leaves out a length that it cannot know", async () => {
    const { headers } = await (await serve(rendering("a".repeat(2000), offered))).send(
      HEAD({ "accept-encoding": "br" }),
    );
    expect([headers["content-encoding"], headers["content-length"]]).toEqual(["br", undefined]);
  });

  test("a picture goes out as it is, and its download can still resume", async () => {
    const { send } = await serve(rendering(new Blob([Buffer.alloc(2000)], { type: "image/png" }), offered));
    const { headers } = await send(GET({ "accept-encoding": "gzip" }));
    expect(headers["content-encoding"]).toBeUndefined();
    expect((await send(GET({ "accept-encoding": "gzip", range: "bytes=9-", "if-range": headers.etag }))).status).toBe(
      206,
    );
  });

  test("a compressed download is not resumed with identity bytes", async () => {
    const { send } = await serve(rendering(Buffer.alloc(2000), offered, "text/plain"));
    expect((await send(GET({ range: "bytes=9-", "if-range": '"1~gzip"' }))).status).toBe(200);
  });

  test.each([
    ["identity", [], () => new PassThrough()],
    ["gzip", ["gzip"], zlib.createGunzip],
    ["br", ["br"], zlib.createBrotliDecompress],
    ["own", { own: zlib.createGzip }, zlib.createGunzip],
  ])(
    "each event of a stream arrives before the next is made, under %s",
    async (coding, encodingsProvided, inflater) => {
      const heard = withResolvers();
      async function* events() {
        yield "data: 1\n\n";
        await heard.promise;
        yield "data: 2\n\n";
      }
      const { url } = await serve(rendering(events, { encodingsProvided }, "text/event-stream"));
      const [res] = await once(http.get(url, { headers: { "accept-encoding": coding }, agent: false }), "response");
      const chunks = [];
      for await (const chunk of res.pipe(inflater())) heard.resolve(chunks.push(String(chunk)));
      expect(chunks).toEqual(["data: 1\n\n", "data: 2\n\n"]);
    },
  );
});

describe("a stream", () => {
  test("is read no faster than the client reads, and is closed when it leaves", async () => {
    let [made, closed] = [0, false];
    async function* flood() {
      try {
        for (; made < 5000; made++) yield Buffer.alloc(2 ** 16);
      } finally {
        closed = true;
      }
    }
    const { url, errors } = await serve(rendering(flood));
    const { socket } = connect(url);
    socket.pause().write("GET / HTTP/1.1\r\nHost: a\r\n\r\n");
    await eventually(async () => expect(made).toBe(await sleep(50).then(() => made || -1)));
    expect([made < 1000, closed]).toEqual([true, false]);
    socket.destroy();
    await eventually(() => expect(closed).toBe(true));
    expect(errors).toEqual([]);
  });

  test("that never waits leaves turns for other work", async () => {
    let isDue = false;
    async function* spinning() {
      setImmediate(() => {
        isDue = true;
      });
      for (let count = 0; count < 100_000 && !isDue; count++) yield "";
      yield String(isDue);
    }
    expect((await (await serve(rendering(spinning))).send()).text).toBe("true");
  });

  test("is closed unread by HEAD", async () => {
    const stream = new Readable({ read: never });
    const { send } = await serve(rendering(stream));
    expect((await send(HEAD())).status).toBe(200);
    await eventually(() => expect(stream.destroyed).toBe(true));
  });

  test("that fails at once is 500", async () => {
    const { send, errors } = await serve(rendering(() => new Readable({ read: never })));
    expect([(await send()).json.status, errors.length]).toEqual([500, 1]);
  });

  test.each([
    [4, true],
    [3, false],
    [5, false],
  ])("of 4 bytes with a Content-Length of %i looks whole: %s", async (length, isWhole) => {
    const { send } = await serve(
      rendering((ctx) => ctx.response.headers.set("content-length", length) ?? Readable.from(["ab", "cd"])),
    );
    const answer = await send().catch(() => "cut");
    expect(answer).toEqual(
      isWhole
        ? expect.objectContaining({ text: "abcd", headers: expect.objectContaining({ "content-length": "4" }) })
        : "cut",
    );
  });
});

test("a body that is rendered only to check a write's tag is not sent", async () => {
  const { send } = await serve({
    allowedMethods: ["GET", "PUT"],
    generateETag: etagFromBody,
    contentTypesProvided: { "text/plain": (ctx) => void Object.assign(ctx.response, { body: "old" }) },
    contentTypesAccepted: { "application/json": () => {} },
  });
  expect(await send(PUT({ "if-match": (await send()).headers.etag }))).toMatchObject({ status: 204, text: "" });
});
