import { existsSync, readdirSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { Readable, Transform } from "node:stream";
import { createApp, file, resource } from "pointsman";
import { afterEach, describe, expect, test, vi } from "vitest";
import { ENTRY_NAMES } from "../../src/resource/compile/entries.ts";
import { echoing, posting, rendering } from "../support/content.ts";
import { host } from "../support/hosts.ts";
import { serve } from "../support/http.ts";
import { scratch } from "../support/processes.ts";
import { DELETE, full, GET, never, OPTIONS, PATCH, POST, PUT, performing } from "../support/rules.ts";
import { eventually } from "../support/waiting.ts";

afterEach(() => vi.restoreAllMocks());

const revoked = Proxy.revocable({}, {});
revoked.revoke();
const ANYTHING = [
  undefined,
  null,
  "hush",
  Symbol("hush"),
  Object.create(null),
  revoked.proxy,
  new Proxy(new Error("hush"), { get: never }),
];

/** Functions that throw, or reject with, each of those. */
const THROWERS = ANYTHING.flatMap((thrown) => [
  () => {
    throw thrown;
  },
  () => Promise.reject(thrown),
]);

const schema = (validate) => ({ "~standard": { version: 1, vendor: "test", validate } });
const missing = { resourceExists: false, previouslyExisted: true };
const REACHED_BY = {
  options: [OPTIONS()],
  allowMissingPut: [PUT(), missing],
  previouslyExisted: [GET(), missing],
  movedPermanently: [GET(), missing],
  movedTemporarily: [GET(), missing],
  allowMissingPost: [POST(), missing],
  postAction: [POST()],
  patchTypesAccepted: [PATCH()],
  deleteResource: [DELETE()],
  deleteCompleted: [DELETE()],
  expires: [GET()],
  cacheControl: [GET()],
  multipleChoices: [GET()],
};

const PLACES = [
  ...[...ENTRY_NAMES, "lockKey", "transaction"].map((name) => {
    const [message, more] = REACHED_BY[name] ?? [PUT({ "if-match": "*" })];
    return [name, (thrower) => [{ ...full, ...more, [name]: thrower }], message];
  }),
  ["a renderer", (thrower) => [rendering(thrower)], GET()],
  ["an acceptor", (thrower) => [performing(thrower)], PUT()],
  ["a schema", (thrower) => [{ ...full, input: schema(thrower) }], PUT()],
  ["an output schema", (thrower) => [{ ...full, output: schema(thrower) }], GET()],
  ["toJSON", (thrower) => [rendering({ toJSON: () => thrower()?.catch(() => {}) && never() })], GET()],
  ["an encoder", (thrower) => [rendering([], {}, "a/b"), { codecs: { "a/b": { encode: thrower } } }], GET()],
  ["a CORS test", (thrower) => [{ cors: { origins: thrower } }], GET({ origin: "null" })],
  ["a stream", (thrower) => [rendering({ [Symbol.asyncIterator]: () => ({ next: thrower }) })], GET()],
];

describe("whatever is thrown or rejected with", () => {
  test.each(PLACES)(
    "by %s is a 500 that reveals nothing, is reported once, and holds no lock",
    async (_, place, message) => {
      for (const thrower of THROWERS) {
        const [definition, options] = place(thrower);
        const { send, errors } = await serve(definition, { ...options, limits: { lockQueue: 0 } });
        for (const count of [1, 2]) {
          expect((await send(message)).text).toBe(
            '{"type":"about:blank","title":"Internal Server Error","status":500}',
          );
          expect(errors.length).toBe(count);
        }
      }
    },
  );

  test("by a keyed write, its commit or its mapError is a 500 too, under a time limit", async () => {
    for (const thrower of THROWERS) {
      const commits = (_, run) => run().then(thrower);
      for (const definition of [performing(thrower), { ...full, transaction: commits }]) {
        const keyed = { ...definition, idempotency: true, mapError: thrower };
        const { send } = await serve(keyed, { limits: { callbacks: 60_000 } });
        expect((await send(PUT({ "idempotency-key": "k" }))).status).toBe(500);
      }
    }
  });

  test("by a decoder is 400", async () => {
    for (const decode of THROWERS) {
      const { send } = await serve(echoing(), { codecs: { "a/b": { decode } } });
      expect((await send(posting("a/b", "x"))).status).toBe(400);
    }
  });

  test.each(["onError", "onTrace", "onResponse", "renderProblem"])("by %s changes no status", async (listener) => {
    const printed = vi.spyOn(console, "error").mockImplementation(() => {});
    for (const thrower of THROWERS) {
      const { send, errors } = await serve(
        rendering((ctx) => ctx.query.body ?? never()),
        { [listener]: thrower },
      );
      expect([(await send()).status, (await send({ path: "/?body=a" })).status]).toEqual([500, 200]);
      await eventually(() => expect(errors.length + printed.mock.calls.length).toBeGreaterThan(1));
      printed.mockClear();
    }
  });

  test("by all of them at once still gets an answer", async () => {
    vi.spyOn(console, "error").mockImplementation(() => {});
    for (const thrower of THROWERS) {
      const definition = {
        forbidden: thrower,
        finishRequest: thrower,
        renderProblem: thrower,
        cors: { origins: thrower },
      };
      const { send } = await serve(definition, { onError: thrower, onTrace: thrower, onResponse: thrower });
      expect((await send(GET({ origin: "null" }))).json.status).toBe(500);
    }
  });
});

test.each([
  ["factory", never],
  ["transform", () => new Transform({ transform: (_chunk, _encoding, done) => done(new Error("no")) })],
])("a coding whose %s fails is 500, with no Content-Encoding", async (_, own) => {
  for (const body of ["a".repeat(2000), Readable.from(["a"])]) {
    const { send } = await serve(rendering(body, { encodingsProvided: { own } }, "text/plain"));
    const { json, headers } = await send(GET({ "accept-encoding": "own" }));
    expect([json.status, headers["content-encoding"]]).toEqual([500, undefined]);
  }
});

test("a stream that is never sent is closed", async () => {
  const streams = [];
  const stream = () => streams[streams.push(new Readable({ read() {} })) - 1];
  for (const definition of [
    rendering(stream, { finishRequest: never }),
    { forbidden: (ctx) => Boolean(Object.assign(ctx.response, { body: stream() })) },
  ]) {
    await (await serve(definition)).send();
  }
  await eventually(() => expect(streams.map(({ destroyed }) => destroyed)).toEqual([true, true]));
});

describe("the spool folder", () => {
  const upload = posting("image/png", Buffer.alloc(2 ** 22));

  test("being missing is 500 for a large file, and no matter to a small one", async () => {
    const spoolDir = join(scratch(), "none");
    const { send, errors } = await serve(
      echoing({}, ({ size }) => size),
      { spoolDir },
    );
    expect([(await send(upload)).status, (await send(posting("image/png", "a"))).status]).toEqual([500, 200]);
    expect([errors[0].code, existsSync(spoolDir)]).toEqual(["ENOENT", false]);
  });

  test("filling up is 500, and the part that was written is removed", async () => {
    const spoolDir = scratch();
    const handle = await open(import.meta.filename);
    await handle.close();
    const prototype = Object.getPrototypeOf(handle);
    const { appendFile } = prototype;
    const noSpace = Object.assign(new Error("no space left on device"), { code: "ENOSPC" });
    vi.spyOn(prototype, "appendFile").mockImplementationOnce(appendFile).mockRejectedValue(noSpace);
    const { send, errors } = await serve(echoing({}, never), { spoolDir });
    expect([(await send(upload)).status, errors]).toEqual([500, [noSpace]]);
    await eventually(() => expect(readdirSync(spoolDir)).toEqual([]));
  });
});

describe.each(["http", "http2", "fetch"])("on %s, a file that is being sent", (name) => {
  async function download(meddle) {
    const path = join(scratch(), "big");
    writeFileSync(path, Buffer.alloc(2 ** 25));
    const { body } = await (
      await host(name, createApp({ "/": resource(rendering(file(path))) }, { onError() {} }))
    ).open();
    meddle(path);
    return Buffer.concat(await body.toArray()).length;
  }

  test("arrives whole if it vanishes", async () => expect(await download(rmSync)).toBe(2 ** 25));
  test("is cut off if it shrinks", () => expect(download((path) => truncateSync(path, 9))).rejects.toThrow());
});
