// Tells every process of a change. NOTIFY locks the whole database at its commit, so it is batched, and kept out of writes.
import { randomUUID } from "node:crypto";
import { within } from "../base/timers.ts";
import type { Connections } from "./connections.ts";
import { type Client, settingsOf } from "./driver.ts";
import { Listener, pauseAfter } from "./listener.ts";
import { CHANNEL, pack, unpack } from "./notices.ts";

/** The least time between two batches, in ms. */
const GAP = 10;
/** Past this many characters of changes that wait, others are told only that something has changed. */
const MOST_WAITING = 2 ** 20;
const ECHO_WAIT = 5000;
const LAST_WAIT = 2000;

const NO_ECHO =
  "pointsman/postgres does not hear its own NOTIFY, so watchers will miss the changes of other processes. PgBouncer's " +
  "transaction mode has no LISTEN: give postgres(pool, { listen }) the settings of a direct connection to the same database.";

interface Subscriber {
  readonly listener: (change: string | undefined) => void;
  readonly onError: ((error: unknown) => void) | undefined;
}

export class Changes {
  readonly #connections: Connections;
  readonly #listen: object | string | undefined;
  readonly #id = randomUUID();
  readonly #subscribers = new Set<Subscriber>();
  #listener: Listener | undefined;
  #echoTimer: NodeJS.Timeout | undefined;
  #isAwaitingEcho = false;
  #waiting = new Set<string | undefined>();
  #waitingSize = 0;
  #isDue = false;
  #sending: Promise<void> | undefined;
  #pause: NodeJS.Timeout | undefined;
  #failures = 0;
  #isClosed = false;

  constructor(connections: Connections, listen: object | string | undefined) {
    this.#connections = connections;
    this.#listen = listen;
  }

  publish(change: string): void {
    this.#add(change);
    this.#sendSoon();
    this.#tell(change);
  }

  subscribe(listener: Subscriber["listener"], onError?: Subscriber["onError"]): () => void {
    const subscriber = { listener, onError };
    this.#subscribers.add(subscriber);
    if (!this.#isClosed) this.#listener ??= this.#startListening();
    return () => {
      if (this.#subscribers.delete(subscriber) && this.#subscribers.size === 0) this.#stopListening();
    };
  }

  /** The changes that wait get one last try. */
  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#pause);
    const last = Promise.resolve(this.#sending).then(() => (this.#waiting.size > 0 ? this.#send() : undefined));
    await Promise.all([this.#stopListening(), within(LAST_WAIT, last)]);
  }

  #tell(change: string | undefined): void {
    for (const { listener } of this.#subscribers) listener(change);
  }

  #report(error: unknown): void {
    for (const { onError } of this.#subscribers) onError?.(error);
  }

  #startListening(): Listener {
    const { pool } = this.#connections;
    return new Listener((): Client => new pool.Client(this.#listen ?? settingsOf(pool)), {
      onListening: () => {
        // Behind a pooler LISTEN succeeds, and then nothing comes. Only a NOTIFY of our own can show that.
        this.#isAwaitingEcho = true;
        this.#sendSoon();
        this.#tell(undefined);
      },
      onPayload: (payload) => {
        this.#expectNoEcho();
        for (const change of unpack(this.#id, payload)) this.#tell(change);
      },
      onError: (error) => {
        this.#expectNoEcho();
        this.#report(error);
      },
    });
  }

  #stopListening(): Promise<void> | undefined {
    const listener = this.#listener;
    this.#listener = undefined;
    this.#expectNoEcho();
    return listener?.close();
  }

  #expectNoEcho(): void {
    this.#isAwaitingEcho = false;
    clearTimeout(this.#echoTimer);
    this.#echoTimer = undefined;
  }

  #add(change: string | undefined): void {
    if (this.#isClosed || this.#waiting.has(undefined) || this.#waiting.has(change)) return;
    this.#waitingSize += change?.length ?? 0;
    if (this.#waitingSize > MOST_WAITING) this.#waiting = new Set([undefined]);
    else this.#waiting.add(change);
  }

  #sendSoon(): void {
    this.#isDue = true;
    if (this.#isClosed || this.#sending !== undefined || this.#pause !== undefined) return;
    this.#sending = this.#send().then(() => {
      this.#sending = undefined;
      if (this.#isClosed) return;
      this.#pause = setTimeout(() => this.#resume(), this.#failures > 0 ? pauseAfter(this.#failures) : GAP);
      // A database that stays down must not keep the process alive.
      if (this.#failures > 0) this.#pause.unref();
    });
  }

  #resume(): void {
    this.#pause = undefined;
    if (this.#isDue) this.#sendSoon();
  }

  /** Beside the pool, so that it neither waits for requests nor holds them up. A batch that fails is sent again. */
  async #send(): Promise<void> {
    const changes = this.#waiting;
    const isProbe = this.#isAwaitingEcho;
    [this.#waiting, this.#waitingSize, this.#isDue] = [new Set(), 0, false];
    try {
      const notifying = `SELECT pg_notify('${CHANNEL}', payload) FROM unnest($1::text[]) AS payload`;
      await this.#connections.beside.query({ text: notifying, query_timeout: ECHO_WAIT }, [pack(this.#id, changes)]);
      this.#failures = 0;
      if (isProbe && this.#isAwaitingEcho) {
        this.#echoTimer ??= setTimeout(() => this.#report(new Error(NO_ECHO)), ECHO_WAIT).unref();
      }
    } catch (cause) {
      for (const change of changes) this.#add(change);
      this.#isDue = true;
      if (this.#failures++ > 0) return;
      this.#report(
        new Error("pointsman/postgres cannot tell other processes of changes, and keeps trying.", { cause }),
      );
    }
  }
}
