// The span of a write: from resourceExists to the end of the walk, under a lock and in a transaction.
import { inspect } from "node:util";
import { isInstance } from "../../base/errors.ts";
import { after, type Eventual, ignore } from "../../base/eventual.ts";
import { HttpProblem } from "../../http/problems.ts";
import type { FinalContext } from "../../resource/context.ts";
import type { Plan } from "../../resource/plan.ts";
import { endingOf, statusOf } from "../respond/failure.ts";
import type { Test } from "../walk/decision.ts";
import type { Refusal } from "../walk/locks.ts";
import type { Ending, Walk } from "../walk/walk.ts";
import { hasNoValidator, isConditional } from "./validators.ts";

/** Even with no validator, `If-None-Match: *` asks whether the resource exists, which another write can change. */
function mayLock(plan: Plan): boolean {
  const { lockKey } = plan.definition;
  return lockKey === undefined ? !hasNoValidator(plan) || !plan.entries.resourceExists.constant : lockKey !== false;
}

/** A POST with no precondition has no update to lose, unless the author has given it a key. */
function locks(walk: Walk): boolean {
  const { plan } = walk;
  if (!mayLock(plan)) return false;
  return (
    plan.definition.lockKey !== undefined || (walk.method !== "POST" && !hasNoValidator(plan)) || isConditional(walk)
  );
}

export function holdsOthersUp(walk: Walk): boolean {
  return locks(walk) || walk.plan.definition.transaction !== undefined;
}

function keyPart(value: unknown): string {
  const text = typeof value === "object" ? inspect(value, { depth: null, sorted: true }) : String(value);
  return ` ${text.length}:${text}`;
}

/** It starts with the route's slash, and a given key with a space, so the two never meet. */
function defaultKey({ site, ctx }: Walk): string {
  const { params, request } = ctx;
  let key = site.route as string;
  if (typeof params !== "object" || params === null) key += keyPart(params);
  else for (const name in params) key += keyPart((params as Record<string, unknown>)[name]);
  for (const segment of request.dispatchPath) key += keyPart(segment);
  return key;
}

function givenKey(answer: unknown): string | undefined {
  if (answer === false) return undefined;
  if (typeof answer === "string" || typeof answer === "number" || typeof answer === "bigint") return ` ${answer}`;
  throw new TypeError("lockKey: Answer with a string, a number, or false for no lock.");
}

function refuse(walk: Walk, refusal: Refusal): false {
  const { lockQueue, lockWait } = walk.plan.limits;
  walk.fields["retry-after"] = "1";
  walk.detail =
    refusal === "lockQueue"
      ? `More writes are waiting for this resource than the ${lockQueue} that limits.lockQueue allows.`
      : `Another write held this resource for longer than the ${lockWait} ms that limits.lockWait allows.`;
  return false;
}

function hold(walk: Walk, key: string, refusal: Refusal | undefined): boolean {
  if (refusal !== undefined) return refuse(walk, refusal);
  walk.lock = key;
  return true;
}

function acquire(walk: Walk, key: string | undefined): Eventual<boolean> {
  if (key === undefined) return true;
  const turn = walk.site.shared.locks.acquire(key, walk.plan.limits, walk.inbound);
  return turn instanceof Promise ? turn.then((refusal) => hold(walk, key, refusal)) : hold(walk, key, turn);
}

/** The walker releases the lock when the walk has ended, and nothing else does. */
export const takeTurn: Test = {
  uses: ["lockKey"],
  run(walk) {
    if (!locks(walk)) return true;
    const lockKey = walk.plan.definition.lockKey as ((ctx: FinalContext) => unknown) | undefined;
    if (lockKey === undefined) return acquire(walk, defaultKey(walk));
    return after(lockKey(walk.ctx), (answer) => acquire(walk, givenKey(answer)));
  },
  known: (facts) => (mayLock(facts) ? undefined : true),
};

type Transaction = (ctx: FinalContext, run: () => Promise<void>) => unknown;

/** The transaction had the last word, so it is the last step of the trace. */
function endedByTransaction(walk: Walk, error: unknown): Ending {
  const outcome = isInstance(error, HttpProblem) ? "halted" : "failed";
  const last = walk.steps?.at(-1);
  if (last?.decision === "transaction") last.outcome = outcome;
  else walk.steps?.push({ decision: "transaction", outcome, overridden: true, ms: 0 });
  return endingOf(error);
}

async function transact(walk: Walk, transaction: Transaction, rest: () => Eventual<Ending>): Promise<Ending> {
  let span: Promise<Ending> | undefined;
  let rejection: { error: unknown } | undefined;
  let isOpen = true;

  async function runOnce(): Promise<void> {
    if (!isOpen) throw new Error("transaction: run() can be called only once, and only before the transaction ends.");
    isOpen = false;
    span = Promise.resolve(rest());
    const ending = await span;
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
  const ending = await span;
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
