import { startTimer } from "../../../base/timers.ts";
import type { Inbound } from "../../../http/inbound.ts";
import type { Limits } from "../../../http/limits.ts";

/** Why a write did not get its turn. */
export type Refusal = "lockQueue" | "lockWait" | "gone";

/** An app's write locks. A key that nobody holds takes no memory. */
export class Locks {
  /** For each key that is held, those who wait for it, the longest first. */
  readonly #held = new Map<string, Set<() => void> | null>();
  /** The key that is held while no other is held or wanted. It stays out of the map, which makes it all but free. */
  #only: string | undefined;

  /** Takes the lock if it is free. */
  tryAcquire(key: string): boolean {
    if (this.#only === undefined && this.#held.size === 0) {
      this.#only = key;
      return true;
    }
    if (this.#only !== undefined) this.#held.set(this.#only, null);
    this.#only = undefined;
    if (this.#held.has(key)) return false;
    this.#held.set(key, null);
    return true;
  }

  /** Joins the queue of a lock that `tryAcquire` has just found taken, and gives `undefined` once it is held. */
  wait(key: string, limits: Limits, inbound: Inbound): Refusal | Promise<Refusal | undefined> {
    const queue = this.#held.get(key) ?? new Set();
    if (queue.size >= limits.lockQueue) return "lockQueue";
    this.#held.set(key, queue);
    let timer: NodeJS.Timeout;
    // Another request may settle it, and on Cloudflare Workers a timer can be cleared only by its own.
    return new Promise<Refusal | undefined>((resolve) => {
      function settle(refusal?: Refusal): void {
        queue.delete(settle);
        resolve(refusal);
      }
      timer = startTimer(() => settle("lockWait"), limits.lockWait);
      queue.add(settle);
      inbound.whenGone(() => settle("gone"));
    }).finally(() => clearTimeout(timer));
  }

  release(key: string): void {
    if (this.#only !== undefined) {
      this.#only = undefined;
      return;
    }
    const next = this.#held.get(key)?.values().next().value;
    if (next === undefined) this.#held.delete(key);
    else next();
  }
}
