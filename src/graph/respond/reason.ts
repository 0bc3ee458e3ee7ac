import { isInstance } from "../../base/errors.ts";
import { HttpProblem } from "../../http/problems.ts";
import { PERFORMER } from "../walk/decision.ts";
import type { Ending, Walk } from "../walk/walk.ts";

/** Why a request ended as it did, in the words that the user wrote: an entry, a schema, a limit, or else the decision. */
export function reasonOf(walk: Walk, { status, thrown, decision, reason = decision }: Ending): string {
  const own = thrown !== undefined && isInstance(thrown.error, HttpProblem) ? thrown.error.reason : undefined;
  if (own?.startsWith("limits.")) return own;
  const cause = own ?? (thrown === undefined && status < 400 ? undefined : walk.blamed) ?? reason ?? "route";
  if (cause === PERFORMER) return walk.post?.process === undefined ? walk.plan.performer : "postAction";
  const parent = walk.ancestry?.parent;
  return parent === undefined ? cause : `${parent.names[0]}.${cause}`;
}
