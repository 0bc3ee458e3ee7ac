// A write holds its lock from resourceExists to the end of the walk.
import { inspect } from "node:util";
import { after, type Eventual } from "../../../base/eventual.ts";
import { processes } from "../../../http/methods.ts";
import type { Plan } from "../../../resource/compile/plan.ts";
import type { FinalContext } from "../../../resource/context/context.ts";
import { hasNoValidator, isConditional } from "../../steps/validators.ts";
import type { Test } from "../../walk/decision.ts";
import type { Walk } from "../../walk/walk.ts";
import type { Refusal } from "./locks.ts";

/** Even with no validator, `If-None-Match: *` asks whether the resource exists, which another write can change. */
function mayLock(plan: Plan): boolean {
  const { lockKey } = plan.definition;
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
    plan.definition.lockKey !== undefined ||
    (!processes(plan.traits) && !hasNoValidator(plan)) ||
    isConditional(walk)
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

function refuse(walk: Walk, refusal: Refusal): false {
  const { lockQueue, lockWait } = walk.plan.limits;
  walk.responseHeaders["retry-after"] = "1";
  return walk.refuse(
    refusal === "lockQueue"
      ? `More writes are waiting for this resource than the ${lockQueue} that limits.lockQueue allows.`
      : `Another write held this resource for longer than the ${lockWait} ms that limits.lockWait allows.`,
  );
}

function hold(walk: Walk, key: string, refusal: Refusal | undefined): boolean {
  if (refusal !== undefined) return refuse(walk, refusal);
  walk.lock = key;
  return true;
}

function acquire(walk: Walk, key: string | undefined): Eventual<boolean> {
  if (key === undefined) return true;
  const taken = walk.mounted.shared.locks.acquire(key, walk.plan.limits, walk.inbound);
  return taken instanceof Promise ? taken.then((refusal) => hold(walk, key, refusal)) : hold(walk, key, taken);
}

/** The walker calls this when the walk has ended, and nothing else does. */
export function releaseLock({ lock, mounted }: Walk): void {
  if (lock !== undefined) mounted.shared.locks.release(lock);
}

export const takeLock: Test = {
  uses: ["lockKey"],
  run(walk) {
    if (!locks(walk)) return true;
    const lockKey = walk.plan.definition.lockKey as ((ctx: FinalContext) => unknown) | undefined;
    if (lockKey === undefined) return acquire(walk, defaultKey(walk));
    return after(lockKey(walk.ctx), (answer) =>
      acquire(walk, givenKey(answer) ?? (walk.plan.isMergePatch ? defaultKey(walk) : undefined)),
    );
  },
  waits: true,
  isOwn: (walk) => walk.lock !== undefined,
  known: (plan) => (mayLock(plan) ? undefined : true),
};
