import type { Readable } from "node:stream";
import { appendChunk } from "../../base/bytes.ts";
import type { Cleanup } from "../../base/cleanup.ts";
import { ignore } from "../../base/eventual.ts";
import { startTimer } from "../../base/timers.ts";
import type { Inbound, WebReader } from "../../http/inbound.ts";
import { type Limits, tooLarge } from "../../http/limits.ts";
import { because, CutShort, HttpProblem } from "../../http/problems.ts";

const EVENTS = ["readable", "end", "close", "error"];

function cutOff(): HttpProblem {
  return new CutShort(400, "The request body ended before it was complete.");
}

function stalled({ stall }: Limits): HttpProblem {
  const detail = `No more of the request body came for the ${stall} ms that limits.stall allows.`;
  return because("limits.stall", new HttpProblem(408, detail));
}

/** Waits on a request's stream, for no longer than the client may stall, nor past the end of the response. */
class Watch {
  readonly #source: Readable;
  readonly #limits: Limits;
  #wake: () => void = ignore;
  readonly #listener = (): void => this.#wake();
  stopped = false;

  constructor(source: Readable, limits: Limits, cleanup: Cleanup) {
    this.#source = source;
    this.#limits = limits;
    for (const event of EVENTS) source.on(event, this.#listener);
    cleanup.add(() => this.stop());
  }

  change(): Promise<void> {
    return new Promise((resolve, reject) => {
      const timer = startTimer(() => reject(stalled(this.#limits)), this.#limits.stall);
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  stop(): void {
    if (this.stopped) return;
    this.stopped = true;
    for (const event of EVENTS) this.#source.off(event, this.#listener);
    this.#wake();
  }
}

/** The content as it arrives. Stopping early leaves the connection open, so that the client can still get its answer. */
export async function* readChunks(inbound: Inbound, limits: Limits, cleanup: Cleanup): AsyncGenerator<Buffer> {
  if (inbound.length === 0 || inbound.drained) return;
  const source = inbound.open();
  const watch = new Watch(source, limits, cleanup);
  let size = 0;
  try {
    while (!source.readableEnded) {
      if (watch.stopped) throw cutOff();
      const chunk: Buffer | null = source.read();
      if (chunk !== null) {
        size += chunk.length;
        yield chunk;
      } else if (source.destroyed) throw cutOff();
      else await watch.change();
    }
  } finally {
    watch.stop();
  }
  // HTTP/2 ends the stream of a request that was reset as if it were whole.
  if (inbound.length === undefined ? inbound.gone : size < inbound.length) throw cutOff();
  inbound.drained = true;
}

/** Whether content of no declared length turns out to be none. Takes no byte of it. */
export async function turnsOutEmpty(inbound: Inbound, limits: Limits, cleanup: Cleanup): Promise<boolean> {
  const source = inbound.open();
  const watch = new Watch(source, limits, cleanup);
  try {
    if (source.readableLength === 0 && !source.destroyed) await watch.change();
  } finally {
    watch.stop();
  }
  if (inbound.gone || source.errored) throw cutOff();
  inbound.drained = source.readableLength === 0;
  return inbound.drained;
}

/** All of the content, if it has come already: a small body is usually in the packet that brought its headers. */
export function takeArrived(inbound: Inbound): Buffer | undefined {
  const source = inbound.open();
  if (source.readableLength !== inbound.length) return undefined;
  const bytes: Buffer | null = source.read();
  if (bytes === null) return undefined;
  inbound.drained = true;
  source.resume();
  return bytes;
}

/** Most bodies have come by then, and need nobody to listen for their client's leaving, which is slow to set up. */
const PROMPT_MS = 10;

/** All of a Fetch host's request body, within `limits.body`. */
export async function readWeb(reader: WebReader, inbound: Inbound, limits: Limits): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  let isLate = false;
  let isStalled = false;
  const cancel = (): unknown => reader.cancel().catch(ignore);
  function giveUp(): void {
    isStalled = true;
    cancel();
  }
  let timer = setTimeout(() => {
    isLate = true;
    timer = startTimer(giveUp, limits.stall);
    inbound.whenGone(cancel);
  }, PROMPT_MS);
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      size += next.value.length;
      if (size > limits.body) break;
      appendChunk(chunks, next.value);
      if (!isLate) continue;
      clearTimeout(timer);
      timer = startTimer(giveUp, limits.stall);
    }
  } catch {
    throw cutOff();
  } finally {
    clearTimeout(timer);
  }
  if (size > limits.body) throw tooLarge(limits, "body");
  // A stream that has been cancelled ends as if it were whole.
  if (isStalled) throw stalled(limits);
  if (inbound.gone || size < (inbound.length ?? 0)) throw cutOff();
  inbound.drained = true;
  const [first] = chunks;
  return first?.length === size ? Buffer.from(first.buffer, first.byteOffset, size) : Buffer.concat(chunks);
}
