/** Where `ctx` keeps its observer. */
export const OBSERVER: unique symbol = Symbol.for("pointsman.observer");

/** Follows one request from inside. An `around` puts it on `ctx` before it calls `run`. */
export interface Observer {
  /** Runs a decision that calls the user's code. */
  decide<Outcome>(decision: string, work: () => Outcome): Outcome;
  /** Is told of each exception that goes to `onError`. */
  fail(error: unknown): void;
  /** The response is about to be sent. */
  conclude(decision: string | undefined, reason: string): void;
  /** The response has been sent, or cut off. */
  end(status: number, reason: string, aborted: boolean): void;
}
