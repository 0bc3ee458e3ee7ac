import type { Payload } from "../../../content/response/payload.ts";
import type { HeaderChanges } from "../../../http/header-changes.ts";

/** A rendered and compressed body, with the headers that its renderer set. */
export interface KeptBody {
  payload: Payload & { body: Uint8Array };
  headers: HeaderChanges;
  /** The request headers that callbacks named in Vary, and their values in the request that it was rendered for. */
  vary: readonly string[];
  values: string;
}

interface Slot {
  body: KeptBody;
  cost: number;
  used: boolean;
}

const CAPACITY = 16 * 2 ** 20;

/** No one body may push out most of the others. */
export const LARGEST_KEPT = CAPACITY / 8;

/** Roughly what an slot's own objects take. */
const OVERHEAD = 1024;

function costOf(key: string, { payload, headers, values }: KeptBody): number {
  return payload.body.byteLength + 2 * (key.length + values.length + JSON.stringify(headers).length) + OVERHEAD;
}

/** An app's reused bodies, bounded in bytes. Those that have gone longest without use make room. */
export class BodyCache {
  readonly #kept = new Map<string, Slot>();
  /** Kept between calls, since a new one would first pass over every slot that has been emptied. */
  readonly #oldest = this.#kept.entries();
  #size = 0;
  /** Renderings that are under way, which other requests for the same body wait for. */
  readonly pending = new Map<string, Promise<unknown>>();

  get(key: string): KeptBody | undefined {
    const slot = this.#kept.get(key);
    if (slot !== undefined) slot.used = true;
    return slot?.body;
  }

  set(key: string, body: KeptBody): void {
    if (this.#kept.has(key)) return;
    const cost = costOf(key, body);
    this.#kept.set(key, { body, cost, used: false });
    this.#size += cost;
    // Oldest first, but one that was used goes to the back instead. That keeps a hit down to one lookup.
    while (this.#size > CAPACITY) {
      const [oldKey, slot] = this.#oldest.next().value as [string, Slot];
      this.#kept.delete(oldKey);
      if (slot.used) this.#kept.set(oldKey, { ...slot, used: false });
      else this.#size -= slot.cost;
    }
  }
}
