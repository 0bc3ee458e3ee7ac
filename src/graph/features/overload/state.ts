/** What an app is busy with, as `app.stats()` gives it. */
export interface Stats {
  /** Requests that are in callbacks, or are waiting for a lock. */
  requests: number;
  /** Writes that are waiting for a lock or a connection. */
  waiting: number;
  /** The bytes of their request bodies that are in memory. */
  buffered: number;
  /** Responses that are being streamed, apart from watches. */
  streams: number;
  watchers: number;
}

/** The requests that share one value of `limits.concurrency`. */
export interface Gate {
  inside: number;
  /** How many have ever been let in. */
  admitted: number;
}

/** One request's claim on a gate. */
export interface Ticket {
  readonly gate: Gate;
  /** When it arrived, and how many had been let in by then. */
  readonly arrived: number;
  readonly admitted: number;
  isInside: boolean;
}

export class Load implements Stats {
  requests = 0;
  waiting = 0;
  buffered = 0;
  streams = 0;
  watchers = 0;
  /** Tasks of `afterCommit` that have yet to end. */
  background = 0;
  readonly #gates = new Map<object | undefined, Gate>();

  ticketFor(counted: object | undefined): Ticket {
    const gate = this.#gates.get(counted) ?? { inside: 0, admitted: 0 };
    this.#gates.set(counted, gate);
    return { gate, arrived: performance.now(), admitted: gate.admitted, isInside: false };
  }

  get stats(): Stats {
    const { requests, waiting, buffered, streams, watchers } = this;
    return { requests, waiting, buffered, streams, watchers };
  }
}
