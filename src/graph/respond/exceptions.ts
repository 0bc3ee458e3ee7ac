// What an exception means: that the client has left, a problem that `mapError` knows, a database that is down, or 500.
import { isAbort, isInstance, OutputError, sqlStateOf } from "../../base/errors.ts";
import type { Eventual } from "../../base/eventual.ts";
import { CutShort, givenUp, HttpProblem, RETRY_SOON } from "../../http/problems.ts";
import { isNone } from "../../resource/compile/answers.ts";
import type { Ending, Walk } from "../walk/walk.ts";
import { endingOf } from "./failure.ts";

/** Any client can put a NUL in a string, and PostgreSQL refuses it, in text and in JSON. */
const NUL_IN_TEXT = ["22021", "22P05"];

/** A `mapError` that fails, or that throws the exception on, passes. */
async function problemFor(walk: Walk, error: unknown): Promise<HttpProblem | undefined> {
  for (const mapError of walk.plan.mapErrors) {
    try {
      const answer = await walk.outside(() => mapError(error, walk.ctx));
      if (isInstance(answer, HttpProblem)) return answer;
      if (isNone(answer) || answer === error) continue;
      throw new TypeError("mapError: Return a problem, such as one that problemType makes, or undefined to pass.");
    } catch (thrown) {
      if (isInstance(thrown, HttpProblem)) return thrown;
      if (thrown !== error) walk.report(thrown);
    }
  }
  const { database } = walk.mounted.shared;
  if (database !== undefined && NUL_IN_TEXT.includes(sqlStateOf(error) ?? ""))
    return new HttpProblem(400, "Some text has a character that the database cannot hold, such as NUL. Remove it.");
  if (!database?.isUnavailable(error)) return undefined;
  return new HttpProblem(503, "The database could not serve the request. Send it again shortly.", RETRY_SOON);
}

/** The same ending, with what it threw made into a problem where that can be done. It never rejects. */
export function interpreted(walk: Walk, ending: Ending): Eventual<Ending> {
  const { decision, reason, thrown } = ending;
  const error = thrown?.error;
  const { inbound, plan, mounted } = walk;
  const hasStopped = isAbort(error) || isInstance(error, CutShort);
  if (hasStopped && inbound.gone && !inbound.isShielded) return endingOf(givenUp(), decision, reason);
  if (isInstance(error, HttpProblem) || (hasStopped && walk.deadline?.isPassed)) return ending;
  if (isInstance(error, OutputError)) walk.blame("output");
  if (plan.mapErrors.length === 0 && mounted.shared.database === undefined) return ending;
  return problemFor(walk, error).then(
    (problem) => {
      if (problem === undefined) return ending;
      if (problem.status >= 500) walk.report(error);
      return endingOf(problem, decision, reason);
    },
    () => ending,
  );
}
