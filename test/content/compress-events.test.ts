import { createHook } from "node:async_hooks";
import { once } from "node:events";
import http from "node:http";
import { Transform } from "node:stream";
import zlib from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CODINGS } from "../../src/content/response/compress.ts";
import { fuzzing, soup } from "../support/fuzzing.ts";
import { serve } from "../support/http.ts";

const { BROTLI_OPERATION_FLUSH, Z_SYNC_FLUSH } = zlib.constants;

const prose = fc.tuple(soup("data: ", "the time of ", '{"id":', "\n\n"), fc.constantFrom(0, 1, 9, 200, 9000));
const chunk = fc.oneof(
  prose.map(([text, times]) => Buffer.from(text.repeat(times))),
  fc.uint8Array({ maxLength: 300 }),
);

describe.each([
  ["gzip", zlib.gunzipSync, Z_SYNC_FLUSH],
  ["deflate", zlib.inflateSync, Z_SYNC_FLUSH],
  ["br", zlib.brotliDecompressSync, BROTLI_OPERATION_FLUSH],
])("events in %s", (name, decode, finishFlush) => {
  test("can each be decoded when they arrive, and make a whole stream", () =>
    fc.assert(
      fc.asyncProperty(fc.array(chunk, { maxLength: 6 }), async (chunks) => {
        const [given, sent] = [[], []];
        async function* source() {
          for (const each of chunks) {
            yield given[given.push(each) - 1];
            if (sent.length > 0)
              expect(decode(Buffer.concat(sent), { finishFlush }).equals(Buffer.concat(given))).toBe(true);
          }
        }
        for await (const bytes of CODINGS.get(name).events(source())) sent.push(bytes);
        expect(decode(Buffer.concat(sent)).equals(Buffer.concat(chunks))).toBe(true);
      }),
      fuzzing(60),
    ));

  test("are compressed, and an idle client has no compressor", async () => {
    const state = "the same words ".repeat(500);
    async function* handle(ctx) {
      yield state;
      await once(ctx.request.signal, "abort");
    }
    const { url } = await serve({ encodingsProvided: [name], GET: { provides: ["text/event-stream"], handle } });
    const compressors = [];
    const hook = createHook({ init: (_, type, __, handle) => type === "ZLIB" && compressors.push(handle) }).enable();
    const [res] = await once(http.get(url, { headers: { "accept-encoding": name } }), "response");
    const [bytes] = await once(
      res.on("error", () => {}),
      "data",
    );
    hook.disable();
    expect(bytes.length).toBeLessThan(500);
    expect(String(decode(bytes, { finishFlush }))).toBe(`data: "${state}"\n\n`);
    const owners = compressors.flatMap((one) => Object.getOwnPropertySymbols(one).map((key) => one[key]));
    expect(owners.filter((one) => one instanceof Transform).map((one) => one._handle)).toEqual([null]);
  });
});
