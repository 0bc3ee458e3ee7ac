// The headers of each response. Connection headers, CORS headers and `Vary` are left out, since clients do not read them.
import { deletes, processes, traitsOf } from "../http/methods.ts";
import { mayBeDownload } from "./formats.ts";
import type { Outcome } from "./model.ts";
import { mayBeUpdated } from "./statuses.ts";
import { endingsWith, isRead, type Subject } from "./subject.ts";

type Row = [name: string, isSent: boolean, description: string];

function endsAt(subject: Subject, status: number, decision: string): boolean {
  return endingsWith(subject, status).some((ending) => ending.decision === decision);
}

function ofEntity(subject: Subject, status: number): Row[] {
  const { method, given, replies, rendered, paging } = subject;
  const traits = traitsOf(method);
  const has = (key: string): boolean => given.includes(key);
  const isUpdated = mayBeUpdated(subject, status);
  const isRendered = isUpdated && status !== 204 && rendered?.length !== 0;
  const isCurrent = isRead(subject) && [200, 204, 206, 300, 304].includes(status);
  // After PUT, an ETag comes only with a body (RFC 9110 §9.3.4).
  const isNew = isUpdated && (isRendered || !traits.mayCreate);
  const isCacheable = isCurrent || isRendered;
  // A performer that sets its own body may set the header too.
  const isOwnCaching =
    !isRead(subject) && (replies.checksAll ? replies.isCached && status < 400 : status === 200 && !deletes(traits));
  const isPage = paging !== undefined && (isRendered || (isRead(subject) && [200, 206].includes(status)));
  const mayApplyPreference = isUpdated && status !== 200;
  return [
    ["ETag", (isCurrent || isNew) && has("generateETag"), "The version, for If-Match and If-None-Match."],
    ["Last-Modified", (isCurrent || isNew) && has("lastModified"), "When the resource last changed."],
    ["Cache-Control", (isCacheable || isOwnCaching) && has("cacheControl"), "How the response may be cached."],
    ["Expires", isCacheable && has("expires"), "When the response goes stale."],
    ["Link", isPage, 'The URL of the next page, as `rel="next"`. The last page has none.'],
    ["Content-Location", isNew, "The URL of the resource that the response describes."],
    [
      "Preference-Applied",
      mayApplyPreference,
      "`return=minimal`, if the body was left out because Prefer asked for that.",
    ],
    ["Location", isUpdated && !processes(traits) && !deletes(traits), "Where the resource now is, if it has moved."],
  ];
}

function ofBody(subject: Subject, status: number, types: string[]): Row[] {
  const { given, handles, live, statuses } = subject;
  if (types.length === 0 || status >= 400) return [];
  const isLive = (handles ?? live) !== undefined && types.some((type) => /^text\/event-stream/i.test(type));
  const isCompressed = given.includes("encodingsProvided") && status !== 206;
  return [
    ["Content-Language", given.includes("languagesProvided"), "The language of the body."],
    ["Content-Encoding", isCompressed, "How the body is compressed, if it is."],
    [
      "Content-Disposition",
      types.some(mayBeDownload),
      "The name to save the body under, if it is a file that has one.",
    ],
    ["Accept-Ranges", statuses.includes(206) && status < 300, "`bytes`, if Range can ask for part of this body."],
    ["Cache-Control", isLive, "How the response may be cached."],
    ["X-Accel-Buffering", isLive, "`no`, so that a proxy passes on each event at once."],
  ];
}

function ofStatus(subject: Subject, status: number): Row[] {
  const { method, replies, docs, levels, decisions } = subject;
  const on = (...statuses: number[]): boolean => statuses.includes(status);
  const accept = isRead(subject) ? "Accept-Query" : method === "PATCH" ? "Accept-Patch" : "Accept";
  // The graph's own 201 for a PUT has no Location. One from `created` does.
  const mayNameLocation = method !== "PUT" || ((replies.statuses ?? docs.success)?.includes(201) ?? true);
  const mayReplay = decisions.some(({ name }) => name === "isReplay");
  const isGuardRefusal = levels.some(({ guards }) =>
    guards.some((guard) => guard.docs.responses?.[status] !== undefined),
  );
  return [
    ["Location", on(201) && mayNameLocation, "Where the new resource is."],
    ["Location", on(301, 302, 303, 307, 308), "Where to go."],
    ["Content-Range", on(206, 416), "Which bytes these are, and how many there are in all."],
    ["WWW-Authenticate", on(401), "The credentials to send."],
    ["WWW-Authenticate", on(403) && isGuardRefusal, "What the credentials lack, if they were the problem."],
    ["Allow", on(405), "The methods that are allowed."],
    [accept, on(415), "The media types that are accepted, if the type was the problem."],
    ["Accept-Encoding", on(415), "The encodings that are accepted, if Content-Encoding was the problem."],
    ["Retry-After", on(429, 503) || endsAt(subject, status, "keyInFlight"), "When to try again, if that is known."],
    ["Upgrade", on(426), "`websocket`."],
    [
      "Idempotent-Replayed",
      mayReplay && (status < 300 || on(303, 409)),
      "`true`, if this is the stored response to an earlier request with the same Idempotency-Key.",
    ],
  ];
}

/** A header that a callback sets is on every response that can follow the callback. */
function ofCallbacks(subject: Subject, status: number | undefined): Row[] {
  const { app, callbackHeaders, docs, errors } = subject;
  const place = (name: string | undefined): number => app.decisions.findIndex((decision) => decision.name === name);
  const endings = status === undefined || status < 300 ? [] : endingsWith(subject, status);
  const isThrown = errors.some((error) => error.status === status) || docs.responses?.[status ?? 0] !== undefined;
  const follows = (decision: string | undefined): boolean =>
    isThrown ||
    endings.length === 0 ||
    endings.some((ending) => place(ending.decision) === -1 || place(ending.decision) >= place(decision));
  return [
    ["X-Request-Id", app.requestId, "The id of this request in the server's logs."],
    ...callbackHeaders.map(({ name, description, decision }): Row => [name, follows(decision), description]),
  ];
}

function ofDeprecation({ deprecation, paging }: Subject): Row[] {
  if (deprecation === undefined) return [];
  const { sunset, link } = deprecation;
  const next = paging === undefined ? "" : ' On a page that is not the last, `rel="next"` is the next page.';
  return [
    ["Deprecation", true, `Since when the operation is deprecated (RFC 9745): \`${deprecation.deprecation}\`.`],
    ["Sunset", sunset !== undefined, `When it may stop answering: ${sunset}.`],
    ["Link", link !== undefined, `What takes its place: \`${link}\`.${next}`],
  ];
}

const HANDSHAKE: Row[] = [
  ["Upgrade", true, "`websocket`."],
  ["Sec-WebSocket-Accept", true, "The proof that the server has read Sec-WebSocket-Key (RFC 6455)."],
];

/** A later row replaces an earlier one with the same name. */
function written(rows: Row[]): Outcome["headers"] {
  const sent = new Map(rows.filter(([, isSent]) => isSent).map((row) => [row[0].toLowerCase(), row]));
  // OpenAPI describes the media type in `content`, not as a header.
  sent.delete("content-type");
  if (sent.size === 0) return undefined;
  return Object.fromEntries(
    [...sent.values()].map(([name, , description]) => [name, { description, schema: { type: "string" } }]),
  );
}

/** `types` are the media types of the response's body. */
export function headersOf(subject: Subject, status: number, types: string[]): Outcome["headers"] {
  if (status === 101) return written([...HANDSHAKE, ...ofCallbacks(subject, status), ...ofDeprecation(subject)]);
  // These two errors come after the body has been made, and so after the handler has set its headers.
  const isLate = status === 416 || (status === 412 && isRead(subject) && subject.hasETagFromBody);
  const told = Object.entries(subject.docs.headers ?? {}).map(
    ([name, meaning]): Row => [name, status < 400 || isLate, meaning],
  );
  return written([
    ...ofEntity(subject, status),
    ...ofDeprecation(subject),
    ...ofBody(subject, status, types),
    ...ofStatus(subject, status),
    ...ofCallbacks(subject, status),
    ...told,
  ]);
}

/** The headers of the `default` response. */
export function otherHeadersOf(subject: Subject): Outcome["headers"] {
  return written([...ofDeprecation(subject), ...ofCallbacks(subject, undefined)]);
}
