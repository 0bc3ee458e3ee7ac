import type { Eventual } from "../../base/eventual.ts";
import { conclude } from "../respond/conclude.ts";
import { endingOf } from "../respond/failure.ts";
import { releaseLock } from "../steps/lock.ts";
import type { Ending, Walk } from "../walk/walk.ts";
import type { Place, Step } from "./specialise.ts";

function resume(walk: Walk, step: Step, outcome: Promise<unknown>): Promise<Ending> {
  return outcome.then((settled) => walkFrom(walk, settled ? step.yes : step.no), endingOf);
}

function enclose(walk: Walk, step: Step): Eventual<Ending> {
  return (step.around as NonNullable<Step["around"]>)(walk, () => walkFrom(walk, step.yes));
}

/** Follows edges until one ends. It stays synchronous until a test gives a promise, and never throws or rejects. */
function walkFrom(walk: Walk, start: Place): Eventual<Ending> {
  let place = start;
  try {
    while (place.run !== undefined) {
      const outcome = place.run(walk);
      if (place.around !== undefined) return enclose(walk, place);
      if (outcome === true) place = place.yes;
      else if (outcome instanceof Promise) return resume(walk, place, outcome);
      else place = outcome ? place.yes : place.no;
    }
    return place;
  } catch (error) {
    return endingOf(error);
  }
}

function finish(walk: Walk, ending: Ending): Eventual<void> {
  releaseLock(walk);
  return conclude(walk, ending);
}

/** Takes a request through a graph, and leaves its response in the walk. */
export function run(walk: Walk, start: Place): Eventual<void> {
  const ending = walkFrom(walk, start);
  return ending instanceof Promise ? ending.then((settled) => finish(walk, settled)) : finish(walk, ending);
}
