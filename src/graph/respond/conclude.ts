import { isInstance } from "../../base/errors.ts";
import { after, attempt, type Eventual } from "../../base/eventual.ts";
import { OBSERVER } from "../../base/observer.ts";
import { problemEvent } from "../../content/response/items.ts";
import type { Payload } from "../../content/response/payload.ts";
import { discard, isStreamed, primed, sizeOf } from "../../content/response/sources.ts";
import { applyDefaultCaching, cacheByDefault, DEFAULT_CACHING, VARIES_BY } from "../../http/caching.ts";
import { droppedCookies } from "../../http/cookies.ts";
import { formatSeconds } from "../../http/dates.ts";
import { HeaderChanges } from "../../http/header-changes.ts";
import { addLink, addVary, type HeaderRecord } from "../../http/headers.ts";
import { reads } from "../../http/methods.ts";
import { HttpProblem, problemOf } from "../../http/problems.ts";
import { Halt } from "../../resource/context/halt.ts";
import { TypedProblem } from "../../resource/context/problem-type.ts";
import { ResponseView } from "../../resource/context/response.ts";
import type { Ending, Walk } from "../walk/walk.ts";
import { interpreted } from "./exceptions.ts";
import { dropBodyHeaders, endingOf, noteFailure, sendPlainProblem, sendProblem, statusOf } from "./failure.ts";
import { dropPayload, keepPayload, replyPayload } from "./payloads.ts";
import { reasonOf } from "./reason.ts";

function hasNoContent(status: number): boolean {
  return status === 204 || status === 304 || status === 205 || status === 101;
}

/** The payload of a response that is no problem: what the walk made, or else the body that a callback has set. It is made once. */
export function finalPayload(walk: Walk, ending: Ending): Eventual<Payload | undefined> {
  const { body } = walk.ctx.response;
  const status = statusOf(walk, ending);
  if (hasNoContent(status) || (ending.thrown !== undefined && walk.settled !== ending)) dropPayload(walk);
  walk.settled = ending;
  if (body === undefined || walk.payload !== undefined) return walk.payload;
  if (hasNoContent(status)) return void discard(body);
  const schema = status < 400 && walk.plan.replies.checksAll ? walk.plan.schemas.reply : undefined;
  return after(replyPayload(walk, body, schema), () => walk.payload);
}

/** Settles the status and the payload. */
function settle(walk: Walk, ending: Ending): Eventual<unknown> {
  const { response } = walk.ctx;
  const { thrown } = ending;
  const status = statusOf(walk, ending);
  walk.status = status;
  ResponseView.settle(response, status);
  if (status >= 400) {
    if (thrown !== undefined || ending.status >= 400) dropPayload(walk);
    noteFailure(walk, { ...ending, status });
    const hasOwnBody = ending.status < 400 || isInstance(thrown?.error, Halt);
    if (!hasOwnBody || (walk.payload ?? response.body) === undefined) return sendProblem(walk, { ...ending, status });
  }
  const payload = finalPayload(walk, ending);
  return payload instanceof Promise ? payload : undefined;
}

/** The event that tells of a problem in an event stream whose head has gone out. For any other exception, there is none. */
async function eventOf(walk: Walk, error: unknown): Promise<string | undefined> {
  const { status, detail, thrown } = await interpreted(walk, endingOf(error));
  const problem = thrown?.error;
  if (!isInstance(problem, HttpProblem) || status < 400 || status === 499) return undefined;
  if (problem.cause !== undefined) walk.report(problem.cause);
  walk.told = { error };
  return problemEvent(isInstance(problem, TypedProblem) ? await problem.toProblem() : problemOf(status, detail));
}

/** Starts a body that is read as it is sent, so that one that fails at once can still be an error status. */
function start(walk: Walk): Eventual<void> {
  const { payload } = walk;
  if (payload === undefined || !isStreamed(payload.body) || walk.method === "HEAD") return undefined;
  const { load } = walk.mounted.shared;
  if (payload.body !== walk.watcher) {
    load.streams++;
    walk.cleanup.add(() => load.streams--);
  }
  return primed(payload.body).then((body) => {
    if (payload.events !== undefined) payload.events.explain = (error) => eventOf(walk, error);
    keepPayload(walk, { ...payload, body });
  });
}

/** Makes the headers describe the bytes that are sent. */
export function describeResponse(
  walk: Walk,
  headers: HeaderRecord,
  status: number,
  payload: Payload | undefined,
): void {
  if (walk.vary !== "" && (payload !== undefined || reads(walk.plan.traits))) addVary(headers, walk.vary);
  if (status < 400) {
    if (walk.cacheControl !== undefined) headers["cache-control"] ??= walk.cacheControl;
    if (walk.expires !== undefined) headers.expires ??= formatSeconds(walk.expires);
  }
  if (payload === undefined) {
    dropBodyHeaders(headers);
    return;
  }
  headers["content-type"] = payload.type;
  if (payload.coding !== undefined) headers["content-encoding"] = payload.coding;
  if (payload.disposition !== undefined) headers["content-disposition"] ??= payload.disposition;
  if (status >= 400) return;
  if (walk.ctx.language !== undefined) headers["content-language"] ??= walk.ctx.language;
  if (payload.ranged && reads(walk.plan.traits) && status < 300) headers["accept-ranges"] ??= "bytes";
  if (!payload.isLive) return;
  cacheByDefault(walk.ctx.response, "no-cache");
  // nginx would hold the events back.
  headers["x-accel-buffering"] ??= "no";
}

function describe(walk: Walk): void {
  const { responseHeaders, plan, status } = walk;
  describeResponse(walk, responseHeaders, status, walk.payload);
  if (plan.deprecation === undefined) return;
  const { deprecation, sunset, link } = plan.deprecation;
  responseHeaders.deprecation ??= deprecation;
  if (sunset !== undefined) responseHeaders.sunset ??= sunset;
  // A cache would put this Link in place of the one that it has, which leads to the next page.
  if (link !== undefined && (status !== 304 || plan.paging === undefined)) addLink(responseHeaders, link);
}

/** The framing is ours alone, whatever callbacks have set. */
function frame(walk: Walk): void {
  const { responseHeaders, payload, status } = walk;
  const size =
    payload === undefined ? (status === 204 || status === 304 || status === 101 ? undefined : 0) : sizeOf(payload.body);
  if (size !== undefined) responseHeaders["content-length"] = `${size}`;
  else if (responseHeaders["content-length"] !== undefined) delete responseHeaders["content-length"];
  if (responseHeaders["transfer-encoding"] !== undefined) delete responseHeaders["transfer-encoding"];
  if (responseHeaders.trailer !== undefined) delete responseHeaders.trailer;
  walk.size = size;
  walk.body = walk.method === "HEAD" ? undefined : payload?.body;
}

/** The last step, once every callback has had its say. */
export function seal(walk: Walk): void {
  const { [DEFAULT_CACHING]: caching, [VARIES_BY]: names } = walk.ctx.response;
  if (names !== undefined) addVary(walk.responseHeaders, names);
  if (caching !== undefined) walk.hasDefaultCaching ||= applyDefaultCaching(walk.responseHeaders, caching);
  const cookies = walk.responseHeaders["set-cookie"];
  if (cookies !== undefined) for (const error of droppedCookies(cookies)) walk.report(error);
  frame(walk);
}

/** The callback runs at most once, even if the walk is concluded again. */
function finishRequest(walk: Walk, recover: (error: unknown, reason: string) => Eventual<void>): Eventual<unknown> {
  const { cors, entries } = walk.plan;
  if (walk.isRepeat) return undefined;
  const granted = attempt(
    () => cors?.grant(walk.responseHeaders, walk.requestHeaders.origin, walk.ctx, walk.preflight),
    (error) => recover(error, "cors"),
  );
  return after(granted, () => {
    if (walk.isFinished) return undefined;
    walk.isFinished = true;
    const observer = entries.finishRequest.given ? walk.ctx[OBSERVER] : undefined;
    const ask = (): Eventual<unknown> => entries.finishRequest.ask(walk.ctx);
    return observer === undefined ? ask() : observer.decide("finishRequest", ask);
  });
}

/** Ends in the plainest problem, with no callback. */
export function concludePlainly(walk: Walk, ending: Ending): void {
  walk.status = ending.status;
  ResponseView.settle(walk.ctx.response, ending.status);
  noteFailure(walk, ending);
  sendPlainProblem(walk, problemOf(ending.status, ending.detail));
  describe(walk);
  seal(walk);
}

/** Notes the status that an `upgrade` callback has itself answered with. */
export function concludeTaken(walk: Walk, status: number): void {
  walk.status = status;
  ResponseView.settle(walk.ctx.response, status);
}

/** Replaces the response with an error's. If that fails too, the plainest 500 is sent. */
export function fail(walk: Walk, error: unknown, reason: string): Eventual<void> {
  walk.blame(undefined);
  const settleFor = (ending: Ending): Eventual<unknown> => {
    walk.reason = reasonOf(walk, ending);
    return settle(walk, ending);
  };
  const lastResort = (next: unknown): void =>
    concludePlainly(walk, { ...endingOf(next), status: 500, detail: undefined });
  const replaced = attempt(
    () => after(after(interpreted(walk, endingOf(error, undefined, reason)), settleFor), () => start(walk)),
    lastResort,
  );
  return after(replaced, () => {
    describe(walk);
    frame(walk);
  });
}

function complete(walk: Walk, settling: Eventual<unknown>): Eventual<void> {
  // What was said of a response that will not be sent is taken back.
  let said: HeaderChanges | undefined;
  function recover(error: unknown, reason = walk.reason): Eventual<void> {
    said?.undo(walk.responseHeaders);
    said = undefined;
    return fail(walk, error, reason);
  }
  function describeAndFrame(): void {
    const changes = HeaderChanges.since(walk.responseHeaders);
    describe(walk);
    frame(walk);
    said = changes();
  }
  const described = attempt(() => after(settling, () => after(start(walk), describeAndFrame)), recover);
  const finished = after(described, () =>
    attempt(
      () => finishRequest(walk, recover),
      (error) => recover(error, "finishRequest"),
    ),
  );
  return after(finished, () => seal(walk));
}

/** Turns an ending into a response, on every outcome. It never throws or rejects. */
export function conclude(walk: Walk, ending: Ending): Eventual<void> {
  let settling: Eventual<unknown>;
  walk.decision = ending.decision;
  walk.reason = reasonOf(walk, ending);
  try {
    settling = settle(walk, ending);
  } catch (error) {
    settling = Promise.reject(error);
  }
  const { payload, plan } = walk;
  const isStream = payload !== undefined && isStreamed(payload.body);
  const hasLastWord = plan.cors !== undefined || plan.entries.finishRequest.given;
  if (settling !== undefined || isStream || (hasLastWord && !walk.isRepeat)) {
    return complete(walk, settling);
  }
  describe(walk);
  return seal(walk);
}
