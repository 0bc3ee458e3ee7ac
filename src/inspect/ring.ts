import type { Trace } from "../index.ts";

export interface StoredTrace {
  id: number;
  /** In milliseconds since 1970. */
  time: number;
  trace: Trace;
}

/** The latest traces. Adding one costs the same however many are kept, and whether or not anyone is looking. */
export class Ring {
  readonly #slots: StoredTrace[] = [];
  readonly #capacity: number;
  /** Ids start from the clock, so that a page that stays open over a restart sees the later ids as newer. */
  readonly #first = Date.now() * 1000;
  #count = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  add(trace: Trace): void {
    this.#slots[this.#count % this.#capacity] = { id: this.#first + this.#count, time: Date.now(), trace };
    this.#count++;
  }

  /** The traces after an id, the oldest first. */
  after(id: number): StoredTrace[] {
    const found: StoredTrace[] = [];
    for (let index = Math.max(id + 1 - this.#first, this.#count - this.#capacity, 0); index < this.#count; index++) {
      found.push(this.#slots[index % this.#capacity] as StoredTrace);
    }
    return found;
  }
}
