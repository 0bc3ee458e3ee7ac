// A write holds its lock from resourceExists to the end of the walk.
import { inspect } from "node:util";
import { after, type Eventual } from "../../../base/eventual.ts";
import { processes } from "../../../http/methods.ts";
import { givenUp } from "../../../http/problems.ts";
import type { Plan } from "../../../resource/compile/plan.ts";
import { hasNoValidator, isConditional } from "../../steps/validators.ts";
import type { Test } from "../../walk/decision.ts";
import type { Walk } from "../../walk/walk.ts";
import { whileWaiting } from "../overload/nodes.ts";
import { hasTransaction } from "../transaction/nodes.ts";
import type { Refusal } from "./state.ts";

/** Even with no validator, `If-None-Match: *` asks whether the resource exists, which another write can change. */
function mayLock(plan: Plan): boolean {
  const { lockKey } = plan;
  return lockKey === undefined
    ? plan.alwaysLocks || !hasNoValidator(plan) || !plan.entries.resourceExists.constant
    : lockKey !== false;
}

/** A POST with no precondition has no update to lose, unless the author has given it a key. */
function locks(walk: Walk): boolean {
  const { plan } = walk;
  if (!mayLock(plan)) return false;
  return (
    plan.alwaysLocks ||
    plan.lockKey !== undefined ||
    (!processes(plan.traits) && !hasNoValidator(plan)) ||
    isConditional(walk)
  );
}

export function holdsOthersUp(walk: Walk): boolean {
  return locks(walk) || hasTransaction(walk.plan);
}

function keyPart(value: unknown): string {
  const text = typeof value === "object" ? inspect(value, { depth: null, sorted: true }) : String(value);
  return ` ${text.length}:${text}`;
}

/** It starts with the route's slash, and a given key with a space, so the two never meet. */
function defaultKey({ mounted, ctx }: Walk): string {
  const { params, request } = ctx;
  let key = mounted.route as string;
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

async function waitFor(walk: Walk, key: string): Promise<boolean> {
  const { mounted, plan, inbound } = walk;
  const began = performance.now();
  const wait = (): Eventual<Refusal | undefined> => mounted.shared.locks.wait(key, plan.limits, inbound);
  const refusal = await walk.uncounted(whileWaiting(walk, true, wait));
  if (refusal === "gone") throw givenUp();
  if (refusal !== undefined) return walk.refuseAsBusy(refusal);
  walk.lock = key;
  walk.lockWaited = performance.now() - began;
  return true;
}

function acquire(walk: Walk, key: string | undefined): Eventual<boolean> {
  if (key === undefined) return true;
  // After a `lockKey` that has outlasted the time limit, nothing would release the lock.
  walk.deadline?.check();
  if (!walk.mounted.shared.locks.tryAcquire(key)) return waitFor(walk, key);
  walk.lock = key;
  return true;
}

/** Only the walker calls this. */
export function releaseLock(walk: Walk): void {
  if (walk.lock !== undefined) walk.mounted.shared.locks.release(walk.lock);
  walk.lock = undefined;
}

export const takeLock: Test = {
  uses: ["lockKey"],
  run(walk) {
    if (!locks(walk)) return true;
    const { lockKey } = walk.plan;
    if (!lockKey) return acquire(walk, defaultKey(walk));
    return after(lockKey(walk.ctx), (answer) =>
      acquire(walk, givenKey(answer) ?? (walk.plan.isMergePatch ? defaultKey(walk) : undefined)),
    );
  },
  isOwn: (walk) => walk.lock !== undefined,
  known: (plan) => (mayLock(plan) ? undefined : true),
};
