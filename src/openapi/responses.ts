// An operation's statuses: those that its graph can reach, and those that the author adds.
import { partialBodyOf, responseBodyOf } from "./bodies.ts";
import type { Content, Outcome } from "./model.ts";
import { problemContent } from "./problems.ts";
import { isRead, ownEndings, type Subject } from "./subject.ts";

/** Any acceptor may end in any of these, by the reply that it gives. */
const WRITE_SUCCESS = [200, 201, 202, 204, 303];

const MEANINGS: Readonly<Record<number, string>> = {
  200: "Success.",
  201: "The resource was created.",
  202: "The request was accepted, and the work goes on.",
  204: "Success, with no body.",
  206: "The bytes that Range asked for.",
  300: "A list of choices.",
  301: "The resource has moved for good.",
  303: "Success. The result is at Location.",
  304: "The client's copy is current.",
  307: "The resource is somewhere else for now.",
  308: "The resource has moved for good.",
  400: "The request is malformed.",
  401: "Credentials are missing or wrong.",
  403: "The client is not allowed to do this.",
  404: "The resource does not exist.",
  405: "The method is not allowed just now.",
  406: "No format of the resource is one that the client accepts.",
  409: "The write conflicts with the current state.",
  410: "The resource is gone.",
  412: "A precondition does not hold.",
  413: "The content is too large.",
  414: "The URI is too long.",
  415: "The content's type, charset or coding is not accepted.",
  416: "The body has none of the bytes that Range asked for.",
  422: "The content was understood, and refused.",
  428: "The write needs a precondition, such as If-Match.",
  429: "The client has asked too often.",
  501: "A Content-… header is not understood.",
  503: "The service cannot take the request just now.",
};

const OTHERWISE = "What any resource can send, such as 500, or 414 for a URI that is too long.";

/** The statuses of the graph, as `docs` narrows them. */
export function reachedBy(subject: Subject): Set<number> {
  const { success, public: isPublic } = subject.docs;
  const endings = ownEndings(subject).filter(({ decision }) => !isPublic || decision !== "isAuthorized");
  const reached = endings.map(({ status }) => status);
  if (success === undefined || isRead(subject)) return new Set(reached);
  return new Set([
    ...reached.filter((status) => !WRITE_SUCCESS.includes(status) || success.includes(status)),
    // A callback may set a status of its own, such as 207.
    ...success.filter((status) => !WRITE_SUCCESS.includes(status)),
  ]);
}

/** A status that has no usual meaning here gets the words of the decisions that end in it. */
function meaningOf({ endings }: Subject, status: number): string {
  const causes = endings.filter((ending) => ending.status === status).map(({ description }) => description);
  return MEANINGS[status] ?? (causes.join(" ") || "Success.");
}

function headersOf({ method, definition }: Subject, status: number): Outcome["headers"] {
  const on = (...statuses: number[]): boolean => statuses.includes(status);
  const has = (key: keyof typeof definition): boolean => definition[key] !== undefined;
  const isEntity = method === "GET" || method === "HEAD" ? on(200, 206, 304) : method !== "DELETE" && on(200, 201, 204);
  const isCacheable = method !== "DELETE" && on(200, 206, 300, 304);
  const headers: [name: string, isSent: boolean, description: string][] = [
    ["ETag", isEntity && has("generateETag"), "The version, for If-Match and If-None-Match."],
    ["Last-Modified", isEntity && has("lastModified"), "When the resource last changed."],
    ["Cache-Control", isCacheable && has("cacheControl"), "How the response may be cached."],
    ["Expires", isCacheable && has("expires"), "When the response goes stale."],
    ["Location", on(201) && method !== "PUT", "Where the new resource is."],
    ["Location", on(301, 302, 303, 307, 308), "Where to go."],
    ["Content-Range", on(206, 416), "Which bytes these are, and how many there are in all."],
    ["WWW-Authenticate", on(401), "The credentials to send."],
    ["Allow", on(405), "The methods that are allowed."],
    [method === "PATCH" ? "Accept-Patch" : "Accept", on(415), "The media types that are accepted."],
    ["Retry-After", on(429, 503), "When to try again, if that is known."],
  ];
  const sent = headers.filter(([, isSent]) => isSent);
  if (sent.length === 0) return undefined;
  return Object.fromEntries(sent.map(([name, , description]) => [name, { description, schema: { type: "string" } }]));
}

function successContent(subject: Subject, status: number): Content | undefined {
  if (subject.method === "HEAD" || status < 200 || status > 300 || status === 204 || status === 205) return undefined;
  if (status === 206) return partialBodyOf(subject);
  // No schema tells what a 202 holds. Unless the author says that one is sent, it must not blur the type of the rest.
  if (status === 202 && !subject.docs.success?.includes(202)) return undefined;
  return responseBodyOf(subject, status);
}

export function responsesOf(subject: Subject): Record<string, Outcome> {
  const reached = reachedBy(subject);
  const { errors = [], renderProblem } = subject.definition;
  const told = subject.docs.responses ?? {};
  const responses: Record<string, Outcome> = {};
  for (const status of new Set([...reached, ...errors.map(({ status }) => status), ...Object.keys(told).map(Number)])) {
    const types = errors.filter((error) => error.status === status);
    const isPlain = reached.has(status) || status in told;
    const meaning = told[status] ?? (reached.has(status) ? meaningOf(subject, status) : []);
    responses[status] = {
      description: [meaning, types.map(({ title }) => title.replace(/(?<![.!?])$/, "."))].flat().join(" "),
      headers: headersOf(subject, status),
      content: status < 400 ? successContent(subject, status) : problemContent(subject, types, isPlain),
    };
  }
  responses.default = {
    description: renderProblem ? `${OTHERWISE} This resource may give any error a body of another form.` : OTHERWISE,
    content: problemContent(subject, [], true),
  };
  return responses;
}
