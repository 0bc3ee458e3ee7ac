import { after, attempt, type Eventual } from "../../base/eventual.ts";
import { releaseKey } from "../features/idempotency/nodes.ts";
import { releaseLock } from "../features/lock/nodes.ts";
import { encloseTimed, timed, withinTime } from "../features/time-limit/time-limit.ts";
import { conclude } from "../respond/conclude.ts";
import { endingOf } from "../respond/failure.ts";
import { TABLE } from "../table.ts";
import { proceed } from "../walk/decision.ts";
import type { Ending, Walk } from "../walk/walk.ts";
import type { Place, Step } from "./specialise.ts";

function onward(walk: Walk, step: Step, outcome: unknown): Eventual<Ending> {
  const next = outcome ? step.yes : step.no;
  if (step.around === undefined) return walkFrom(walk, next);
  if (walk.deadline === undefined) return step.around(walk, () => walkFrom(walk, next));
  return encloseTimed(walk, step, () => walkFrom(walk, next));
}

function resume(walk: Walk, step: Step, outcome: Promise<unknown>): Promise<Ending> {
  return (walk.deadline === undefined ? outcome : timed(walk, step, outcome)).then(
    (settled) => onward(walk, step, settled),
    (error) => endingOf(error, step.name),
  );
}

/** Follows edges until one ends. It stays synchronous until a test gives a promise, and never throws or rejects. */
function walkFrom(walk: Walk, start: Place): Eventual<Ending> {
  let place = start;
  try {
    while (place.run !== undefined) {
      const outcome = place.run(walk);
      if (outcome !== true && outcome instanceof Promise) return resume(walk, place, outcome);
      if (place.around !== undefined) return onward(walk, place, outcome);
      place = outcome ? place.yes : place.no;
    }
    return place;
  } catch (error) {
    return endingOf(error, place.name);
  }
}

function release(walk: Walk, ending: Ending): Eventual<Ending> {
  const { keyUse } = walk;
  if (keyUse?.isClaimed) {
    return releaseKey(walk, keyUse, ending).then(() => {
      releaseLock(walk);
      return ending;
    });
  }
  releaseLock(walk);
  return ending;
}

/** Takes a request through a graph, and leaves its response in the walk. */
export function run(walk: Walk, start: Place): Eventual<void> {
  const { callbacks } = walk.plan.limits;
  if (callbacks !== undefined) return withinTime(walk, callbacks, () => proceed(walk, walkFrom(walk, start), release));
  return proceed(walk, proceed(walk, walkFrom(walk, start), release), conclude);
}

/** A request that never enters the graph still counts against `throttled`. */
export function refuse(walk: Walk, refusal: Ending): Eventual<void> {
  if (!walk.entries.throttled.given) return conclude(walk, refusal);
  const ending = attempt<Ending>(
    () =>
      after(TABLE.throttled.test.run(walk), (isOver) =>
        isOver ? { ...refusal, status: 429, detail: undefined } : refusal,
      ),
    endingOf,
  );
  return proceed(walk, ending, conclude);
}
