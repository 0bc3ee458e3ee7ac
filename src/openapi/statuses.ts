// Which statuses an operation sends, and what each means.
import { processes, traitsOf } from "../http/methods.ts";
import { guardsOf } from "./security.ts";
import { endingsWith, isRead, type Subject } from "./subject.ts";

/** A write may end in any of these, depending on what it returns. */
const WRITE_SUCCESS = [200, 201, 202, 204, 303];

const MEANINGS: Readonly<Record<number, string>> = {
  101: "The request was a WebSocket handshake, and the connection is now a WebSocket.",
  200: "Success.",
  201: "The resource was created.",
  202: "The request was accepted, but the work has not finished.",
  204: "Success, with no body.",
  206: "The bytes that the Range header asked for.",
  300: "A list of choices.",
  301: "The resource has moved permanently.",
  303: "Success. The result is at Location.",
  304: "The client's copy is current.",
  307: "The resource has moved temporarily.",
  308: "The resource has moved permanently.",
  400: "The request is malformed.",
  401: "Credentials are missing or wrong.",
  403: "The client is not allowed to do this.",
  404: "The resource does not exist.",
  405: "The method is not allowed at the moment.",
  406: "The resource has no format that the client accepts.",
  409: "The write conflicts with the current state.",
  410: "The resource is gone.",
  412: "A precondition, such as If-Match, has failed.",
  413: "The request body is too large.",
  414: "The URI is too long.",
  415: "The request body's media type, charset or encoding is not accepted.",
  416: "The body has none of the bytes that Range asked for.",
  422: "The request body was understood, but it is not valid.",
  426: "The resource takes only WebSocket handshakes.",
  428: "The write needs a precondition, such as If-Match.",
  429: "The client has sent too many requests.",
  501: "A Content-… header is not understood.",
  503: "The service cannot take the request at the moment.",
};

const IN_FLIGHT = "The first request with this Idempotency-Key is still running.";

/** Descriptions for the decisions where the usual meaning of the status is too vague. */
const CAUSES: Readonly<Record<string, string>> = {
  sameOrigin: "A browser sent the request from a page on another origin.",
  idempotencyKey: "The Idempotency-Key is malformed, or is required and missing.",
  keyInFlight: IN_FLIGHT,
  claimKey: IN_FLIGHT,
  keyReused: "The Idempotency-Key was used before with another request body.",
  outcomeUnknown: "The first request with this Idempotency-Key may or may not have been applied.",
  validPage: "The sort, the size or the cursor is not valid.",
  watch: "The server has too many watchers.",
  transaction: "The database is down or busy.",
  "limits.callbacks": "The request took too long.",
};

const OF_PARENTS: Readonly<Record<number, string>> = {
  404: "A resource that it is under does not exist.",
  410: "A resource that it is under is gone.",
};

/** The `success` of its replies wins, and `statuses` has been narrowed to it already. */
function documentedSuccess(subject: Subject): readonly number[] | undefined {
  return subject.replies.statuses === undefined && !isRead(subject) ? subject.docs.success : undefined;
}

/** The statuses that the graph can reach, narrowed by `docs`. */
export function reachedBy(subject: Subject): Set<number> {
  const success = documentedSuccess(subject);
  const reached = subject.statuses.filter((status) => status !== 401 || guardsOf(subject).some((one) => one.mayRefuse));
  if (success === undefined) return new Set(reached);
  return new Set([
    ...reached.filter((status) => !WRITE_SUCCESS.includes(status) || success.includes(status)),
    // A callback may set a status of its own, such as 207.
    ...success.filter((status) => !WRITE_SUCCESS.includes(status)),
  ]);
}

/** Whether a response with this status may come from `updated`, and so carry the entity's ETag. */
export function mayBeUpdated(subject: Subject, status: number): boolean {
  const traits = traitsOf(subject.method);
  const success = documentedSuccess(subject);
  const isRuledOut = success !== undefined && !success.includes(200) && !(processes(traits) && success.includes(201));
  // With nothing to render, `updated` is 204.
  if (!subject.mayReturnUpdated || (isRuledOut && subject.rendered?.length !== 0)) return false;
  return status === 200 || status === 204 || (status === 201 && (processes(traits) || traits.mayCreate));
}

/** A status that is not in MEANINGS gets the descriptions of the decisions that end in it. */
export function meaningOf(subject: Subject, status: number): string {
  const meanings = endingsWith(subject, status).map(
    ({ decision, description }) =>
      (decision === "parentOnceExisted" ? OF_PARENTS[status] : CAUSES[decision]) ?? MEANINGS[status] ?? description,
  );
  return [...new Set(meanings)].join(" ") || (MEANINGS[status] ?? "Success.");
}
