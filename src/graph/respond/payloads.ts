// From what a callback returned to bytes that can be sent.

import { isError } from "../../base/errors.ts";
import { after, attempt, type Eventual, isThenable } from "../../base/eventual.ts";
import { Unrepresentable } from "../../content/formats/charsets.ts";
import { SMALLEST_COMPRESSED } from "../../content/response/compress.ts";
import {
  compiledPayload,
  type Handled,
  isData,
  JSON_TYPE,
  type Payload,
  statesType,
  toPayload,
} from "../../content/response/payload.ts";
import { type Body, exactly, isStreamed, sizeOf } from "../../content/response/sources.ts";
import type { Schema } from "../../content/schema/schema.ts";
import { tagOfBody } from "../../http/etags.ts";
import { addLink } from "../../http/headers.ts";
import { isCompressible, type MediaType, parseMediaType, strictMediaType } from "../../http/media-types.ts";
import { acceptsIdentity } from "../../http/negotiation.ts";
import type { Renderer } from "../../resource/compile/offers.ts";
import type { Paging } from "../../resource/compile/plan.ts";
import { Reply } from "../../resource/context/replies.ts";
import { askFirstPage } from "../features/paging/nodes.ts";
import { blameCursor, cutPage } from "../features/paging/rows.ts";
import { proceed } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";

export function keepPayload(walk: Walk, payload: Payload): true {
  walk.payload = payload;
  return true;
}

export function dropPayload(walk: Walk): void {
  walk.payload = undefined;
}

/** Holds a stream to the Content-Length that a callback has set. */
function measure(walk: Walk, payload: Payload): Payload {
  const { body } = payload;
  if (!isStreamed(body) || body.size !== undefined || walk.responseHeaders["content-length"] === undefined)
    return payload;
  const declared = String(walk.responseHeaders["content-length"]);
  if (!/^\d{1,15}$/.test(declared)) throw new TypeError("Content-Length must be a whole number of bytes.");
  return { ...payload, body: exactly(body, Number(declared)) };
}

function warnIfUnstripped(walk: Walk, schema: Schema | undefined): void {
  if (schema?.canStrip !== false) return;
  walk.warn("Its output schema has no JSON Schema, so keys that it does not declare are sent unless it removes them.");
}

/** A Content-Type that a callback has set takes the place of the given one. */
function typeOf(walk: Walk, given: MediaType | undefined): MediaType | undefined {
  const declared = walk.responseHeaders["content-type"];
  return declared === undefined ? given : strictMediaType(String(declared));
}

export function ownPayload(
  walk: Walk,
  value: unknown,
  given: MediaType | undefined,
  schema: Schema | undefined,
  handled?: Handled,
  isUtf8 = false,
): Eventual<Payload> {
  warnIfUnstripped(walk, schema);
  const type = typeOf(walk, given);
  const charset = isUtf8 ? undefined : walk.charset;
  const format = {
    type,
    charset,
    schema,
    handled,
    codecs: walk.plan.codecs,
    limits: walk.plan.limits,
    cleanup: walk.cleanup,
  };
  return proceed(walk, toPayload(value, format), measure);
}

/** `output` describes one item. */
function encodeList(walk: Walk, items: readonly unknown[]): Eventual<Payload> {
  const { plan } = walk;
  const { output } = plan.schemas;
  const type = typeOf(walk, (walk.renderer as Renderer).type) ?? JSON_TYPE;
  const compiled = output && compiledPayload(items, type, plan.codecs.encoder(type), output, true);
  if (compiled !== undefined) return compiled;
  warnIfUnstripped(walk, output);
  const checked = items.map((item) =>
    attempt(
      () => (output ? output.checkOutput(item) : item),
      (error) => Promise.reject(error),
    ),
  );
  return after(checked.some((item) => item instanceof Promise) ? Promise.all(checked) : checked, (list) =>
    ownPayload(walk, list, type, undefined, (plan.read ?? plan).handled),
  );
}

/** The hash of `etagFromBody` covers the link, which can change while the items do not. */
function encodePage(walk: Walk, paging: Paging, rows: unknown): Eventual<Payload> {
  const { responseHeaders } = walk;
  const { items, link } = cutPage(walk, paging, rows);
  const encoded = encodeList(walk, items);
  if (link === undefined) return encoded;
  addLink(responseHeaders, link);
  return after(encoded, (payload) => {
    payload.tag = async () => tagOfBody(link + tagOfBody(payload.body as string | Uint8Array));
    return payload;
  });
}

function encodeRendered(walk: Walk, rendered: unknown): Eventual<Payload> {
  const { plan } = walk;
  const { paging } = plan.read ?? plan;
  const value = rendered === undefined ? walk.ctx.response.body : rendered;
  if (value === undefined || value instanceof Reply) {
    const who = (plan.read ?? plan).handled ? "handle" : `contentTypesProvided: The function for ${walk.ctx.mediaType}`;
    const given = value === undefined ? "undefined" : "a reply such as ok(…), which is for writes";
    throw new TypeError(`${who} must return the body itself, and returned ${given}.`);
  }
  if (typeof value === "object" && value?.constructor !== Object && isError(value)) throw value;
  walk.blame(undefined);
  if (paging !== undefined) return encodePage(walk, paging, value);
  return ownPayload(walk, value, (walk.renderer as Renderer).type, plan.schemas.output, (plan.read ?? plan).handled);
}

/** The chosen variant, before any coding. */
export function renderedPayload(walk: Walk): Eventual<Payload> {
  const { handled, paging } = walk.plan.read ?? walk.plan;
  const { render } = walk.renderer as Renderer;
  walk.blame(handled === undefined ? "contentTypesProvided" : "handle");
  if (paging !== undefined && walk.paged === undefined) askFirstPage(walk, paging);
  const rendered =
    paging === undefined
      ? render(walk.ctx)
      : attempt(
          () => render(walk.ctx),
          (error) => blameCursor(walk, error),
        );
  return proceed(walk, isThenable(rendered) ? Promise.resolve(rendered) : rendered, encodeRendered);
}

export function isWorthCompressing({ type, body }: Payload): boolean {
  // A string has at least as many bytes as characters, and a long one is slow to measure.
  const size = typeof body === "string" && body.length >= SMALLEST_COMPRESSED ? body.length : sizeOf(body);
  return (size ?? SMALLEST_COMPRESSED) >= SMALLEST_COMPRESSED && isCompressible(parseMediaType(type)?.essence ?? "");
}

/** Applies the negotiated coding, unless a callback has coded the body itself. */
export function compressed(walk: Walk, payload: Payload): Eventual<Payload> {
  const { coding } = walk;
  if (coding === undefined || walk.responseHeaders["content-encoding"] !== undefined) return payload;
  if (!isWorthCompressing(payload) && acceptsIdentity(walk.requestHeaders["accept-encoding"] as string)) return payload;
  const { body, ranged } = payload;
  const coded = (bytes: Body): Payload => ({
    ...payload,
    body: bytes,
    ranged: false,
    coding: coding.name,
    plain: payload,
  });
  if (isStreamed(body)) {
    const events = payload.type.startsWith("text/event-stream") ? coding.events : undefined;
    return coded({ size: undefined, read: () => events?.(body.read()) ?? coding.stream(body.read(), !ranged) });
  }
  // Only compressing would tell the length, and HEAD is not worth that.
  if (walk.method === "HEAD") return coded({ size: undefined, async *read() {} });
  return after(coding.whole(typeof body === "string" ? Buffer.from(body) : body), coded);
}

/** Gives the walk a body that no renderer made: in the negotiated type where that can carry it, and else as JSON. */
export function replyPayload(walk: Walk, value: unknown, schema: Schema | undefined): Eventual<void> {
  const isFailure = (walk.ctx.response.status ?? 200) >= 400;
  const handled = isFailure ? undefined : walk.plan.handled;
  const negotiated = walk.renderer?.type;
  const fits = isData(value) ? negotiated && walk.plan.codecs.encoder(negotiated) : !statesType(value);
  const encoded = attempt(
    () => ownPayload(walk, value, fits ? negotiated : undefined, schema, handled),
    (error) => {
      if (!(error instanceof Unrepresentable)) throw error;
      delete walk.responseHeaders["content-type"];
      return ownPayload(walk, value, isData(value) ? JSON_TYPE : fits ? negotiated : undefined, schema, handled, true);
    },
  );
  return after(isFailure ? encoded : proceed(walk, encoded, compressed), (payload) => void keepPayload(walk, payload));
}
