import type { Inbound } from "../../http/inbound.ts";
import { type Limits, startTimer } from "../../http/limits.ts";

/** Why a write did not get its turn. */
export type Refusal = "lockQueue" | "lockWait" | "gone";

/** An app's write locks. A key that nobody holds takes no memory. */
export class Locks {
  /** For each key that is held, those who wait for it, the longest first. */
  readonly #held = new Map<string, Set<() => void> | null>();

  /** Gives `undefined` once the lock is held, which is at once if it was free. */
  acquire(key: string, limits: Limits, inbound: Inbound): Refusal | undefined | Promise<Refusal | undefined> {
    const waiting = this.#held.get(key);
    if (waiting === undefined) {
      this.#held.set(key, null);
      return undefined;
    }
    const queue = waiting ?? new Set();
    if (queue.size >= limits.lockQueue) return "lockQueue";
    if (inbound.gone) return "gone";
    this.#held.set(key, queue);
    return new Promise((resolve) => {
      function settle(refusal?: Refusal): void {
        queue.delete(settle);
        clearTimeout(timer);
        inbound.signal.removeEventListener("abort", leave);
        resolve(refusal);
      }
      const leave = (): void => settle("gone");
      const timer = startTimer(() => settle("lockWait"), limits.lockWait);
      inbound.signal.addEventListener("abort", leave);
      queue.add(settle);
    });
  }

  release(key: string): void {
    const next = this.#held.get(key)?.values().next().value;
    if (next === undefined) this.#held.delete(key);
    else next();
  }
}
