// The one connection on which a process listens, kept open for as long as it is wanted.
import { ignore } from "../base/eventual.ts";
import { within } from "../base/timers.ts";
import type { Client } from "./driver.ts";
import { CHANNEL } from "./notices.ts";

/** A connection that a firewall has dropped says nothing, so it is asked. */
const CHECK_EVERY = 15_000;
const ANSWER_WAIT = 10_000;
const END_WAIT = 1000;

/** Between tries, in ms. The chance in it keeps processes from coming back at the same instant. */
export function pauseAfter(failures: number): number {
  return Math.min(50 * 2 ** failures, 2000) * (0.5 + Math.random());
}

export interface ListenerEvents {
  /** Nothing is kept for a listener that is away, so anything may have changed before this. */
  onListening(): void;
  onPayload(payload: string): void;
  /** Once for each outage. */
  onError(error: unknown): void;
}

export class Listener {
  readonly #open: () => Client;
  readonly #events: ListenerEvents;
  #client: Client | undefined;
  #timer: NodeJS.Timeout | undefined;
  #failures = 0;

  constructor(open: () => Client, events: ListenerEvents) {
    this.#open = open;
    this.#events = events;
    this.#listen();
  }

  async close(): Promise<void> {
    const client = this.#client;
    this.#client = undefined;
    clearTimeout(this.#timer);
    await within(END_WAIT, client?.end().catch(ignore));
  }

  #listen(): void {
    let client: Client;
    try {
      client = this.#open();
    } catch (error) {
      this.#retry(error);
      return;
    }
    this.#client = client;
    client.on("error", (error: unknown) => this.#lose(client, error));
    client.on("notification", ({ channel, payload }: { channel: string; payload: string }) => {
      if (channel === CHANNEL && this.#client === client) this.#events.onPayload(payload);
    });
    const listening = client.connect().then(() => client.query(`LISTEN ${CHANNEL}`));
    this.#expect(client, listening, () => {
      this.#failures = 0;
      this.#events.onListening();
    });
  }

  /** Waits for an answer, and in a while asks for another. */
  #expect(client: Client, answer: Promise<unknown>, then: () => void = ignore): void {
    this.#timer = setTimeout(() => this.#lose(client, new Error("The database did not answer.")), ANSWER_WAIT).unref();
    answer.then(
      () => {
        if (this.#client !== client) return;
        clearTimeout(this.#timer);
        this.#timer = setTimeout(() => this.#expect(client, client.query("SELECT 1")), CHECK_EVERY).unref();
        then();
      },
      (error: unknown) => this.#lose(client, error),
    );
  }

  #lose(client: Client, error: unknown): void {
    if (this.#client !== client) return;
    this.close();
    this.#retry(error);
  }

  #retry(cause: unknown): void {
    this.#timer = setTimeout(() => this.#listen(), pauseAfter(this.#failures)).unref();
    if (this.#failures++ > 0) return;
    this.#events.onError(new Error("pointsman/postgres cannot listen for changes, and keeps trying.", { cause }));
  }
}
