// A write runs in its transaction from resourceExists to the end of the walk.

import { isInstance, sqlStateOf } from "../../../base/errors.ts";
import { type Eventual, ignore } from "../../../base/eventual.ts";
import { tooBusy } from "../../../http/limits.ts";
import { HttpProblem } from "../../../http/problems.ts";
import type { Plan } from "../../../resource/compile/plan.ts";
import type { Database, DatabaseWrite } from "../../../resource/context/database.ts";
import { endingOf, statusOf } from "../../respond/failure.ts";
import type { Test } from "../../walk/decision.ts";
import type { Ending, Walk } from "../../walk/walk.ts";
import { checkIsWanted, hasBegun } from "../outcome/outcome.ts";
import type { Write } from "../outcome/state.ts";
import { beginWaiting, whileWaiting } from "../overload/nodes.ts";

type Transaction = (run: () => Promise<void>) => unknown;
type Rest = () => Eventual<Ending>;

const LOCK_NOT_AVAILABLE = "55P03";

/** The transaction had the last word, so it is the last step of the trace. */
function endedByTransaction(walk: Walk, error: unknown): Ending {
  const outcome = isInstance(error, HttpProblem) ? "halted" : "failed";
  const last = walk.steps?.at(-1);
  if (last?.decision === "transaction") last.outcome = outcome;
  else walk.steps?.push({ decision: "transaction", outcome, overridden: true, ms: 0 });
  walk.blame(undefined);
  return endingOf(error, "transaction");
}

/** The wait for a connection may have been long, and nothing is loaded for a client that has left meanwhile. */
function ifWanted(walk: Walk, rest: Rest): Eventual<Ending> {
  try {
    checkIsWanted(walk);
  } catch (error) {
    return endingOf(error, "transaction");
  }
  return rest();
}

async function transact(walk: Walk, transaction: Transaction, rest: Rest): Promise<Ending> {
  const write = walk.write as Write;
  let running: Promise<Ending> | undefined;
  let rejection: { error: unknown } | undefined;
  let isOpen = true;

  async function runOnce(): Promise<void> {
    if (!isOpen) throw new Error("transaction: run() can be called only once, and only before the transaction ends.");
    isOpen = false;
    running = Promise.resolve(ifWanted(walk, rest));
    const ending = await running;
    const status = statusOf(walk, ending);
    if (status < 400) return;
    rejection = ending.thrown ?? { error: new HttpProblem(status, walk.detail ?? ending.detail) };
    throw rejection.error;
  }

  let failure: { error: unknown } | undefined;
  try {
    await transaction(() => {
      const ran = runOnce();
      ran.catch(ignore);
      return ran;
    });
  } catch (error) {
    failure = { error };
  }
  isOpen = false;
  // Even if the transaction has given up: a running write never loses its lock.
  const ending = await running;
  if (ending === undefined) {
    const error = failure ? failure.error : new Error("transaction: It must call run(), and await it.");
    return endedByTransaction(walk, error);
  }
  // One inside this that failed may be another database's, which this rollback does not reach.
  if (write.transaction !== "failed") {
    write.transaction = rejection ? "rolledBack" : failure ? "failed" : "committed";
    write.failure = failure?.error;
  }
  if (failure === undefined || (rejection !== undefined && failure.error === rejection.error)) return ending;
  if (rejection === undefined || isInstance(failure.error, HttpProblem)) return endedByTransaction(walk, failure.error);
  // A rollback that fails, or a driver that wraps errors, does not change why the write was refused.
  walk.report(failure.error);
  return ending;
}

/** Until it calls `run`, a resource's own transaction is taken to be waiting for a connection. */
function ownTransaction(walk: Walk, transaction: NonNullable<Plan["transaction"]>): Transaction {
  const { database } = walk.plan;
  return async (run) => {
    const stop = beginWaiting(walk, false);
    walk.deadline?.passed.then(stop);
    try {
      await transaction(walk.ctx, () => {
        stop();
        return database?.inside === undefined ? run() : database.inside(run);
      });
    } finally {
      stop();
    }
  };
}

function databaseTransaction(walk: Walk, database: Database): Transaction {
  const { limits } = walk.plan;
  let isLocking = walk.lock !== undefined;
  const write: DatabaseWrite = {
    lock: walk.lock,
    lockWait: Math.max(limits.lockWait - walk.lockWaited, 1),
    isKeyed: walk.keyUse?.store === database.keys,
    async wait(begin) {
      if (!hasBegun(walk)) checkIsWanted(walk);
      const waiting = whileWaiting(walk, false, begin);
      return isLocking ? walk.uncounted(waiting) : waiting;
    },
  };
  return async (run) => {
    try {
      await database.transaction(write, () => {
        isLocking = false;
        return run();
      });
    } catch (error) {
      throw isLocking && sqlStateOf(error) === LOCK_NOT_AVAILABLE ? tooBusy(limits, "lockWait") : error;
    }
  };
}

export function hasTransaction({ database, transaction }: Plan): boolean {
  return database !== undefined || transaction !== undefined;
}

export const inTransaction: Test = {
  uses: ["transaction"],
  run: () => true,
  around(walk, rest) {
    const { database, transaction } = walk.plan;
    const inner = transaction === undefined ? rest : () => transact(walk, ownTransaction(walk, transaction), rest);
    return database === undefined ? inner() : transact(walk, databaseTransaction(walk, database), inner);
  },
  acts: hasTransaction,
};
