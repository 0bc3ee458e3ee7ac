// Advisory locks. They end with their transaction, even if its process is killed, and so work behind a pooler.
import { hash } from "node:crypto";
import { codeOf, LOCK_NOT_AVAILABLE, type Result } from "./driver.ts";

/** At a stricter level, the snapshot would date from before the wait for the lock. */
export const BEGIN = "BEGIN ISOLATION LEVEL READ COMMITTED";

const QUERY_CANCELED = "57014";

type Ask = (query: unknown) => Promise<Result>;

/** As SQL. All 64 bits, where `hashtext` has 32. Processes of different releases must agree, so this never changes. */
export function lockNumber(kind: "write" | "key" | "tables", name: string): string {
  return `x'${hash("sha256", `pointsman ${kind} ${name}`).slice(0, 16)}'::bigint`;
}

/** Takes the lock if it is free. It answers by a row with no columns, which pg has no need to parse. */
export function tryLock(lock: string): string {
  return `SELECT WHERE pg_try_advisory_xact_lock(${lock})`;
}

/** The outcome of `tryLock`, from its place among the statements of one query. */
export function isTaken(results: unknown, index: number): boolean {
  return (results as Result[])[index]?.rowCount === 1;
}

/** The app's own `lock_timeout` is put back, for the write's own statements. */
export async function waitForLock(ask: Ask, lock: string, ms: number): Promise<void> {
  const timeout = Math.min(Math.max(Math.ceil(ms), 1), 2 ** 31 - 1);
  try {
    await ask(
      `SELECT set_config('pointsman.lock_timeout', current_setting('lock_timeout'), true);
      SET LOCAL lock_timeout = ${timeout};
      SELECT pg_advisory_xact_lock(${lock});
      SELECT set_config('lock_timeout', current_setting('pointsman.lock_timeout'), true)`,
    );
  } catch (cause) {
    if (codeOf(cause) !== QUERY_CANCELED) throw cause;
    const error = new Error("The wait for the write's lock was cancelled, as by statement_timeout.", { cause });
    throw Object.assign(error, { code: LOCK_NOT_AVAILABLE });
  }
}
