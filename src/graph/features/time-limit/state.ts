import { ignore } from "../../../base/eventual.ts";
import { startTimer } from "../../../base/timers.ts";
import { because, HttpProblem } from "../../../http/problems.ts";

/** The clock of `limits.callbacks`. It stands still while the walk waits for the client, for a lock, or for our own work. */
export class Deadline {
  isPassed = false;
  /** The decision that the walk is waiting for. */
  decision: string | undefined;
  /** Resolves when the time has run out. */
  readonly passed: Promise<void>;
  /** Resolves when the 503 has been sent, and the walk has its own response back. */
  readonly resumed: Promise<void>;
  resume: () => void = ignore;
  readonly #ms: number;
  #pass: () => void = ignore;
  #left: number;
  #since = 0;
  /** How many calls of `stop` have had no `start`. */
  #stops = 1;
  #timer: NodeJS.Timeout | undefined;

  constructor(ms: number) {
    this.#ms = ms;
    this.#left = ms;
    this.passed = new Promise((resolve) => {
      this.#pass = resolve;
    });
    this.resumed = new Promise((resolve) => {
      this.resume = resolve;
    });
    this.start();
  }

  get problem(): HttpProblem {
    const detail = `The request took longer than the ${this.#ms} ms that limits.callbacks allows.`;
    return because("limits.callbacks", new HttpProblem(503, detail));
  }

  /** Throws if the time has run out. */
  check(): void {
    if (this.isPassed) throw this.problem;
  }

  start(): void {
    if (--this.#stops > 0 || this.isPassed) return;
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
    if (this.#stops++ > 0) return;
    clearTimeout(this.#timer);
    this.#left -= performance.now() - this.#since;
  }
}
