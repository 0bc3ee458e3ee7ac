// Streamed responses, and how they end.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { GET, POST } from "../support/rules.ts";
import { eventually } from "../support/waiting.ts";

const SENT = expect.stringMatching(/^sent 200 \d+$/);
const FAILURE = ["callback", "chunk", "error: This callback must not be asked.", "sent 200 1"];

export function streamTests(serve, { streams, noticesLate }) {
  test("a stream that fails never looks whole", async () => {
    const { send, noted } = await serve();
    if (streams) await expect(send("/failing")).rejects.toThrow();
    else expect((await send("/failing")).status).toBe(502);
    await noted(...FAILURE);
  });

  test("an async context that around enters reaches callbacks, chunks, onError and onResponse", async () => {
    const { send, noted } = await serve({ isWrapped: true });
    await send("/failing").catch(() => {});
    await noted(...FAILURE.map((text) => `${text} in /failing!`));
  });

  test("the signal stays quiet after a whole response", async () => {
    const { send, noted } = await serve();
    await send("/signal", POST());
    await send("/signal", POST());
    await noted("sent 200 6", "sent 200 6");
  });

  test.each([
    ["text/event-stream", 'id: 8\ndata: {"n":8}\n\n', 'id: 9\ndata: {"n":9}\n\n'],
    ["application/x-ndjson", '{"n":8}\n', '{"n":9}\n'],
  ])(`items of %s arrive ${streams ? "one by one" : "together, at the end"}`, async (accept, first, second) => {
    const { open, release, noted } = await serve();
    let text = "";
    const ended = open("/items", GET({ accept, "last-event-id": "7" })).then(async ({ body }) => {
      for await (const chunk of body) text += chunk;
    });
    await noted("waiting");
    if (!streams) await sleep(100);
    await eventually(() => expect(text).toBe(streams ? first : ""));
    await release();
    await ended;
    expect(text).toBe(first + second);
  });

  test.each([
    ["gzip", gunzipSync],
    ["br", brotliDecompressSync],
  ])("events in %s make a whole stream", async (coding, decode) => {
    const { send, release, noted } = await serve();
    const answer = send(
      "/items",
      GET({ accept: "text/event-stream", "accept-encoding": coding, "last-event-id": "7" }),
    );
    await noted("waiting");
    await release();
    expect(String(decode((await answer).bytes))).toBe('id: 8\ndata: {"n":8}\n\nid: 9\ndata: {"n":9}\n\n');
  });

  if (streams) leavingTests(serve, noticesLate);
}

/** Longer than a Fetch host has to cancel a stream, after which the stream fails. */
const AFTERMATH_MS = 300;

function leavingTests(serve, noticesLate) {
  test("a client that leaves closes the stream and aborts the signal, and is no error", async () => {
    const { open, noted, release, printed } = await serve();
    const { body, leave } = await open("/idle");
    await once(body, "data");
    leave();
    // workerd notices only when it next writes.
    if (noticesLate) await release();
    await noted("aborted", "closed", SENT);
    expect(await printed(AFTERMATH_MS)).toBe("");
  });

  test("a client that leaves runs a generator's finally, and is no error", async () => {
    const { open, noted, printed } = await serve();
    const { body, leave } = await open("/ticks");
    await once(body, "data");
    leave();
    await noted("finally", SENT);
    expect(await printed(AFTERMATH_MS)).toBe("");
  });

  test("a client that leaves before the head has its stream closed too, and is no error", async () => {
    const { open, notes, noted, release, printed } = await serve();
    const leaving = new AbortController();
    const left = open("/late", { signal: leaving.signal })
      .then(({ body }) => body.toArray())
      .catch(() => {});
    await noted("waiting");
    leaving.abort();
    await sleep(100);
    await release();
    await left;
    await eventually(async () => expect(await notes()).toEqual(expect.arrayContaining(["closed", SENT])));
    expect(await printed(AFTERMATH_MS)).toBe("");
  });

  test("a client that stops reading is cut off after limits.stall", async () => {
    const { open, noted } = await serve();
    const { body } = await open("/endless");
    const failed = once(body, "error");
    await noted("finally", SENT);
    body.resume();
    await failed;
  });
}
