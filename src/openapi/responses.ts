// An operation's responses: those that its graph can reach, and those that the author adds.
import type { Outcome } from "./model.ts";
import { problemContent } from "./problems.ts";
import { successContent } from "./response-bodies.ts";
import { headersOf, otherHeadersOf } from "./response-headers.ts";
import { meaningOf, reachedBy } from "./statuses.ts";
import type { Subject } from "./subject.ts";

const OTHERWISE = "Any other error that every resource can send, such as 500, or 414 for a URI that is too long.";

export function responsesOf(subject: Subject): Record<string, Outcome> {
  const reached = reachedBy(subject);
  const { errors, given, problemOutput, provided } = subject;
  const told = subject.docs.responses ?? {};
  const statuses = new Set([...reached, ...errors.map(({ status }) => status), ...Object.keys(told).map(Number)]);
  const responses: Record<string, Outcome> = {};
  for (const status of statuses) {
    const types = errors.filter((error) => error.status === status);
    const isPlain = reached.has(status) || status in told;
    const meaning = told[status] ?? (reached.has(status) ? meaningOf(subject, status) : []);
    const content =
      status < 400 ? successContent(subject, status, statuses) : problemContent(subject, status, types, isPlain);
    // HEAD has the headers of a body, and no body.
    const described = subject.method === "HEAD" && status === 200 ? (provided ?? ["*/*"]) : Object.keys(content ?? {});
    responses[status] = {
      description: [meaning, types.map(({ title }) => title.replace(/(?<![.!?])$/, "."))].flat().join(" "),
      headers: headersOf(subject, status, described),
      content,
    };
  }
  const isUnknown = given.includes("renderProblem") && problemOutput === undefined;
  responses.default = {
    description: isUnknown ? `${OTHERWISE} This resource may send its errors in a different format.` : OTHERWISE,
    headers: otherHeadersOf(subject),
    content: problemContent(subject, undefined, [], true),
  };
  return responses;
}
