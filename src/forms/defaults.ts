// An app's defaults, and a group's, are mostly written for its API. This says what a page makes of them.
import { SUBMISSION } from "../base/marks.ts";
import type { Definition, FinalContext } from "../index.ts";
import { privateCaching } from "./caching.ts";
import { type ProblemSettings, problemPages } from "./problems.ts";
import { submissionOf } from "./submissions.ts";

const HOUR_MS = 3_600_000;

/** A browser sends no Idempotency-Key, so of the inherited settings only the store counts. */
function runningOnce(merged: Definition, own: Definition): object {
  const { store } = typeof merged.idempotency === "object" ? merged.idempotency : { store: undefined };
  if (!own.idempotency) return { ttl: HOUR_MS, store, [SUBMISSION]: submissionOf };
  // The form's author wants a script's Idempotency-Key to count too, which `null` asks for.
  const orHeader = async (ctx: FinalContext): Promise<string | null> => (await submissionOf(ctx)) ?? null;
  return { store, ...(own.idempotency === true ? {} : own.idempotency), [SUBMISSION]: orHeader };
}

export function amendForPage(merged: Definition, own: Definition, settings: ProblemSettings): object {
  const page = {
    ...merged,
    // The form checks its own input, and runs its own action, and only for an entity that is there.
    input: undefined,
    patchInput: undefined,
    postAction: undefined,
    allowMissingPost: undefined,
    expires: own.expires,
    renderProblem: problemPages(merged.renderProblem, settings, merged.query === undefined),
  };
  if (own.idempotency === false) return { ...page, cacheControl: own.cacheControl, reuseBodies: own.reuseBodies };
  return {
    ...page,
    idempotency: runningOnce(merged, own),
    cacheControl: privateCaching(merged.cacheControl, own.cacheControl !== undefined),
    reuseBodies: false,
  };
}
