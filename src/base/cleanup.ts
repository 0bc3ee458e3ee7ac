import { attempt } from "./eventual.ts";

/** What must be closed or removed once a response has ended, however it ended. */
export class Cleanup {
  #tasks: (() => unknown)[] | undefined;
  #done = false;
  readonly #owner: { report(error: unknown): void };

  constructor(owner: { report(error: unknown): void }) {
    this.#owner = owner;
  }

  /** A task that is added too late runs at once. */
  add(task: () => unknown): void {
    this.#tasks ??= [];
    this.#tasks.push(task);
    if (this.#done) this.run();
  }

  run(): void {
    const tasks = this.#tasks;
    this.#done = true;
    if (tasks === undefined) return;
    this.#tasks = undefined;
    for (const task of tasks) attempt(task, (error) => this.#owner.report(error));
  }
}
