import { isInstance } from "../../base/errors.ts";
import { after, attempt, type Eventual } from "../../base/eventual.ts";
import { discard, isStreamed, primed, sizeOf } from "../../content/response/sources.ts";
import { applyDefaultCaching, DEFAULT_CACHING, VARIES_BY } from "../../http/caching.ts";
import { formatSeconds } from "../../http/dates.ts";
import { HeaderChanges } from "../../http/header-changes.ts";
import { addVary } from "../../http/headers.ts";
import { reads } from "../../http/methods.ts";
import { problemOf } from "../../http/problems.ts";
import { Halt } from "../../resource/halt.ts";
import type { Ending, Walk } from "../walk/walk.ts";
import { dropBodyHeaders, endingOf, noteFailure, sendPlainProblem, sendProblem, statusOf } from "./failure.ts";
import { dropPayload, keepPayload, replyPayload } from "./payloads.ts";

function hasNoContent(status: number): boolean {
  return status === 204 || status === 304 || status === 205;
}

/** Settles the status and the payload. */
function settle(walk: Walk, ending: Ending): Eventual<void> {
  const { response } = walk.ctx;
  const { thrown } = ending;
  const status = statusOf(walk, ending);
  walk.status = status;
  response.status = status;
  if (thrown !== undefined || ending.status >= 400 || hasNoContent(status)) dropPayload(walk);
  if (status >= 400) {
    noteFailure(walk, { ...ending, status });
    const hasOwnBody = ending.status < 400 || isInstance(thrown?.error, Halt);
    if (!hasOwnBody || (walk.payload ?? response.body) === undefined) return sendProblem(walk, { ...ending, status });
  }
  if (response.body === undefined || walk.payload !== undefined) return undefined;
  if (hasNoContent(status)) return discard(response.body);
  return replyPayload(
    walk,
    response.body,
    status < 400 && walk.plan.block !== undefined ? walk.plan.schemas.reply : undefined,
  );
}

/** Starts a body that is read as it is sent, so that one that fails at once can still be an error status. */
function start(walk: Walk): Eventual<void> {
  const { payload } = walk;
  if (payload === undefined || !isStreamed(payload.body) || walk.method === "HEAD") return undefined;
  return primed(payload.body).then((body) => {
    keepPayload(walk, { ...payload, body });
  });
}

/** Makes the headers describe the bytes that are sent. */
function describe(walk: Walk): void {
  const { responseHeaders, payload, status } = walk;
  if (walk.vary !== "" && (payload !== undefined || reads(walk.plan.traits))) addVary(responseHeaders, walk.vary);
  if (status < 400) {
    if (walk.cacheControl !== undefined) responseHeaders["cache-control"] ??= walk.cacheControl;
    if (walk.expires !== undefined) responseHeaders.expires ??= formatSeconds(walk.expires);
  }
  if (payload === undefined) {
    dropBodyHeaders(responseHeaders);
    return;
  }
  responseHeaders["content-type"] = payload.type;
  if (payload.coding !== undefined) responseHeaders["content-encoding"] = payload.coding;
  if (payload.disposition !== undefined) responseHeaders["content-disposition"] ??= payload.disposition;
  if (status >= 400) return;
  if (walk.ctx.language !== undefined) responseHeaders["content-language"] ??= walk.ctx.language;
  if (payload.ranged && reads(walk.plan.traits) && status < 300) responseHeaders["accept-ranges"] ??= "bytes";
}

/** The framing is ours alone, whatever callbacks have set. */
function frame(walk: Walk): void {
  const { responseHeaders, payload, status } = walk;
  const size = payload === undefined ? (status === 204 || status === 304 ? undefined : 0) : sizeOf(payload.body);
  if (size !== undefined) responseHeaders["content-length"] = `${size}`;
  else if (responseHeaders["content-length"] !== undefined) delete responseHeaders["content-length"];
  if (responseHeaders["transfer-encoding"] !== undefined) delete responseHeaders["transfer-encoding"];
  if (responseHeaders.trailer !== undefined) delete responseHeaders.trailer;
  walk.size = size;
  walk.body = walk.method === "HEAD" ? undefined : payload?.body;
}

/** The last step, once every callback has had its say. */
function seal(walk: Walk): void {
  const { [DEFAULT_CACHING]: caching, [VARIES_BY]: names } = walk.ctx.response;
  if (names !== undefined) addVary(walk.responseHeaders, names);
  if (caching !== undefined) walk.hasDefaultCaching = applyDefaultCaching(walk.responseHeaders, caching);
  frame(walk);
}

/** Runs at most once, since a failure in here does not come back to it. */
function finishRequest(walk: Walk, recover: (error: unknown) => Eventual<void>): Eventual<unknown> {
  const { cors, entries } = walk.plan;
  const methods = walk.isPreflight ? walk.allowed?.join(", ") : undefined;
  const granted = attempt(
    () => cors?.grant(walk.responseHeaders, walk.requestHeaders.origin, walk.ctx, methods),
    recover,
  );
  return after(granted, () => entries.finishRequest.ask(walk.ctx));
}

/** Replaces the response with an error's. If that fails too, the plainest 500 is sent. */
function fail(walk: Walk, error: unknown): Eventual<void> {
  const lastResort = (next: unknown): void => {
    walk.status = 500;
    walk.ctx.response.status = 500;
    noteFailure(walk, { ...endingOf(next), status: 500 });
    sendPlainProblem(walk, problemOf(500));
  };
  const replaced = attempt(() => after(settle(walk, endingOf(error)), () => start(walk)), lastResort);
  return after(replaced, () => {
    describe(walk);
    frame(walk);
  });
}

function complete(walk: Walk, settling: Eventual<void>): Eventual<void> {
  // What was said of a response that will not be sent is taken back.
  let said: HeaderChanges | undefined;
  function recover(error: unknown): Eventual<void> {
    said?.undo(walk.responseHeaders);
    said = undefined;
    return fail(walk, error);
  }
  function describeAndFrame(): void {
    const changes = HeaderChanges.since(walk.responseHeaders);
    describe(walk);
    frame(walk);
    said = changes();
  }
  const described = attempt(() => after(settling, () => after(start(walk), describeAndFrame)), recover);
  const finished = after(described, () => attempt(() => finishRequest(walk, recover), recover));
  return after(finished, () => seal(walk));
}

/** Turns an ending into a response, on every outcome. It never throws or rejects. */
export function conclude(walk: Walk, ending: Ending): Eventual<void> {
  let settling: Eventual<void>;
  try {
    settling = settle(walk, ending);
  } catch (error) {
    settling = Promise.reject(error);
  }
  const { payload, plan } = walk;
  const isStream = payload !== undefined && isStreamed(payload.body);
  if (settling !== undefined || isStream || plan.cors !== undefined || plan.entries.finishRequest.given) {
    return complete(walk, settling);
  }
  describe(walk);
  return seal(walk);
}
