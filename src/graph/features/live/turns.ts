import { setImmediate } from "node:timers/promises";

/** Well under a pool of ten connections. */
const AT_ONCE = 4;

/** How long watchers may keep the event loop from other requests. */
const SLICE_MS = 3;

/** Lets a few watchers walk at a time. Each waits in its own async context, as Workers needs it to. */
export class Turns {
  #free = AT_ONCE;
  #queue: (() => void)[] = [];
  #head = 0;
  #sliceEnds = 0;

  async take(): Promise<void> {
    if (this.#free > 0) this.#free--;
    else await new Promise<void>((resolve) => this.#queue.push(resolve));
    if (performance.now() < this.#sliceEnds) return;
    const ended = this.#sliceEnds;
    await setImmediate();
    // Of those that wait for the same round of the event loop, only the first begins a slice.
    if (this.#sliceEnds === ended) this.#sliceEnds = performance.now() + SLICE_MS;
  }

  give(): void {
    const next = this.#queue[this.#head];
    if (next === undefined) {
      this.#free++;
      return;
    }
    // `shift` would move all the rest each time.
    if (2 * ++this.#head > this.#queue.length) {
      this.#queue = this.#queue.slice(this.#head);
      this.#head = 0;
    }
    next();
  }
}
