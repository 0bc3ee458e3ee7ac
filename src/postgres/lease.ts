// What `database.pool.connect()` gives inside a write. It looks like a client, and its transactions are savepoints.
import { EventEmitter } from "node:events";
import { ignore } from "../base/eventual.ts";
import {
  type Client,
  codeOf,
  IN_FAILED_TRANSACTION,
  type Pool,
  type Result,
  rethrowNoted,
  type Submittable,
} from "./driver.ts";
import { controlling, type Statement } from "./statements.ts";
import { ENDED_EARLY, type Holder, type Transaction } from "./transaction.ts";

/** One name will do, since PostgreSQL takes the latest savepoint that has it. */
const BEGIN = "SAVEPOINT pointsman";
const COMMIT = "RELEASE SAVEPOINT pointsman";
const ROLLBACK = `ROLLBACK TO SAVEPOINT pointsman; ${COMMIT}`;

const OPT_OUT = "Give the resource `transaction: false`, and it can begin its own.";

type Callback = (error: unknown, result?: unknown) => void;

function tagged(command: string): Result {
  return { command, rowCount: null, rows: [], fields: [] };
}

function textOf(query: unknown): unknown {
  return typeof query === "string" ? query : (query as { text?: unknown } | null | undefined)?.text;
}

function isSubmittable(query: unknown): query is Submittable {
  return typeof (query as Submittable | null | undefined)?.submit === "function";
}

/** pg takes a callback in three places. Called from a promise, it stays in its caller's write, and not the socket's. */
export function withCallback(
  send: (query: unknown, values: unknown) => Promise<unknown>,
  query: unknown,
  values: unknown,
  last: unknown,
): Promise<unknown> | undefined {
  const inQuery = (query as { callback?: unknown } | null | undefined)?.callback;
  const callback = (last ?? (typeof values === "function" ? values : inQuery)) as Callback | undefined;
  if (callback === undefined) return send(query, values);
  const bare = inQuery === undefined || isSubmittable(query) ? query : { ...(query as object), callback: undefined };
  send(bare, values === callback ? undefined : values).then((result) => callback(undefined, result), callback);
  return undefined;
}

/** For `database.pool.query` in a write. */
export function sendOnce(transaction: Transaction, pool: Pool, query: unknown, values: unknown): Promise<unknown> {
  const isPlain = !isSubmittable(query) && controlling(textOf(query)) === undefined;
  return (isPlain && transaction.sendAtOnce(query, values)) || new Lease(transaction, pool).queryOnce(query, values);
}

export class Lease extends EventEmitter implements Holder {
  readonly #transaction: Transaction;
  readonly #pool: Pool;
  #hasSavepoint = false;
  /** A connection of its own, for queries that come after the write has committed. */
  #own: Client | undefined;
  /** The last of its queries that has not ended. Like a client's, they run in order. */
  #last: Promise<unknown> | undefined;

  constructor(transaction: Transaction, pool: Pool) {
    super();
    this.#transaction = transaction;
    this.#pool = pool;
  }

  query(query: unknown, values?: unknown, callback?: unknown): unknown {
    if (!isSubmittable(query)) {
      return withCallback((bare, given) => this.#inOrder(() => this.#query(bare, given)), query, values, callback);
    }
    if (typeof (callback ?? values) === "function") (query as { callback?: unknown }).callback ??= callback ?? values;
    this.#inOrder(() => this.#submit(query)).catch((error: unknown) => query.handleError(error));
    return query;
  }

  /** A transaction that is left open is rolled back, as it would be if its connection were closed. */
  readonly release = (destroy?: unknown): void => {
    if (this.#last === undefined && !this.#hasSavepoint && this.#own === undefined) return;
    this.#inOrder(async () => {
      this.#own?.release(destroy);
      this.#own = undefined;
      if (this.#hasSavepoint) await this.#query("ROLLBACK", undefined);
    }).catch(ignore);
  };

  /** A query that is the lease's only one, where a BEGIN would be parted from its COMMIT. */
  async queryOnce(query: unknown, values: unknown): Promise<unknown> {
    try {
      const result = await (isSubmittable(query) ? this.#submitted(query) : this.#query(query, values));
      if (!this.#hasSavepoint) return result;
      throw new Error(
        "A transaction needs a client of its own. Get one from database.pool.connect(), and send BEGIN there.",
      );
    } finally {
      this.release();
    }
  }

  async settled(): Promise<void> {
    while (this.#last !== undefined) await this.#last.catch(ignore);
  }

  escapeIdentifier(name: string): string {
    return (this.#pool.Client.prototype.escapeIdentifier as (name: string) => string)(name);
  }

  escapeLiteral(text: string): string {
    return (this.#pool.Client.prototype.escapeLiteral as (text: string) => string)(text);
  }

  #inOrder<Value>(step: () => Promise<Value>): Promise<Value> {
    const running = this.#last === undefined ? step() : this.#last.then(step, step);
    const forget = (): void => {
      if (this.#last === running) this.#last = undefined;
    };
    this.#last = running;
    running.then(forget, forget);
    return running;
  }

  /** Runs `inWrite` when it is this lease's turn, or `afterwards` if the write has committed by then. */
  async #inTurn<Value>(inWrite: () => Promise<Value>, afterwards: (client: Client) => Promise<Value>): Promise<Value> {
    const transaction = this.#transaction;
    const { turns } = transaction;
    transaction.check();
    if (transaction.holder === this) turns.rest(false);
    else {
      const turn = turns.take();
      if (turn !== undefined) await turn;
    }
    if (transaction.state === "committed") {
      turns.pass();
      this.#own ??= await this.#pool.connect().catch(rethrowNoted);
      return afterwards(this.#own);
    }
    try {
      return await inWrite();
    } finally {
      if (transaction.holder === this) turns.rest(true);
      else turns.pass();
    }
  }

  #query(query: unknown, values: unknown): Promise<unknown> {
    const statements = this.#transaction.state === "committed" ? undefined : controlling(textOf(query));
    if (statements === undefined) {
      return (
        this.#transaction.sendAtOnce(query, values) ??
        this.#inTurn(
          () => this.#transaction.send(query, values),
          (client) => client.query(query, values),
        )
      );
    }
    // An error here would hide the one that the caller is rolling back for.
    if (this.#transaction.state === "failed" && statements.every(({ control }) => control === "ROLLBACK")) {
      return Promise.resolve(tagged("ROLLBACK"));
    }
    return this.#inTurn<unknown>(
      () => this.#runEach(statements, typeof query === "string" ? {} : (query as object), values),
      (client) => client.query(query, values),
    );
  }

  async #runEach(statements: Statement[], config: object, values: unknown): Promise<Result | Result[]> {
    const refusal = statements.find((statement) => statement.refusal)?.refusal;
    if (refusal !== undefined) throw new Error(`${refusal} ${OPT_OUT}`);
    const results: Result[] = [];
    for (const { text, control, isReadOnly } of statements) {
      if (control === undefined)
        results.push(await this.#transaction.send({ ...config, text, name: undefined }, values));
      else results.push(tagged(await (control === "BEGIN" ? this.#begin(isReadOnly) : this.#end(control))));
    }
    return results.length === 1 ? (results[0] as Result) : results;
  }

  /** As in PostgreSQL, a second BEGIN does nothing. */
  async #begin(isReadOnly: boolean): Promise<string> {
    if (this.#hasSavepoint) return "BEGIN";
    await this.#transaction.send(isReadOnly ? `${BEGIN}; SET TRANSACTION READ ONLY` : BEGIN);
    this.#hasSavepoint = true;
    this.#transaction.holder = this;
    return "BEGIN";
  }

  /** Gives the command's tag. As in PostgreSQL, COMMIT after a failed statement rolls back, and says so only there. */
  async #end(control: "COMMIT" | "ROLLBACK"): Promise<string> {
    const transaction = this.#transaction;
    if (!this.#hasSavepoint) return control;
    this.#hasSavepoint = false;
    try {
      if (transaction.holder !== this) throw new Error(ENDED_EARLY);
      transaction.holder = undefined;
      await transaction.send(control === "COMMIT" ? COMMIT : ROLLBACK);
      return control;
    } catch (error) {
      if (control === "COMMIT" && codeOf(error) === IN_FAILED_TRANSACTION) {
        await transaction.send(ROLLBACK);
        return "ROLLBACK";
      }
      transaction.fail(error);
      if (control === "COMMIT") throw error;
      return control;
    }
  }

  /** A pool gives a promise even for a query object. */
  #submitted(query: Submittable): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.query(query, (error: unknown, result: unknown) => (error ? reject(error) : resolve(result)));
    });
  }

  /** An empty query that is sent after it tells when it has let the connection go. */
  #submit(query: Submittable): Promise<unknown> {
    const submit = (client: Client): Promise<unknown> => {
      client.query(query);
      return client.query("").catch(ignore);
    };
    return this.#inTurn(async () => {
      if (controlling(query.text) !== undefined) throw new Error("Send BEGIN, COMMIT and ROLLBACK as plain queries.");
      const client = await this.#transaction.connection();
      this.#transaction.check();
      // Its reader may be waiting for another query of the write's.
      this.#transaction.turns.rest(true);
      return submit(client);
    }, submit);
  }
}
