import { types } from "node:util";

/** `instanceof` for what was thrown, which may be anything at all: even asking a revoked Proxy throws. */
export function isInstance<T>(value: unknown, kind: abstract new (...args: never[]) => T): value is T {
  try {
    return value instanceof kind;
  } catch {
    return false;
  }
}

/** Errors from another realm count too. */
export function isError(value: unknown): value is Error {
  return isInstance(value, Error) || types.isNativeError(value);
}

export function messageOf(error: unknown): string {
  // Read as data, since a getter could throw in turn.
  const message = isError(error) ? Object.getOwnPropertyDescriptor(error, "message")?.value : error;
  return typeof message === "string" ? message : "no reason was given";
}

/** Runs a check of one key, so that its failure names the key. */
export function naming<T, Subject = void>(key: string, check: (subject: Subject) => T, subject?: Subject): T {
  try {
    return check(subject as Subject);
  } catch (error) {
    throw new TypeError(`${key}: ${messageOf(error)}`);
  }
}

/** What `fetch`, timers and streams reject with when their signal aborts. */
export function isAbort(error: unknown): boolean {
  return isError(error) && (error.name === "AbortError" || error.name === "TimeoutError");
}

/** A database error's SQLSTATE, which a query builder may have wrapped in an error of its own. */
export function sqlStateOf(error: unknown, depth = 0): string | undefined {
  if (!isError(error) || depth > 4) return undefined;
  const { code, sqlState = code } = error as { code?: unknown; sqlState?: unknown };
  return typeof sqlState === "string" && /^\d[\dA-Z]{4}$/.test(sqlState)
    ? sqlState
    : sqlStateOf(error.cause, depth + 1);
}

/** Data that does not fit its `output` schema. */
export class OutputError extends TypeError {}
