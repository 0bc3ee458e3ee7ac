import { isInstance } from "../../base/errors.ts";
import { after, attempt, type Eventual } from "../../base/eventual.ts";
import { isData } from "../../content/response/payload.ts";
import { discard } from "../../content/response/sources.ts";
import { addVary, type HeaderRecord } from "../../http/headers.ts";
import { type FormattedProblem, formatProblem } from "../../http/problem-formats.ts";
import { HttpProblem, type Problem, problemOf } from "../../http/problems.ts";
import { TypedProblem } from "../../resource/context/problem-type.ts";
import type { Ending, Walk } from "../walk/walk.ts";
import { keepPayload, ownPayload } from "./payloads.ts";

const VALIDATORS = ["etag", "last-modified", "accept-ranges", "content-location"];
const OF_THE_BODY = ["content-type", "content-length", "content-encoding", "content-language", "content-disposition"];

function drop(responseHeaders: HeaderRecord, names: readonly string[]): void {
  for (const name of names) if (responseHeaders[name] !== undefined) delete responseHeaders[name];
}

/** Every 204 and 304 comes here, and has far fewer headers than there are names to look up. */
export function dropBodyHeaders(responseHeaders: HeaderRecord): void {
  for (const name in responseHeaders) if (OF_THE_BODY.includes(name)) delete responseHeaders[name];
}

export function endingOf(error: unknown, decision?: string, reason?: string): Ending {
  const thrown = { error };
  return isInstance(error, HttpProblem)
    ? { status: error.status, detail: error.detail, thrown, decision, reason }
    : { status: 500, detail: undefined, thrown, decision, reason };
}

/** A status that a callback has set takes the place of a plain success. */
export function statusOf(walk: Walk, { status, thrown }: Ending): number {
  return thrown === undefined && status <= 204 && status >= 200 ? (walk.ctx.response.status ?? status) : status;
}

/** Reports an exception, and takes back what was meant for a response that will not be sent. */
export function noteFailure(walk: Walk, { status, thrown }: Ending): void {
  const { responseHeaders } = walk;
  const error = thrown?.error;
  if (isInstance(error, HttpProblem)) {
    Object.assign(responseHeaders, error.headers);
    if (error.cause !== undefined) walk.report(error.cause);
  } else if (thrown !== undefined) {
    walk.report(error);
    if (!/\bno-store\b/.test(String(responseHeaders["cache-control"])))
      drop(responseHeaders, ["cache-control", "expires"]);
  }
  drop(responseHeaders, VALIDATORS);
  drop(responseHeaders, status === 416 ? ["location"] : ["location", "content-range"]);
  if (status === 401) responseHeaders["www-authenticate"] ??= "Bearer";
  if (status === 405 && walk.allowed !== undefined) responseHeaders.allow ??= walk.allowed.join(", ");
}

function send(walk: Walk, { type, body }: FormattedProblem): void {
  keepPayload(walk, { type, body, ranged: false });
}

/** The problem in a built-in format. Only a problem with a user's data in it can fail to be written. */
export function sendPlainProblem(walk: Walk, problem: Problem): void {
  dropBodyHeaders(walk.responseHeaders);
  send(walk, formatProblem(problem, walk.requestHeaders.accept));
}

function renderProblem(walk: Walk, problem: Problem): Eventual<void> {
  const { renderProblem: render, problemType } = walk.plan;
  walk.problem = problem;
  if (render === undefined || walk.isRepeat) return sendPlainProblem(walk, problem);
  const custom = (body: unknown): Eventual<void> => {
    if (body === undefined) return sendPlainProblem(walk, problem);
    return after(ownPayload(walk, body, undefined, undefined), (payload) => {
      const isProblem = body === problem || (body as Problem | null)?.status === problem.status;
      const declared = isData(body) && body !== problem ? problemType : undefined;
      const type = declared ?? (isProblem ? "application/problem+json" : undefined);
      const isRetyped = type !== undefined && walk.responseHeaders["content-type"] === undefined;
      keepPayload(walk, isRetyped ? { ...payload, type } : payload);
    });
  };
  // A renderer that fails does not change what went wrong with the request.
  return attempt(
    () => after(render(problem, walk.ctx), custom),
    (error) => {
      walk.report(error);
      sendPlainProblem(walk, problem);
    },
  );
}

/** Makes the error's body a problem (RFC 9457), in place of any other. */
export function sendProblem(walk: Walk, { status, detail, thrown, problem }: Ending): Eventual<void> {
  const { response } = walk.ctx;
  discard(response.body);
  response.body = undefined;
  if (thrown !== undefined) response.statusText = undefined;
  dropBodyHeaders(walk.responseHeaders);
  addVary(walk.responseHeaders, "Accept");
  const error = thrown?.error;
  if (isInstance(error, TypedProblem)) return after(error.toProblem(), (problem) => renderProblem(walk, problem));
  if (problem !== undefined) return renderProblem(walk, { ...problemOf(status, detail), ...problem });
  return renderProblem(
    walk,
    thrown ? problemOf(status, detail) : problemOf(status, walk.detail ?? detail, walk.faults),
  );
}
