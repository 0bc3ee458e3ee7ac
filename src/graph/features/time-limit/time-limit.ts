// `limits.callbacks`. A callback cannot be stopped, so the client is answered while it runs on. The walk then ends without
// it, unless its write has begun: that goes on to its commit, under its lock and its idempotency key.

import { isInstance } from "../../../base/errors.ts";
import { after, type Eventual, ignore } from "../../../base/eventual.ts";
import { within } from "../../../base/timers.ts";
import { discard } from "../../../content/response/sources.ts";
import { HeaderChanges } from "../../../http/header-changes.ts";
import { HttpProblem } from "../../../http/problems.ts";
import { conclude, concludePlainly } from "../../respond/conclude.ts";
import { endingOf } from "../../respond/failure.ts";
import { dropPayload, keepPayload } from "../../respond/payloads.ts";
import type { Test } from "../../walk/decision.ts";
import type { Ending, Walk } from "../../walk/walk.ts";
import { hasBegun } from "../outcome/outcome.ts";
import { Deadline } from "./state.ts";

function reportLate(walk: Walk, error: unknown): void {
  if (!isInstance(error, HttpProblem)) walk.report(error);
}

/** A step's outcome, once the walk may go on. A step that hangs is left behind, so that its transaction can roll back. */
export async function timed(walk: Walk, decision: string, outcome: Promise<unknown>): Promise<unknown> {
  const deadline = walk.deadline as Deadline;
  deadline.decision = decision;
  await Promise.race([outcome.then(ignore, ignore), deadline.passed]);
  if (!deadline.isPassed) return outcome;
  await deadline.resumed;
  if (hasBegun(walk)) return outcome;
  outcome.catch((error) => reportLate(walk, error));
  throw deadline.problem;
}

/** A step such as `transaction` takes time before the rest of the walk, and after it. */
export function encloseTimed(
  walk: Walk,
  decision: string,
  around: NonNullable<Test["around"]>,
  rest: () => Eventual<Ending>,
): Eventual<Ending> {
  const deadline = walk.deadline as Deadline;
  const stopped = (): Ending => endingOf(deadline.problem, decision);
  deadline.decision = decision;
  return around(walk, () =>
    after(deadline.isPassed ? deadline.resumed.then(stopped) : rest(), (ending) => {
      deadline.decision = decision;
      return ending;
    }),
  );
}

/** Puts a 503 in the walk, and gives a function that puts back what was there. */
async function answerLate(walk: Walk, deadline: Deadline, ms: number): Promise<() => void> {
  const { payload, responseHeaders, ctx } = walk;
  const { status, statusText, body } = ctx.response;
  const changes = HeaderChanges.since(responseHeaders);
  const ending = endingOf(deadline.problem, deadline.decision);
  let isConcluded = false;
  // `renderProblem` and `finishRequest` may be as slow as the rest.
  const concluding = Promise.resolve(conclude(walk, ending)).then(() => {
    isConcluded = true;
  });
  await within(ms, concluding);
  if (!isConcluded) concludePlainly(walk, ending);
  const made = changes();
  return () => {
    made.undo(responseHeaders);
    Object.assign(ctx.response, { status, statusText, body: ctx.response.body ?? body });
    if (payload === undefined) dropPayload(walk);
    else keepPayload(walk, payload);
  };
}

/** Walks and concludes, unless that takes longer than `ms`. `giveUp` frees all that a walk holds before its write. */
export async function withinTime(
  walk: Walk,
  ms: number,
  work: () => Eventual<Ending>,
  giveUp: (walk: Walk) => void,
): Promise<void> {
  const deadline = new Deadline(ms);
  walk.deadline = deadline;
  const finished = Promise.resolve(work()).then((ending) => {
    if (!deadline.isPassed) {
      deadline.decision = ending.decision;
      return conclude(walk, ending);
    }
    if (ending.thrown !== undefined) reportLate(walk, ending.thrown.error);
    return discard(walk.ctx.response.body);
  });
  await Promise.race([finished, deadline.passed]);
  deadline.stop();
  if (!deadline.isPassed) return;
  // A rollback may wait for the very query that hangs.
  if (!hasBegun(walk)) giveUp(walk);
  const restore = await answerLate(walk, deadline, ms);
  walk.overtime = finished;
  walk.cleanup.whenDue(
    () =>
      queueMicrotask(() => {
        restore();
        deadline.resume();
      }),
    hasBegun(walk) ? finished : undefined,
  );
  walk.inbound.abort(new DOMException("The time that limits.callbacks allows has run out.", "TimeoutError"));
}
