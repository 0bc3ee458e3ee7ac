// One write's transaction, from the first need of a connection to its return.
import { ignore } from "../base/eventual.ts";
import { within } from "../base/timers.ts";
import type { Database } from "../index.ts";
import {
  type Client,
  cancel,
  codeOf,
  IN_FAILED_TRANSACTION,
  isAbandoned,
  type Pool,
  type Result,
  ROLLED_BACK,
  rethrowNoted,
} from "./driver.ts";
import { BEGIN, isTaken, lockNumber, tryLock, waitForLock } from "./locks.ts";
import { Turns } from "./turns.ts";

/** How long a rollback lets a statement go on before cancelling it, in ms. */
const GRACE = 100;
/** After this long, closing the connection does a rollback's job. */
const ROLLBACK_WAIT = 2000;

/** With `limits.lockWait: 0`, a savepoint must still have time to send its next statement. */
const LEAST_PATIENCE = 1000;

const STALLED =
  "A query, or the commit, waited too long for a transaction or a cursor that the same write has open. A write has one " +
  "connection: inside a transaction of your own, send every query through that transaction, and end it before the write ends.";

export const ENDED_EARLY = "transaction: It ended while run() was still running. Await run().";

/** Its code tells the graph that nothing was committed. */
function rolledBack(message: string, cause?: unknown): Error {
  return Object.assign(new Error(message, cause === undefined ? undefined : { cause }), { code: ROLLED_BACK });
}

export type DatabaseWrite = Parameters<Database["transaction"]>[0];

export interface Holder {
  /** Settles once it has no query running or waiting. */
  settled(): Promise<void>;
}

export class Transaction {
  readonly turns: Turns;
  state: "open" | "committed" | "failed" = "open";
  /** Who keeps the turn between statements, since its savepoint is open. */
  holder: Holder | undefined;
  readonly #write: DatabaseWrite;
  readonly #pool: Pool;
  readonly #take: (pool: Pool) => Promise<Client>;
  #client: Client | undefined;
  #hasAsked = false;
  /** The last query that was sent. pg deprecates sending another before that has ended. */
  #running: Promise<Result> | undefined;
  /** What further queries reject with. */
  #failure: unknown;
  /** The error of the last statement that failed for a reason of its own. */
  #lastError: unknown;
  readonly #lose = (cause: unknown): void =>
    this.fail(rolledBack("The write lost its connection to the database, so it was rolled back.", cause));

  constructor(write: DatabaseWrite, pool: Pool, take: (pool: Pool) => Promise<Client>) {
    this.#write = write;
    this.#pool = pool;
    this.#take = take;
    this.turns = new Turns(Math.max(write.lockWait, LEAST_PATIENCE), () => this.fail(rolledBack(STALLED)));
  }

  /** Whether it has a connection, or is in the pool's queue, and so will have one before anyone who asks now. */
  get takesConnection(): boolean {
    return this.#client !== undefined || (this.#hasAsked && this.state === "open");
  }

  /** From here on nothing of the write reaches the database, so no branch of it can commit alone. */
  fail(error: unknown): void {
    if (this.state !== "open") return;
    this.state = "failed";
    this.#failure = error;
    this.turns.refuseAll(error);
  }

  check(): void {
    if (this.state === "failed") throw this.#failure;
  }

  async run(work: () => Promise<void>): Promise<void> {
    try {
      if (this.#write.lock !== undefined) await this.#begin();
      await work();
      const turn = this.turns.take();
      if (turn !== undefined) await turn;
      this.check();
      this.#conclude(this.#client && (await this.#ask("COMMIT")));
    } catch (error) {
      this.fail(
        rolledBack(
          "This query belongs to a write that was rolled back. For work that must go on, use database.outside().",
        ),
      );
      await this.#rollBack();
      throw error;
    }
  }

  /** The write's connection, for whoever has the turn. The write may fail during any `await`, so `check` before using it. */
  async connection(): Promise<Client> {
    this.check();
    if (this.#client === undefined) await this.#begin();
    return this.#client as Client;
  }

  /** Sends one query, for whoever has the turn. */
  async send(query: unknown, values?: unknown): Promise<Result> {
    if (this.#client === undefined) await this.connection();
    return this.#checked(await this.#ask(query, values).catch((error: unknown) => this.#rethrow(error)));
  }

  /**
   * The same for one who has not, if the turn is free and the transaction has begun. Most queries go this way, which makes
   * one promise: before Node 24, `AsyncLocalStorage` makes each of them costly.
   */
  sendAtOnce(query: unknown, values: unknown): Promise<Result> | undefined {
    if (this.state !== "open" || this.#client === undefined || !this.turns.tryToTake()) return undefined;
    const passing =
      <Value>(next: (value: Value) => Result) =>
      (value: Value): Result => {
        try {
          return next(value);
        } finally {
          this.turns.pass();
        }
      };
    const failed = passing((error: unknown) => this.#rethrow(error));
    try {
      return this.#ask(query, values).then(
        passing((result: Result) => this.#checked(result)),
        failed,
      );
    } catch (error) {
      return Promise.reject(error).catch(failed);
    }
  }

  /** Lets the rest of the write use the connection while the savepoint of the resource's own `transaction` is open. */
  async inside(work: () => Promise<void>): Promise<void> {
    const { holder } = this;
    if (holder === undefined) return work();
    await holder.settled();
    if (this.holder !== holder) throw new Error(ENDED_EARLY);
    this.holder = undefined;
    this.turns.pass();
    try {
      await work();
    } finally {
      await holder.settled();
      // If the write has failed meanwhile, its next statement says so.
      if (this.state === "open") await this.turns.take()?.catch(ignore);
      this.holder = holder;
      this.turns.rest(true);
    }
  }

  /** Any failure here is the end of the write, which must not go on without its lock. */
  async #begin(): Promise<void> {
    const { lock, lockWait } = this.#write;
    this.#hasAsked = true;
    try {
      await this.#write.wait(() => this.#connect());
      if (lock === undefined) return void (await this.#ask(BEGIN));
      const number = lockNumber("write", lock);
      if (isTaken(await this.#ask(`${BEGIN}; ${tryLock(number)}`), 1)) return;
      await this.#write.wait(() => waitForLock((query) => this.#ask(query), number, lockWait));
    } catch (error) {
      this.fail(error);
      throw error;
    }
  }

  #connect(): Promise<void> {
    return this.#take(this.#pool).then((client) => {
      if (this.state === "failed") client.release();
      this.check();
      this.#client = client.on("error", this.#lose);
    }, rethrowNoted);
  }

  /** The write may have failed during any `await`, and its connection be another's by now. */
  #ask(query: unknown, values?: unknown): Promise<Result> {
    this.check();
    this.#running = (this.#client as Client).query(query, values);
    return this.#running;
  }

  /** The last defence, against SQL that statements.ts reads otherwise than the server does. */
  #checked(result: Result): Result {
    if (this.#client?.getTransactionStatus?.() !== "I") return result;
    this.fail(new Error("A query ended the write's transaction. Send BEGIN, COMMIT and ROLLBACK by themselves."));
    throw this.#failure;
  }

  #rethrow(error: unknown): never {
    if (isAbandoned(error)) this.#lose(error);
    else if (codeOf(error) === IN_FAILED_TRANSACTION) (error as Error).cause ??= this.#lastError;
    else this.#lastError = error;
    throw error;
  }

  /** After a failed statement whose error was caught, COMMIT rolls back, and says so only in its tag. */
  #conclude(commit: Result | undefined): void {
    if (commit !== undefined && commit.command !== "COMMIT") {
      throw rolledBack(
        "The write was rolled back, since one of its statements failed and its error was caught. To go on after a " +
          "statement that may fail, run it in a transaction of its own, which becomes a savepoint.",
        this.#lastError,
      );
    }
    this.state = "committed";
    this.#release(false);
    this.turns.pass();
  }

  async #rollBack(): Promise<void> {
    const client = this.#client;
    if (client === undefined) return;
    let isBusy = true;
    let isBroken = true;
    const rollBack = async (): Promise<void> => {
      isBusy = (await this.#running?.then(() => false, isAbandoned)) ?? false;
      await this.#client?.query("ROLLBACK");
      isBroken = false;
    };
    const rollingBack = rollBack().catch(ignore);
    await within(GRACE, rollingBack);
    const cancelling = isBusy ? cancel(this.#pool, client, ROLLBACK_WAIT).catch(ignore) : undefined;
    await Promise.all([within(ROLLBACK_WAIT, rollingBack), cancelling]);
    // A cancellation that comes late would strike the connection's next user.
    this.#release(isBroken || cancelling !== undefined);
  }

  #release(isBroken: boolean): void {
    this.#client?.off("error", this.#lose).release(isBroken);
    this.#client = undefined;
  }
}
