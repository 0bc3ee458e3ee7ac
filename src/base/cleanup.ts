import { attempt } from "./eventual.ts";

/** What must be closed or removed once a response has ended, however it ended. */
export class Cleanup {
  #tasks: (() => unknown)[] | undefined;
  #done = false;
  #delay: (() => Promise<unknown> | undefined) | undefined;
  #running: Promise<unknown> | undefined;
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

  /** Calls `onDue` when the response has ended. The tasks then wait for `work`, which still needs what they close. */
  whenDue(onDue: () => void, work: Promise<unknown> | undefined): void {
    this.#delay = () => {
      onDue();
      return work;
    };
  }

  /** Once it has been put off, a second call runs the tasks at once. */
  run(): void {
    const delay = this.#delay;
    this.#delay = undefined;
    if (delay?.()?.then(() => this.run())) return;
    const tasks = this.#tasks;
    this.#done = true;
    if (tasks === undefined) return;
    this.#tasks = undefined;
    const results = tasks.map((task) => attempt(task, (error) => this.#owner.report(error)));
    this.#running = Promise.all([this.#running, ...results]);
  }

  /** Settles when the tasks that have been started have ended. It never rejects. */
  get finished(): Promise<unknown> | undefined {
    return this.#running;
  }
}
