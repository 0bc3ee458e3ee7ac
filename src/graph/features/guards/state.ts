import type { Result } from "../../../content/libraries/library.ts";
import type { AnswerOf } from "../../../resource/compile/entries.ts";
import type { Reading } from "../../../resource/compile/plan.ts";

export type Admission = AnswerOf<"isAuthorized">;

/** What a request with several guards has learnt from them, so that none is asked twice. */
export class Guarding {
  /** `method` is that of the rule which the guard applied, if it asked for one. */
  readonly admissions: { written: unknown; method: string | undefined; answer: Admission }[] = [];
  /** What the lenses' schemas have made. */
  results: Map<Reading, Result> | undefined;
  /** Whether an outer guard's `forbidden` has barred the request, for the decision of that name to say so. */
  isBarred = false;
  /** The method that the guard which is being asked has been told. */
  told: string | undefined;
}
