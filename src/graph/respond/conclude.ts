import { isInstance } from "../../base/errors.ts";
import { after, attempt, type Eventual } from "../../base/eventual.ts";
import { discard, isSource, primed, sizeOf } from "../../content/response/sources.ts";
import { applyDefaultCaching, DEFAULT_CACHING } from "../../http/caching.ts";
import { formatSeconds } from "../../http/dates.ts";
import { addVary } from "../../http/headers.ts";
import { isRead } from "../../http/methods.ts";
import { problemOf } from "../../http/problems.ts";
import { Halt } from "../../resource/halt.ts";
import type { Ending, Walk } from "../walk/walk.ts";
import { dropBodyFields, endingOf, noteFailure, sendPlainProblem, sendProblem, statusOf } from "./failure.ts";
import { replyPayload } from "./payloads.ts";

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
  if (thrown !== undefined || ending.status >= 400 || hasNoContent(status)) walk.payload = undefined;
  if (status >= 400) {
    noteFailure(walk, { ...ending, status });
    const hasOwnBody = ending.status < 400 || isInstance(thrown?.error, Halt);
    if (!hasOwnBody || (walk.payload ?? response.body) === undefined) return sendProblem(walk, { ...ending, status });
  }
  if (response.body === undefined || walk.payload !== undefined) return undefined;
  if (hasNoContent(status)) return discard(response.body);
  return replyPayload(walk, response.body, undefined);
}

/** Starts a body that is read as it is sent, so that one that fails at once can still be an error status. */
function start(walk: Walk): Eventual<void> {
  const { payload } = walk;
  if (payload === undefined || !isSource(payload.body) || walk.method === "HEAD") return undefined;
  return primed(payload.body).then((body) => {
    walk.payload = { ...payload, body };
  });
}

/** Makes the headers describe the bytes that are sent. */
function describe(walk: Walk): void {
  const { fields, payload, status } = walk;
  if (walk.vary !== "" && (payload !== undefined || isRead(walk.method))) addVary(fields, walk.vary);
  if (status < 400) {
    if (walk.cacheControl !== undefined) fields["cache-control"] ??= walk.cacheControl;
    if (walk.expires !== undefined) fields.expires ??= formatSeconds(walk.expires);
  }
  if (payload === undefined) {
    dropBodyFields(fields);
    return;
  }
  fields["content-type"] = payload.type;
  if (payload.coding !== undefined) fields["content-encoding"] = payload.coding;
  if (payload.disposition !== undefined) fields["content-disposition"] ??= payload.disposition;
  if (status >= 400) return;
  if (walk.ctx.language !== undefined) fields["content-language"] ??= walk.ctx.language;
  if (payload.ranged && isRead(walk.method) && status < 300) fields["accept-ranges"] ??= "bytes";
}

/** Takes back what `describe` and `frame` said of a response that will not be sent. */
function retract({ fields, payload, cacheControl, expires }: Walk): void {
  const said = {
    "cache-control": cacheControl,
    expires: expires === undefined ? undefined : formatSeconds(expires),
    "content-type": payload?.type,
    "content-encoding": payload?.coding,
    "content-disposition": payload?.disposition,
    "content-length": fields["content-length"],
  };
  for (const [name, value] of Object.entries(said)) if (fields[name] === value) delete fields[name];
}

/** The framing is ours alone, whatever callbacks have set. */
function frame(walk: Walk): void {
  const { fields, payload, status } = walk;
  const size = payload === undefined ? (status === 204 || status === 304 ? undefined : 0) : sizeOf(payload.body);
  if (size !== undefined) fields["content-length"] = `${size}`;
  else if (fields["content-length"] !== undefined) delete fields["content-length"];
  if (fields["transfer-encoding"] !== undefined) delete fields["transfer-encoding"];
  if (fields.trailer !== undefined) delete fields.trailer;
  walk.size = size;
  walk.body = walk.method === "HEAD" ? undefined : payload?.body;
}

/** The last step, once every callback has had its say. */
function seal(walk: Walk): void {
  const caching = walk.ctx.response[DEFAULT_CACHING];
  if (caching !== undefined) walk.hasDefaultCaching = applyDefaultCaching(walk.fields, caching);
  frame(walk);
}

/** Runs at most once, since a failure in here does not come back to it. */
function finishRequest(walk: Walk): Eventual<unknown> {
  const { cors, entries } = walk.plan;
  const methods = walk.isPreflight ? walk.allowed?.join(", ") : undefined;
  const granted = attempt(
    () => cors?.grant(walk.fields, walk.headers.origin, walk.ctx, methods),
    (error) => fail(walk, error),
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
  retract(walk);
  const replaced = attempt(() => after(settle(walk, endingOf(error)), () => start(walk)), lastResort);
  return after(replaced, () => describe(walk));
}

function complete(walk: Walk, settling: Eventual<void>): Eventual<void> {
  const recover = (error: unknown): Eventual<void> => fail(walk, error);
  const described = attempt(() => after(settling, () => after(start(walk), () => describe(walk))), recover);
  const finished = after(described, () =>
    attempt(() => {
      frame(walk);
      return finishRequest(walk);
    }, recover),
  );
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
  const isStreamed = payload !== undefined && isSource(payload.body);
  if (settling !== undefined || isStreamed || plan.cors !== undefined || plan.entries.finishRequest.given) {
    return complete(walk, settling);
  }
  describe(walk);
  return seal(walk);
}
