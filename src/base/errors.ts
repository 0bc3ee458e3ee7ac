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

/** A member of a thrown error, whose getter may throw in turn. */
export function memberOf(error: unknown, key: string): unknown {
  try {
    return isError(error) ? Reflect.get(error, key) : undefined;
  } catch {
    return undefined;
  }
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
  const name = memberOf(error, "name");
  return name === "AbortError" || name === "TimeoutError";
}

/** A database error's SQLSTATE, which a query builder may have wrapped in an error of its own. */
export function sqlStateOf(error: unknown, depth = 0): string | undefined {
  if (!isError(error) || depth > 4) return undefined;
  const sqlState = memberOf(error, "sqlState") ?? memberOf(error, "code");
  return typeof sqlState === "string" && /^\d[\dA-Z]{4}$/.test(sqlState)
    ? sqlState
    : sqlStateOf(memberOf(error, "cause"), depth + 1);
}

/** Data that does not fit its `output` schema. */
export class OutputError extends TypeError {}
