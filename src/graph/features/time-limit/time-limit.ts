// `limits.callbacks`. A callback cannot be stopped, so the client is answered while it runs on. The walk then ends at its
// next step, unless its write has begun: that goes on to its commit, under its lock and its idempotency key.

import { isInstance } from "../../../base/errors.ts";
import { after, type Eventual } from "../../../base/eventual.ts";
import { within } from "../../../base/timers.ts";
import { discard } from "../../../content/response/sources.ts";
import { HeaderChanges } from "../../../http/header-changes.ts";
import { HttpProblem } from "../../../http/problems.ts";
import type { Step } from "../../engine/specialise.ts";
import { conclude, concludePlainly } from "../../respond/conclude.ts";
import { endingOf } from "../../respond/failure.ts";
import { dropPayload, keepPayload } from "../../respond/payloads.ts";
import type { Ending, Walk } from "../../walk/walk.ts";
import { Deadline } from "./deadline.ts";

function tooSlow(walk: Walk): HttpProblem {
  return new HttpProblem(
    503,
    `The request took longer than the ${walk.plan.limits.callbacks} ms that limits.callbacks allows.`,
  );
}

async function mayGoOn(walk: Walk, deadline: Deadline): Promise<void> {
  await deadline.resumed;
  if (!walk.hasWritten) throw tooSlow(walk);
}

/** A step's outcome, once the walk may go on. */
export async function timed(walk: Walk, step: Step, outcome: Promise<unknown>): Promise<unknown> {
  const deadline = walk.deadline as Deadline;
  deadline.decision = step.name;
  if (step.waits) deadline.stop();
  try {
    await outcome;
  } finally {
    if (step.waits) deadline.start();
    if (deadline.isPassed) await deadline.resumed;
  }
  if (deadline.isPassed) await mayGoOn(walk, deadline);
  return outcome;
}

/** A step such as `transaction` takes time before the rest of the walk, and after it. */
export function encloseTimed(walk: Walk, step: Step, rest: () => Eventual<Ending>): Eventual<Ending> {
  const deadline = walk.deadline as Deadline;
  const stopped = (error: unknown): Ending => endingOf(error, step.name);
  deadline.decision = step.name;
  return (step.around as NonNullable<Step["around"]>)(walk, () =>
    after(deadline.isPassed ? mayGoOn(walk, deadline).then(rest, stopped) : rest(), (ending) => {
      deadline.decision = step.name;
      return ending;
    }),
  );
}

/** Puts a 503 in the walk, and gives a function that puts back what was there. */
async function answerLate(walk: Walk, deadline: Deadline, ms: number): Promise<() => void> {
  const { payload, responseHeaders, ctx } = walk;
  const { status, statusText, body } = ctx.response;
  const changes = HeaderChanges.since(responseHeaders);
  const ending = endingOf(tooSlow(walk), deadline.decision);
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

/** Walks and concludes, unless that takes longer than `ms`. */
export async function withinTime(walk: Walk, ms: number, work: () => Eventual<Ending>): Promise<void> {
  const deadline = new Deadline(ms);
  walk.deadline = deadline;
  const finished = Promise.resolve(work()).then((ending) => {
    if (!deadline.isPassed) {
      deadline.decision = ending.decision;
      return conclude(walk, ending);
    }
    if (ending.thrown !== undefined && !isInstance(ending.thrown.error, HttpProblem)) walk.report(ending.thrown.error);
    return discard(walk.ctx.response.body);
  });
  await Promise.race([finished, deadline.passed]);
  deadline.stop();
  if (!deadline.isPassed) return;
  const restore = await answerLate(walk, deadline, ms);
  walk.overtime = finished;
  walk.cleanup.whenDue(
    () =>
      queueMicrotask(() => {
        restore();
        deadline.resume();
      }),
    walk.hasWritten ? finished : undefined,
  );
  walk.inbound.abort(new DOMException("The time that limits.callbacks allows has run out.", "TimeoutError"));
}
