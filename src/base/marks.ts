// Registered symbols, since the `pointsman` command may be another copy of the package than the app's.

/** On a definition that the app's `defaults` must not reach, since they were written for the app's own resources. */
export const IGNORES_DEFAULTS: unique symbol = Symbol.for("pointsman.ignoresDefaults");

/** On a guard that may redirect: the same guard, but refusing in place of that. `optionalAuth` asks this one. */
export const WITHOUT_REDIRECT: unique symbol = Symbol.for("pointsman.withoutRedirect");

/** On a guard that lets visitors in too, as those of `optionalAuth` do. */
export const ADMITS_VISITORS: unique symbol = Symbol.for("pointsman.optionalAuth");

/** On `ctx.response`: which guard of each `anyAuth` admitted the request. Two guards' principals may have the same id. */
export const ADMITTED_BY: unique symbol = Symbol.for("pointsman.admittedBy");

/** On `ctx.response`: where a browser that a guard has refused can sign in, and then come back. */
export const SIGN_IN_URL: unique symbol = Symbol.for("pointsman.signInUrl");

/** On a resource of ours that is left out where the app has a route of its own with the same path. */
export const GIVES_WAY: unique symbol = Symbol.for("pointsman.givesWay");

/** On a definition that is not content with all that it inherits: a function that amends it, once the defaults are under it. */
export const AMENDS_DEFAULTS: unique symbol = Symbol.for("pointsman.amendsDefaults");

/** On a callback that is there only for its checks: what it always answers, for descriptions of the app to show. */
export const ALWAYS_ANSWERS: unique symbol = Symbol.for("pointsman.alwaysAnswers");

/**
 * On `ctx.request`: a method that has a multipart body read to its end without some of its files, so that the fields
 * can be shown again. It skips `"all"` of them, or the `"excess"` over `limits.upload`. Call it before the body is read.
 */
export const SKIP_FILES: unique symbol = Symbol.for("pointsman.skipFiles");

export type Skipping = "all" | "excess";

/** On the empty `File` that stands for one that was skipped. */
export const SKIPPED: unique symbol = Symbol.for("pointsman.skipped");

export interface Skipped {
  readonly size: number;
  readonly limit: number;
}

/**
 * In `idempotency`: a function of `ctx` that names a form's submission, in place of the header. Its text is a secret that
 * the record is sealed with, so a repeat gets the cookies too, and waits for a first request that is still running.
 */
export const SUBMISSION: unique symbol = Symbol.for("pointsman.submission");
