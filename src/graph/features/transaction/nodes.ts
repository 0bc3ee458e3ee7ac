// A write runs in its transaction from resourceExists to the end of the walk.

import { isInstance } from "../../../base/errors.ts";
import { type Eventual, ignore } from "../../../base/eventual.ts";
import { HttpProblem } from "../../../http/problems.ts";
import type { FinalContext } from "../../../resource/context/context.ts";
import { endingOf, statusOf } from "../../respond/failure.ts";
import type { Test } from "../../walk/decision.ts";
import type { Ending, Walk } from "../../walk/walk.ts";

type Transaction = (ctx: FinalContext, run: () => Promise<void>) => unknown;

/** The transaction had the last word, so it is the last step of the trace. */
function endedByTransaction(walk: Walk, error: unknown): Ending {
  const outcome = isInstance(error, HttpProblem) ? "halted" : "failed";
  const last = walk.steps?.at(-1);
  if (last?.decision === "transaction") last.outcome = outcome;
  else walk.steps?.push({ decision: "transaction", outcome, overridden: true, ms: 0 });
  return endingOf(error, "transaction");
}

async function transact(walk: Walk, transaction: Transaction, rest: () => Eventual<Ending>): Promise<Ending> {
  let write: Promise<Ending> | undefined;
  let rejection: { error: unknown } | undefined;
  let isOpen = true;

  async function runOnce(): Promise<void> {
    if (!isOpen) throw new Error("transaction: run() can be called only once, and only before the transaction ends.");
    isOpen = false;
    write = Promise.resolve(rest());
    const ending = await write;
    const status = statusOf(walk, ending);
    if (status < 400) return;
    rejection = ending.thrown ?? { error: new HttpProblem(status, walk.detail ?? ending.detail) };
    throw rejection.error;
  }

  let failure: { error: unknown } | undefined;
  try {
    await transaction(walk.ctx, () => {
      const running = runOnce();
      running.catch(ignore);
      return running;
    });
  } catch (error) {
    failure = { error };
  }
  isOpen = false;
  // Even if the transaction has given up: a running write never loses its lock.
  const ending = await write;
  if (ending === undefined) {
    return endedByTransaction(
      walk,
      failure ? failure.error : new Error("transaction: It must call run(), and await it."),
    );
  }
  if (failure === undefined || (rejection !== undefined && failure.error === rejection.error)) return ending;
  if (rejection === undefined || isInstance(failure.error, HttpProblem)) return endedByTransaction(walk, failure.error);
  // A rollback that fails, or a driver that wraps errors, does not change why the write was refused.
  walk.report(failure.error);
  return ending;
}

export const inTransaction: Test = {
  uses: ["transaction"],
  run: () => true,
  around(walk, rest) {
    const transaction = walk.plan.definition.transaction as Transaction | undefined;
    return transaction === undefined ? rest() : transact(walk, transaction, rest);
  },
  acts: ({ definition }) => definition.transaction !== undefined,
};
