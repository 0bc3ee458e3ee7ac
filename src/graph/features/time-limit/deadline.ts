import { ignore } from "../../../base/eventual.ts";
import { startTimer } from "../../../base/timers.ts";

/** The clock of `limits.callbacks`. It stands still while the walk waits for the client, or for a lock. */
export class Deadline {
  isPassed = false;
  /** The decision that the walk is waiting for. */
  decision: string | undefined;
  /** Resolves when the time has run out. */
  readonly passed: Promise<void>;
  /** Resolves when the 503 has been sent, and the walk has its own response back. */
  readonly resumed: Promise<void>;
  resume: () => void = ignore;
  #pass: () => void = ignore;
  #left: number;
  #since = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(ms: number) {
    this.#left = ms;
    this.passed = new Promise((resolve) => {
      this.#pass = resolve;
    });
    this.resumed = new Promise((resolve) => {
      this.resume = resolve;
    });
    this.start();
  }

  start(): void {
    if (this.isPassed) return;
    this.#since = performance.now();
    this.#timer = startTimer(
      () => {
        this.isPassed = true;
        this.#pass();
      },
      Math.max(this.#left, 0),
    );
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#left -= performance.now() - this.#since;
  }
}
