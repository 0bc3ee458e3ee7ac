import { setImmediate } from "node:timers/promises";
import { attempt } from "../../../base/eventual.ts";

/** `"undone"` means that nothing was written, so that a repeat may run. */
export type Outcome = "committed" | "undone" | "unknown";

interface Owner {
  /** Runs a task outside the write's transaction, and has `close()` wait for it. */
  background(task: () => Promise<void>): Promise<void>;
  report(error: unknown): void;
}

/** How far one write has come. Keys, `afterCommit` and watchers all go by its `outcome`. */
export class Write {
  /** The performer is `"begun"` once it has been called, and `"performed"` once it has returned a success. */
  stage: "waiting" | "begun" | "performed" = "waiting";
  /** How its transaction ended, if it has one. `"failed"` is for one that threw after `run()` had resolved. */
  transaction: "committed" | "rolledBack" | "failed" | undefined;
  /** What a failed one threw. */
  failure: unknown;
  outcome: Outcome | undefined;
  /** Settles when the tasks of `afterCommit` have ended. It never rejects. */
  afterwards: Promise<void> | undefined;
  #tasks: (() => unknown)[] | undefined;
  readonly #owner: Owner;

  constructor(owner: Owner) {
    this.#owner = owner;
  }

  afterCommit(task: () => unknown): void {
    if (this.outcome === "committed") this.#start(task);
    else if (this.#tasks === undefined) this.#tasks = [task];
    else this.#tasks.push(task);
  }

  settle(outcome: Outcome): void {
    this.outcome = outcome;
    if (outcome === "committed") for (const task of this.#tasks ?? []) this.#start(task);
    this.#tasks = undefined;
  }

  /** Waits for the tasks, and for those that they add. */
  async ended(): Promise<void> {
    for (let last: unknown; last !== this.afterwards; await last) last = this.afterwards;
  }

  /** The first task waits a turn of the event loop, in which the response is sent. */
  #start(task: () => unknown): void {
    const earlier = this.afterwards ?? setImmediate();
    this.afterwards = this.#owner.background(async () => {
      await earlier;
      await attempt(task, (error) => this.#owner.report(error));
    });
  }
}
