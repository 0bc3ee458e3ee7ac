// The one place that says whether a write has begun, and whether it was committed.
import { sqlStateOf } from "../../../base/errors.ts";
import { givenUp } from "../../../http/problems.ts";
import { statusOf } from "../../respond/failure.ts";
import type { Ending, Walk } from "../../walk/walk.ts";
import type { Outcome, Write } from "./state.ts";

export function hasBegun({ write }: Walk): boolean {
  return write !== undefined && write.stage !== "waiting";
}

/** Throws if nobody is waiting for the answer: the client has left, or has had its 503. */
export function checkIsWanted({ inbound, deadline }: Walk): void {
  if (inbound.gone) throw givenUp();
  deadline?.check();
}

/** The performer is about to be called. A keyed write then runs to its end, since its client will ask for the result. */
export function beginWrite(walk: Walk): void {
  checkIsWanted(walk);
  (walk.write as Write).stage = "begun";
  if (walk.keyUse !== undefined) walk.inbound.isShielded = true;
}

/** The performer has returned, and neither it nor the status that it has set is a refusal. */
export function notePerformed({ write, ctx }: Walk): void {
  if ((ctx.response.status ?? 200) < 400) (write as Write).stage = "performed";
}

/** A performer may succeed by halting, as with a 303. One whose exception `mapError` makes a 303 of has not. */
export function noteEnding(walk: Walk, ending: Ending): void {
  const write = walk.write as Write;
  if (write.stage === "begun" && statusOf(walk, ending) < 400) write.stage = "performed";
}

/** An integrity violation or a rollback. 40003 alone in its class says that the statement may have completed. */
function isRefusedCommit(error: unknown): boolean {
  return /^(?:23|40(?!003))/.test(sqlStateOf(error) ?? "");
}

export function outcomeOf(walk: Walk, ending: Ending): Outcome {
  const { stage, transaction, failure } = walk.write as Write;
  const status = statusOf(walk, ending);
  if (stage === "waiting" || transaction === "rolledBack") return "undone";
  if (transaction === "failed")
    return isRefusedCommit(failure) || (status >= 400 && status < 499) ? "undone" : "unknown";
  if (stage === "performed") return "committed";
  // A performer that was told to stop may have been anywhere.
  return walk.deadline?.isPassed || status === 499 ? "unknown" : "undone";
}
