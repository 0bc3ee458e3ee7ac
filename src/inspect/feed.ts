// Sends traces as they arrive, one line of JSON each. It is a stream, since polling would flood the app's logs.
import { setTimeout as sleep } from "node:timers/promises";
import { type Context, werrorWith } from "../index.ts";
import type { Narrator } from "./account.ts";
import type { Ring } from "./ring.ts";

/** Traces are sent in batches, so even a busy app sends a viewer at most `capacity` traces per tick. */
const TICK_MS = 200;

/** Shorter than a proxy's usual timeout. The page then reconnects, so its credentials are checked again. */
const LIFE_MS = 50_000;

function cursorOf({ request }: Context): number {
  const after = new URLSearchParams(request.queryString).get("after") ?? "0";
  if (/^\d+$/.test(after) && Number.isSafeInteger(Number(after))) return Number(after);
  return werrorWith(400, "after must be the id of a trace.");
}

/**
 * A server that is closing waits for every response, so the feed ends as soon as its server stops listening. Where no
 * server can be seen, as under `app.fetch`, it ends after the traces that are there, and the page polls.
 */
export function feed(ctx: Context, ring: Ring, narrator: Narrator): AsyncIterable<string> {
  const { raw, signal } = ctx.request;
  const server = (raw as { socket?: { server?: { listening?: boolean } } }).socket?.server;
  const until = performance.now() + LIFE_MS;
  let cursor = cursorOf(ctx);

  // Node's own `close` would wait for a connection that is kept alive.
  if (server !== undefined) ctx.response.headers.set("connection", "close");
  // Otherwise nginx would buffer the lines.
  ctx.response.headers.set("x-accel-buffering", "no");

  function news(): string {
    const fresh = ring.after(cursor);
    cursor = fresh.at(-1)?.id ?? cursor;
    return fresh.map(({ id, time, trace }) => `${JSON.stringify({ id, time, ...narrator.account(trace) })}\n`).join("");
  }

  async function* lines(): AsyncIterable<string> {
    // The response headers are not sent until there is a first chunk.
    yield news() || "\n";
    while (server?.listening && !signal.aborted && performance.now() < until) {
      await sleep(TICK_MS);
      const text = news();
      if (text !== "") yield text;
    }
  }

  return lines();
}
