// Content that nobody read. Closing on it at once would reset the connection, and the client would lose its answer.
import { ignore } from "../../base/eventual.ts";
import type { NodeInbound } from "./inbound.ts";

const MOST_BYTES = 32 * 2 ** 20;
const IDLE_MS = 2000;
const MOST_MS = 10_000;

export function hasUnreadContent(inbound: NodeInbound): boolean {
  return inbound.length !== 0 && !inbound.drained && !inbound.raw.complete;
}

/** Whether we would rather close the connection than wait for the rest. */
export function isWorthClosing(inbound: NodeInbound, status: number): boolean {
  const { length, waiting } = inbound;
  // A request that a callback has destroyed can no longer be read to its end.
  return (
    waiting || inbound.raw.destroyed || status === 408 || (length === undefined ? status === 413 : length > MOST_BYTES)
  );
}

/** Throws the content away as it comes, and then calls `done`. Past the bounds, it hangs up. */
function linger(inbound: NodeInbound, done: () => void): void {
  const { raw, stream } = inbound;
  const line = stream ?? inbound.socket;
  let room = MOST_BYTES;

  function stop(): void {
    clearTimeout(idle);
    clearTimeout(total);
    raw.off("data", count).off("end", stop);
    line.off("close", stop);
    done();
  }
  function giveUp(): void {
    stop();
    inbound.hangUp();
  }
  function count(chunk: Buffer): void {
    idle.refresh();
    room -= chunk.length;
    if (room < 0) giveUp();
  }

  const idle = setTimeout(giveUp, IDLE_MS);
  const total = setTimeout(giveUp, MOST_MS);
  line.once("close", stop);
  raw.on("data", count).once("end", stop).resume();
  // Node throws away, unseen and without bound, the content of a request that has never been read from.
  raw.read(0);
}

/**
 * Ends a response whose bytes have all been written. In HTTP/1 that may close the socket, so it waits until the content
 * is out of the way, unless the client cannot tell the end of a body that is not `sized` and has nothing to lose.
 */
export function endAmidContent(inbound: NodeInbound, sized: boolean): void {
  const { res } = inbound;
  if (inbound.stream !== undefined || (!sized && (res.shouldKeepAlive || inbound.waiting))) {
    res.end();
    linger(inbound, ignore);
    return;
  }
  // Half a close tells the client to stop sending, and loses nothing.
  const closing = res.shouldKeepAlive || !sized ? undefined : res.socket?.end();
  linger(inbound, () => {
    res.end();
    closing?.destroySoon();
  });
}
