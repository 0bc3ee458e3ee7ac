import { isError } from "../../base/errors.ts";
import { isDate, isRecord } from "../../base/kinds.ts";
import { isChallenge, isChallengeAnswer } from "../../http/challenges.ts";
import { formatHttpDate, secondsOf } from "../../http/dates.ts";
import { etagFromBody, formatTag, WeakETag } from "../../http/etags.ts";
import { checkHeaderValue, type HeaderRecord, HeaderWriter } from "../../http/headers.ts";
import { METHODS, type Performer, traitsOf } from "../../http/methods.ts";
import { isToken } from "../../http/syntax.ts";
import { type PostPlan, planOf } from "../context/post-actions.ts";
import { readLocation } from "../context/replies.ts";

// Each reader turns what an entry answered into what the graph needs, or throws with the fix. No message holds the
// answer itself, which may be a secret.

export function isNone(answer: unknown): answer is false | null | undefined {
  return answer === false || answer === null || answer === undefined;
}

function kindOf(answer: unknown): string {
  if (answer === null || answer === undefined) return String(answer);
  return Array.isArray(answer) ? "a list" : isError(answer) ? "an Error" : `a value of type ${typeof answer}`;
}

export function readGuard(answer: unknown): boolean {
  if (typeof answer === "boolean") return answer;
  throw new TypeError(`A guard must answer true or false, not ${kindOf(answer)}.`);
}

/** The methods that need no block. */
export const LISTABLE: readonly string[] = METHODS.filter((method) => method !== "QUERY");

/** The methods in their usual order, with those that are implied. */
export function readMethods(answer: unknown): readonly string[] {
  if (!Array.isArray(answer)) throw new TypeError('Give a list of methods, as in ["GET", "PUT"].');
  for (const method of answer) {
    if (LISTABLE.includes(method)) continue;
    const fix = `Use ${LISTABLE.join(", ")}, in capitals. Any other needs a QUERY block, or extensionMethods.`;
    throw new TypeError(`The graph has no path for ${JSON.stringify(method)}. ${fix}`);
  }
  return LISTABLE.filter(
    (method) => method === "OPTIONS" || answer.includes(method === "HEAD" ? "GET" : method) || answer.includes(method),
  );
}

/** What `optionalAuth` answers for a client that has not signed in. */
export const ANONYMOUS: unique symbol = Symbol.for("pointsman.anonymous");

/** The principal, which is `undefined` for an anonymous client, or the challenge that refuses the client. */
export function readAdmission(answer: unknown): object | true | undefined | string {
  if (isNone(answer)) return "Bearer";
  if (answer === ANONYMOUS) return undefined;
  if (typeof answer === "object" && isChallengeAnswer(answer)) return answer.header;
  if (answer === true || (typeof answer === "string" && isChallenge(answer))) return answer;
  if (typeof answer === "object" && !Array.isArray(answer) && !isError(answer)) return answer;
  throw new TypeError(
    `Answer with an object or true to admit, or false or a challenge to refuse, not ${kindOf(answer)}.`,
  );
}

/** False, or true, or the value of Retry-After. */
export function readWait(answer: unknown): boolean | string {
  if (isDate(answer)) return formatHttpDate(answer);
  if (typeof answer !== "number") return Boolean(answer);
  return answer > 0 && (answer > Number.MAX_SAFE_INTEGER || String(Math.ceil(answer)));
}

export function readHeaders(answer: unknown): HeaderRecord {
  if (!isNone(answer) && !isRecord(answer)) throw new TypeError("Give a record of header names and values.");
  const headers: HeaderRecord = {};
  const writer = new HeaderWriter(headers);
  for (const [name, value] of Object.entries(answer || {})) writer.set(name, value as string);
  return headers;
}

export function readVariances(answer: unknown): readonly string[] {
  if (Array.isArray(answer) && answer.every((name) => typeof name === "string" && isToken(name))) return answer;
  throw new TypeError('Give a list of header names, as in ["Cookie"].');
}

export function readEntity(answer: unknown): unknown {
  return isNone(answer) ? undefined : answer;
}

export function readUri(answer: unknown): string | undefined {
  return answer ? readLocation(answer) : undefined;
}

export function readTag(answer: unknown): string | typeof etagFromBody | undefined {
  if (
    typeof answer === "string" ||
    typeof answer === "bigint" ||
    Number.isFinite(answer) ||
    answer instanceof WeakETag
  ) {
    return formatTag(answer as string);
  }
  if (answer === etagFromBody) return etagFromBody;
  if (isNone(answer)) return undefined;
  throw new TypeError(`Answer with a string, a number, a bigint, weakETag(…) or etagFromBody, not ${kindOf(answer)}.`);
}

/** In whole seconds. */
export function readDate(answer: unknown): number | undefined {
  if (isNone(answer)) return undefined;
  const seconds = isDate(answer) ? secondsOf(answer) : Number.NaN;
  if (Number.isNaN(seconds)) throw new TypeError("Answer with a valid Date.");
  return seconds;
}

export function readCacheControl(answer: unknown): string | undefined {
  if (answer && typeof answer !== "string") throw new TypeError('Answer with a string, as in "max-age=60".');
  return answer ? checkHeaderValue("Cache-Control", answer) : undefined;
}

export function readPostAction(answer: unknown): PostPlan | undefined {
  const plan = planOf(answer);
  if (plan !== undefined || answer === undefined) return plan;
  throw new TypeError("Answer with postCreate(…), postCreateRedir(…), postProcess(…) or postProcessRedir(…).");
}

const PERFORMERS: Readonly<Record<Performer, string>> = {
  contentTypesProvided: "a media type to contentTypesProvided",
  options: "options",
  contentTypesAccepted: "a media type to contentTypesAccepted",
  postAction: "a media type to contentTypesAccepted, or a postAction with postProcess",
  patchTypesAccepted: "a media type to patchTypesAccepted",
  deleteResource: "deleteResource",
};

export function unperformed(method: string): TypeError {
  const fix = `Give it a block with handle, add ${PERFORMERS[traitsOf(method).performer]}, or do not allow ${method}.`;
  return new TypeError(`allowedMethods: Nothing performs ${method}. ${fix}`);
}
