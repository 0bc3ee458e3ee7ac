import { after, attempt, type Eventual } from "../../base/eventual.ts";
import { isStreamed } from "../../content/response/sources.ts";
import { closeKey, settleKey } from "../features/idempotency/nodes.ts";
import { announceWrite } from "../features/live/nodes.ts";
import { releaseLock } from "../features/lock/nodes.ts";
import { noteEnding, outcomeOf } from "../features/outcome/outcome.ts";
import type { Write } from "../features/outcome/state.ts";
import { countRequest, uncountRequest } from "../features/overload/nodes.ts";
import { leaveParents } from "../features/parents/nodes.ts";
import { encloseTimed, timed, withinTime } from "../features/time-limit/time-limit.ts";
import { conclude } from "../respond/conclude.ts";
import { interpreted } from "../respond/exceptions.ts";
import { endingOf } from "../respond/failure.ts";
import { asksPreflight } from "../steps/preflight.ts";
import { TABLE } from "../table.ts";
import { proceed } from "../walk/decision.ts";
import type { Ending, Walk } from "../walk/walk.ts";
import type { Place, Step } from "./specialise.ts";

function onward(walk: Walk, step: Step, outcome: unknown): Eventual<Ending> {
  const next = outcome ? step.yes : step.no;
  if (step.around === undefined) return walkFrom(walk, next);
  if (walk.deadline === undefined) return step.around(walk, () => walkFrom(walk, next));
  return encloseTimed(walk, step.name, step.around, () => walkFrom(walk, next));
}

function resume(walk: Walk, step: Step, outcome: Promise<unknown>): Promise<Ending> {
  return (walk.deadline === undefined ? outcome : timed(walk, step.name, outcome)).then(
    (settled) => onward(walk, step, settled),
    (error) => endingOf(error, step.name, step.reason),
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
    return endingOf(error, place.name, place.reason);
  }
}

/** Frees what other requests may be waiting for. */
function letGo(walk: Walk): void {
  uncountRequest(walk);
  if (walk.ancestry !== undefined) leaveParents(walk);
  if (walk.write === undefined) return;
  closeKey(walk);
  releaseLock(walk);
}

/** Tells all who go by a write's outcome: its tasks, its watchers and its key. */
function settleWrite(walk: Walk, ending: Ending): Eventual<Ending> {
  const { inbound, payload } = walk;
  const outcome = outcomeOf(walk, ending);
  (walk.write as Write).settle(outcome);
  if (outcome !== "undone") announceWrite(walk);
  // A reply that is streamed must hear when nobody is reading it.
  if (inbound.isShielded && payload !== undefined && isStreamed(payload.body))
    inbound.whenGone(() => inbound.abort(undefined));
  return settleKey(walk, outcome)?.then(() => ending) ?? ending;
}

function finish(walk: Walk, ending: Ending): Eventual<Ending> {
  letGo(walk);
  const final = ending.thrown === undefined ? ending : interpreted(walk, ending);
  if (walk.write === undefined) return final;
  noteEnding(walk, ending);
  return proceed(walk, final, settleWrite);
}

/** As one step, so that a walk which has waited needs one more promise, and not two. */
function finishAndConclude(walk: Walk, ending: Ending): Eventual<void> {
  return proceed(walk, finish(walk, ending), conclude);
}

function giveUp(walk: Walk): void {
  letGo(walk);
  settleKey(walk, "undone");
}

/** Takes a request through a graph, and leaves its response in the walk. */
export function run(walk: Walk, start: Place): Eventual<void> {
  const { callbacks } = walk.plan.limits;
  countRequest(walk);
  if (callbacks === undefined) return proceed(walk, walkFrom(walk, start), finishAndConclude);
  return withinTime(walk, callbacks, () => proceed(walk, walkFrom(walk, start), finish), giveUp);
}

/** A request that never enters the graph still counts against `throttled`. */
export function refuse(walk: Walk, refusal: Ending): Eventual<void> {
  if (!walk.entries.throttled.given || asksPreflight(walk)) return conclude(walk, refusal);
  const throttled = { ...refusal, status: 429, detail: undefined, reason: "throttled" };
  const ending = attempt<Ending>(
    () => after(TABLE.throttled.test.run(walk), (isOver) => (isOver ? throttled : refusal)),
    (error) => interpreted(walk, endingOf(error, undefined, "throttled")),
  );
  return proceed(walk, ending, conclude);
}
