// Advisory locks. They end with their transaction, even if its process is killed, and so work behind a pooler.
import { createHash } from "node:crypto";
import { codeOf, LOCK_NOT_AVAILABLE, own, type Result, rowsOf } from "./driver.ts";

/** At a stricter level, the snapshot would date from before the wait for the lock. */
export const BEGIN = "BEGIN ISOLATION LEVEL READ COMMITTED";

const QUERY_CANCELED = "57014";

type Ask = (query: unknown) => Promise<Result>;

/** All 64 bits, where `hashtext` has 32. Processes of different releases must agree, so this never changes. */
export function lockNumber(kind: "write" | "key" | "tables", name: string): bigint {
  return createHash("sha256").update(`pointsman ${kind} ${name}`).digest().readBigInt64BE();
}

/** Begins a transaction, and takes the lock in the same round trip if that is free. Gives whether it was. */
export async function beginWithLock(ask: Ask, lock: bigint): Promise<boolean> {
  const result = await ask(own(`${BEGIN}; SELECT pg_try_advisory_xact_lock(${lock}) AS taken`));
  return rowsOf<"taken">(result)[0]?.taken === "t";
}

/** The app's own `lock_timeout` is put back, for the write's own statements. */
export async function waitForLock(ask: Ask, lock: bigint, ms: number): Promise<void> {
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
