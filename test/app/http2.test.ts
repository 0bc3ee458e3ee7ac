import { once } from "node:events";
import http2 from "node:http2";
import { setTimeout as sleep } from "node:timers/promises";
import { createApp, resource } from "pointsman";
import { describe, expect, onTestFinished, test } from "vitest";
import { listening } from "../support/hosts.ts";
import { withResolvers } from "../support/waiting.ts";

/** A client that reads nothing is sent this much. */
const WINDOW = 65_535;

const text = (handle) => ({ GET: { provides: ["text/plain"], handle } });

const PHASES = {
  "waits for a callback": text((ctx) => once(ctx.request.signal, "abort").then(String)),
  "waits for its client to read": text(async function* () {
    for (;;) yield "a".repeat(WINDOW);
  }),
  "has ended a stream that is not all sent": text(async function* () {
    yield "a".repeat(WINDOW - 1);
    yield "a".repeat(1000);
  }),
  "has ended a body that is not all sent": text(() => "a".repeat(3 * WINDOW)),
  "has read part of an upload": {
    POST: {
      async handle(ctx) {
        await once(ctx.request.stream(), "readable");
        if (!ctx.request.signal.aborted) await once(ctx.request.signal, "abort");
      },
    },
  },
};

describe.each(Object.entries(PHASES))("a request that %s", (_, definition) => {
  test.each([
    ["destroyed", (stream) => stream.destroy()],
    ["cancelled", (stream) => stream.close(http2.constants.NGHTTP2_CANCEL)],
  ])("ends, and frees its stream, when that is %s", async (_, leave) => {
    const ended = withResolvers();
    const server = http2.createServer();
    createApp({ "/": resource(definition) }, { onResponse: (ctx) => ended.resolve(ctx.route) }).attach(server);
    const session = http2.connect(await listening(server)).on("error", () => {});
    onTestFinished(() => session.destroy());
    const stream = session.request({ ":method": Object.keys(definition)[0] }).on("error", () => {});
    if (definition.POST) stream.write("a".repeat(WINDOW));
    const [served] = await once(server, "stream");
    const closed = new Promise((resolve) => served.once("close", resolve));
    await sleep(50);
    leave(stream);
    expect((await Promise.all([ended.promise, closed]))[0]).toBe("/");
  });
});
