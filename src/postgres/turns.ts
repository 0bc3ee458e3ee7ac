// A write has one connection, so its statements take turns, and a savepoint keeps its turn until it ends.
import { startTimer } from "../base/timers.ts";

interface Waiter {
  resolve(): void;
  reject(error: unknown): void;
}

export class Turns {
  readonly #patience: number;
  readonly #onStall: () => void;
  readonly #waiting = new Set<Waiter>();
  #isTaken = false;
  #isResting = false;
  #timer: NodeJS.Timeout | undefined;

  /** `onStall` is called when others have waited `patience` ms for a holder that rests, and so may be waiting for them. */
  constructor(patience: number, onStall: () => void) {
    this.#patience = patience;
    this.#onStall = onStall;
  }

  tryToTake(): boolean {
    if (this.#isTaken) return false;
    this.#isTaken = true;
    return true;
  }

  /** Gives nothing if the turn was free. */
  take(): Promise<void> | undefined {
    if (this.tryToTake()) return undefined;
    return new Promise((resolve, reject) => {
      this.#waiting.add({ resolve, reject });
      this.#watch();
    });
  }

  /** Says whether the holder has no statement running. */
  rest(isResting: boolean): void {
    this.#isResting = isResting;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#watch();
  }

  pass(): void {
    this.rest(false);
    const [next] = this.#waiting;
    if (next === undefined) this.#isTaken = false;
    else {
      this.#waiting.delete(next);
      next.resolve();
    }
  }

  refuseAll(error: unknown): void {
    for (const waiter of this.#waiting) waiter.reject(error);
    this.#waiting.clear();
    this.rest(false);
  }

  #watch(): void {
    if (this.#isResting && this.#waiting.size > 0) this.#timer ??= startTimer(this.#onStall, this.#patience);
  }
}
