// Says why a request got its status, in one sentence that names what to look at or change.
import type { Trace } from "../index.ts";

/** The step that ended a request. */
export interface LastStep {
  decision: string;
  question: string;
  answer: "yes" | "no" | "done" | "halted" | "failed";
  /** The decision or the status that the answer led to. A callback that throws takes no edge. */
  to: string | number | undefined;
  parent?: string;
  overridden: boolean;
}

/** Why a request was answered without entering the graph, by its status. */
const UNWALKED: Readonly<Record<number, string>> = {
  200: "OPTIONS * asks only whether the server is there",
  308: "its path matches a route except for a trailing slash",
  400: "its path or its headers are malformed",
  404: "no route matches its path: compare it with what `pointsman routes` lists",
  417: "its Expect header is not 100-continue",
  429: "`throttled` refused it",
  501: "its Transfer-Encoding is not supported",
};

const LIMITS: Readonly<Record<string, string>> = {
  "limits.callbacks": "The request took longer than `limits.callbacks` allows: look for the slow step below",
  "limits.lockWait": "Another write held the lock for longer than `limits.lockWait`: the client can try again",
  "limits.concurrency": "The app was serving as many requests as `limits.concurrency` allows: the client can try again",
};

const IN_FLIGHT = "The first request with this Idempotency-Key is still running: wait, and send it again";
const REUSED = "This Idempotency-Key was used with another request body: give each write a key of its own";

/** By the decision that ended the request. `$` stands for the reason, which is the entry as its author wrote it. */
const BY_DECISION: Readonly<Record<string, string>> = {
  serviceAvailable: "$ said that the service cannot take requests",
  corsPreflight: "It is a CORS preflight, which is answered before any guard",
  throttled: "$ said that this client has asked too often",
  rateLimited: "$ said that this client has asked too often",
  knownMethod: "No resource of the app has this method",
  allowedMethods: "The resource does not have this method: add a block for it, or use one that Allow lists",
  isPermanent: "The resource is a `redirectTo`, which redirects every request",
  sameOrigin: "A page on another origin sent it: to allow that, list the origin in `cors`",
  idempotencyKey: "The Idempotency-Key is malformed, or is required and missing",
  knownContentType: "The resource does not take this Content-Type: send one that it `accepts`",
  contentTypesProvided: "The resource `provides` no media type that the Accept header allows",
  options: "OPTIONS is answered for you, with what the resource can do",
  keyInFlight: IN_FLIGHT,
  claimKey: IN_FLIGHT,
  keyReused: REUSED,
  runningKeyReused: REUSED,
  outcomeUnknown:
    "The first write with this Idempotency-Key may or may not have been applied: check, then use a new key",
  isReplay: "It repeats an earlier request with the same Idempotency-Key, so it got the stored response",
  upgrade: "`upgrade` took the connection over as a WebSocket",
  preconditionRequired: "$ wants to know which version this write changes: send its ETag as If-Match",
  ifUnmodifiedSince: "`lastModified` is later than If-Unmodified-Since: read the resource again",
  notModified: "`lastModified` is no later than If-Modified-Since, so the client's copy is current",
  isConflict: "$ said that this write conflicts with the resource's current state",
};

/** The same, for the statuses that several decisions end in. */
const BY_STATUS: Readonly<Record<number, string>> = {
  401: "$ did not admit the client: its credentials are missing or wrong",
  403: "$ refused this client",
  404: "$ found nothing for this path",
  410: "The resource is gone: $ said that it was once here",
  422: "$ refused the request body",
};

function code(text: string): string {
  return `\`${text}\``;
}

function ofFields(reason: string, fields: readonly string[]): string {
  return `The request does not fit ${code(reason)}, at ${fields.map(code).join(", ")}: the response's errors say how`;
}

function ofETags(status: number, { header, sent, current }: NonNullable<Trace["etags"]>): string {
  if (sent.length === 0) return `${header} has no well-formed ETag: send it as it came, in its quotes`;
  if (sent[0] === "*") return `${header} is *, and the resource ${header === "If-Match" ? "does not exist" : "exists"}`;
  const has = `${header} has ${sent.map(code).join(", ")}`;
  const both = `${has}, and ${current === undefined ? "the resource's ETag" : `the current ETag is ${code(current)}`}`;
  if (header === "If-None-Match" && status === 304) return `${both}, so the client's copy is current`;
  if (header === "If-None-Match" && status === 412)
    return current ? `${both}, which rules this write out` : `${both} is among those`;
  if (header === "If-None-Match")
    return `${current ? both : `${has}, and the resource has no ETag`}, so the body was sent in place of 304`;
  if (current === undefined)
    return `${has}, and the resource has no such version: read it again, or check \`generateETag\``;
  const isWeak = [current, ...sent].some((tag) => tag.startsWith("W/"));
  return `${both}: ${isWeak ? "a weak ETag never satisfies If-Match" : "read the resource again, and send that"}`;
}

function ofThrow({ status, reason = "", problemType }: Trace, { answer, decision }: LastStep): string {
  const problem = problemType === undefined ? "" : ` and the problem ${code(problemType)}`;
  if (status === 500 && reason === "output") return "The response does not fit `output`: `onError` was told where";
  if (status === 500 && answer !== "halted")
    return `${code(reason)} threw an exception, which \`onError\` was given: see the log`;
  if (answer === "failed") return `${code(reason)} threw an exception, which was mapped to ${status}${problem}`;
  if (decision === "decodeContent" && reason === decision)
    return "The request body cannot be decoded as its Content-Type says: the response tells where";
  return `${code(reason)} ended the request with ${status}${problem}`;
}

function ofAnswer(trace: Trace, { decision, question, answer, to }: LastStep): string {
  const { status, reason = decision, etags, isWatch } = trace;
  const entry = code(reason);
  if (isWatch) return "The client is watching: this request stays open, and each event passes the same decisions again";
  if (to !== status && decision !== "isReplay") return `The graph chose ${to}, but then a callback made it ${status}`;
  if (etags !== undefined) return ofETags(status, etags);
  const known = BY_DECISION[decision] ?? BY_STATUS[status];
  if (known !== undefined) return known.replace("$", () => entry);
  if (status < 300 || status === 303) return `Every check passed, and ${entry} made the response`;
  return `${entry} ended the request: the answer to “${question}” was ${answer}`;
}

function clauseOf(trace: Trace, last: LastStep | undefined): string {
  const { status, reason = "", fields } = trace;
  if (status === 499) return "The client left before the request had an outcome, so it was given up";
  if (reason.startsWith("limits."))
    return LIMITS[reason] ?? `The request is over ${code(reason)}: raise that to let it in`;
  if (last === undefined) {
    const cause = UNWALKED[status];
    return `The request never entered the graph, ${cause ? `because ${cause}` : `and ${code(reason)} made it ${status}`}`;
  }
  if (fields !== undefined) return ofFields(reason, fields);
  const isThrown = last.answer === "halted" || last.answer === "failed" || (status === 500 && last.to !== 500);
  return isThrown ? ofThrow(trace, last) : ofAnswer(trace, last);
}

/** Names are in backticks. */
export function sentenceOf(trace: Trace, last: LastStep | undefined): string {
  const notes = [
    trace.aborted && trace.status !== 499 && "The client had left by then",
    trace.cors === "refused" && "CORS refused its origin, so the page cannot read the response",
  ];
  return `${[clauseOf(trace, last), ...notes.filter(Boolean)].join(". ")}.`;
}
