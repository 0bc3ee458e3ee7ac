// An app's defaults, and a group's, are mostly written for its API. This says what a page makes of them.
import type { Definition } from "../index.ts";
import { privateCaching } from "./caching.ts";
import { type ProblemSettings, problemPages } from "./problems.ts";
import { submissionOf } from "./submissions.ts";

const SUBMISSION = Symbol.for("pointsman.submission");
const HOUR_MS = 3_600_000;

/** A browser sends no Idempotency-Key, so of the inherited settings only the store counts. */
function runningOnce(merged: Definition, own: Definition): object {
  const { store } = typeof merged.idempotency === "object" ? merged.idempotency : { store: undefined };
  const given = typeof own.idempotency === "object" ? own.idempotency : {};
  return { ttl: own.idempotency ? undefined : HOUR_MS, store, ...given, [SUBMISSION]: submissionOf };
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
