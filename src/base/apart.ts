// How pointsman/auth keeps its writes out of a request's transaction, with neither part importing the other.

type Runner = <Result>(work: () => Result) => Result;

let runner: Runner | undefined;

/**
 * Runs `work` so that its queries through `database.pool` join no transaction, and use a connection beside the pool, which
 * requests may all be holding while they wait for this work. With no `database`, it only calls `work`.
 */
export function apart<Result>(work: () => Result): Result {
  return runner === undefined ? work() : runner(work);
}

/** Set by pointsman/postgres, so that only an app that uses it pays for an `AsyncLocalStorage`. */
export function runApartBy(given: Runner): void {
  runner = given;
}
