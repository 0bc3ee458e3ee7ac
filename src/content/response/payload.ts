import type { Cleanup } from "../../base/cleanup.ts";
import { after, type Eventual } from "../../base/eventual.ts";
import { tagOf } from "../../base/kinds.ts";
import { formatDisposition } from "../../http/disposition.ts";
import { HeaderWriter } from "../../http/headers.ts";
import { Html } from "../../http/html.ts";
import type { Limits } from "../../http/limits.ts";
import {
  type MediaType,
  OCTET_STREAM,
  parseMediaType,
  strictMediaType,
  withParameter,
} from "../../http/media-types.ts";
import { writeCompiled } from "../compiled/output.ts";
import { type Charset, ENCODERS } from "../formats/charsets.ts";
import type { Codecs, Encoder } from "../formats/codecs.ts";
import { writeJson } from "../formats/json.ts";
import type { Schema } from "../schema/schema.ts";
import { FileBody, openFile } from "./file.ts";
import { tagOfFile } from "./file-tags.ts";
import { type EventStream, encodeItems, heartbeatMs, itemFormatOf, writeItems } from "./items.ts";
import { type EncodedPart, joinParts, MultipartBody } from "./multipart.ts";
import { adopt, type Body, blobSource, closable, isStream, streamSource } from "./sources.ts";

/** A body that is ready to send, with the plan that its headers need. */
export interface Payload {
  type: string;
  body: Body;
  /** Whether it serves ranges: bytes, Blobs and files do. */
  ranged: boolean;
  coding?: string;
  /** The same body before its coding. */
  plain?: Payload;
  /** Whether each chunk must reach the client at once. */
  isLive?: boolean;
  events?: EventStream | undefined;
  disposition?: string;
  /** Finds a file's own ETag. */
  tag?: () => Promise<string>;
}

/** Says that a value came from a block's `handle`, where strings are data if JSON is provided, and items always are. */
export interface Handled {
  readonly providesJson: boolean;
}

/** What a value is to be sent as. */
export interface PayloadFormat {
  /** With none, the value implies its own. */
  type: MediaType | undefined;
  /** With none, UTF-8. */
  charset: Charset | undefined;
  schema: Schema | undefined;
  handled: Handled | undefined;
  limits: Limits;
  codecs: Codecs;
  cleanup: Cleanup;
}

export const JSON_TYPE: MediaType = strictMediaType("application/json");
const HTML_TYPE = strictMediaType("text/html");
const TEXT_TYPE = strictMediaType("text/plain");
const MIXED_TYPE = strictMediaType("multipart/mixed");

/** Whether a value is data for a codec, rather than a body that is already in its final form. */
export function isData(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return typeof value !== "string";
  if (value.constructor === Object || value.constructor === Array) return !isStream(value);
  const kinds = [Html, Blob, FileBody, MultipartBody];
  const isRaw = ArrayBuffer.isView(value) || tagOf(value) === "ArrayBuffer";
  return !(isRaw || isStream(value) || kinds.some((kind) => value instanceof kind));
}

/** Whether a body says for itself what type it is. */
export function statesType(value: unknown): boolean {
  if (value instanceof Blob) return value.type !== "";
  return value instanceof Html || value instanceof FileBody || value instanceof MultipartBody;
}

/** The charset that text is written in, where it is not plain UTF-8. A type's own parameter comes first. */
function charsetFor(type: MediaType, negotiated: Charset | undefined): Charset | undefined {
  const name = type.parameters.charset?.toLowerCase();
  if (type.syntax === "json") return undefined;
  if (name === undefined || name === negotiated?.name) return negotiated;
  const encode = ENCODERS.get(name);
  if (encode === undefined) throw new TypeError(`Text cannot be written as ${type.text}: add it to charsetsProvided.`);
  return { name, encode };
}

function labelled(type: MediaType, charset: Charset | undefined): string {
  if (charset === undefined || type.parameters.charset !== undefined) return type.utf8;
  return withParameter(type, "charset", charset.name);
}

function textPayload(text: string, type: MediaType, negotiated: Charset | undefined): Payload {
  const charset = charsetFor(type, negotiated);
  return { type: labelled(type, charset), body: charset?.encode(text) ?? text, ranged: false };
}

/** It would pass for an empty object. Its tag is asked, since naming the class would load all of `fetch`. */
export function refuseResponse(value: unknown): void {
  if (tagOf(value) !== "Response") return;
  throw new TypeError("A Response cannot be sent. Return the body itself, or from a write a reply such as ok(body).");
}

function encodedPayload(value: unknown, encode: Encoder, type: MediaType, format: PayloadFormat): Eventual<Payload> {
  const { schema, charset } = format;
  const encoded = encode(value, schema, charsetFor(type, charset)?.name ?? "utf-8");
  if (typeof encoded === "string") return textPayload(encoded, type, charset);
  return after(encoded, (body) =>
    typeof body === "string" ? textPayload(body, type, charset) : { type: type.utf8, body, ranged: false },
  );
}

function listEncoder(value: unknown, type: MediaType): Encoder | undefined {
  const items = typeof value === "object" ? itemFormatOf(type, false) : undefined;
  return items && ((all) => writeItems(all, items));
}

/** What checking a value and then encoding it would give, where one pass can do both. */
export function compiledPayload(
  value: unknown,
  type: MediaType,
  encode: Encoder | undefined,
  schema: Schema,
  isList: boolean,
): Payload | undefined {
  const body = encode === writeJson ? writeCompiled(schema.source, value, isList) : undefined;
  return body === undefined ? undefined : { type: type.utf8, body, ranged: false };
}

function dataPayload(value: unknown, type: MediaType, format: PayloadFormat): Eventual<Payload> {
  refuseResponse(value);
  const encode = format.codecs.encoder(type) ?? listEncoder(value, type);
  if (encode === undefined) {
    const isScalar = typeof value === "string" || typeof value === "number" || typeof value === "boolean";
    if (isScalar || typeof value === "bigint") return textPayload(String(value), type, format.charset);
    throw new TypeError(`No codec writes ${type.essence}. Return a string or bytes, or add one to createApp's codecs.`);
  }
  if (format.schema === undefined) return encodedPayload(value, encode, type, format);
  return (
    compiledPayload(value, type, encode, format.schema, false) ??
    after(format.schema.checkOutput(value), (vetted) => encodedPayload(vetted, encode, type, format))
  );
}

async function filePayload(file: FileBody, format: PayloadFormat): Promise<Payload> {
  const { content, disposition } = file;
  const own = content instanceof Blob ? parseMediaType(content.type) : null;
  const type = (file.type ?? format.type ?? own ?? (await file.impliedType())).utf8;
  if (content instanceof Blob) return { type, body: blobSource(content), ranged: true, disposition };
  const { source, stats } = await openFile(content, format.cleanup);
  return { type, body: source, ranged: true, disposition, tag: () => tagOfFile(content, stats) };
}

/** All at once, since an earlier part may take long, or fail. */
function adoptStreams(parts: MultipartBody["parts"], cleanup: Cleanup): void {
  for (const { body } of parts) {
    if (body instanceof MultipartBody) adoptStreams(body.parts, cleanup);
    else if (isStream(body)) adopt(body, cleanup);
  }
}

async function multipartPayload({ parts }: MultipartBody, format: PayloadFormat): Promise<Payload> {
  adoptStreams(parts, format.cleanup);
  const encoded: EncodedPart[] = [];
  for (const part of parts) {
    const headers = new HeaderWriter({});
    for (const [name, value] of Object.entries(part.headers ?? {})) headers.set(name, value);
    const declared = headers.get("content-type");
    const type = declared === undefined ? undefined : strictMediaType(declared);
    const payload = await toPayload(part.body, {
      ...format,
      type,
      charset: undefined,
      schema: undefined,
      handled: undefined,
    });
    headers.set("content-type", payload.type);
    const disposition =
      part.body instanceof File ? formatDisposition("attachment", part.body.name) : payload.disposition;
    if (disposition !== undefined) headers.setIfMissing("content-disposition", disposition);
    encoded.push({ headers, body: payload.body });
  }
  const { boundary, body } = joinParts(encoded);
  const type = format.type?.essence.startsWith("multipart/") ? format.type : MIXED_TYPE;
  return { type: withParameter(type, "boundary", boundary), body, ranged: false };
}

function streamPayload(stream: AsyncIterable<unknown>, format: PayloadFormat): Payload {
  const type = format.type ?? OCTET_STREAM;
  const isHandled = format.handled !== undefined;
  const items = itemFormatOf(type, isHandled);
  const charset = charsetFor(type, items && isHandled ? undefined : format.charset);
  const source = closable(stream, format.cleanup);
  const idleMs = heartbeatMs(format.limits);
  const events = items?.idle === undefined ? undefined : { canResume: true };
  const chunks = items
    ? encodeItems(source, { format: items, schema: format.schema, isHandled, idleMs, events })
    : source;
  const body = streamSource(chunks, charset?.encode ?? Buffer.from);
  return { type: labelled(type, charset), body, ranged: false, isLive: isHandled && events !== undefined, events };
}

/** Turns whatever a renderer may return into a payload. */
export function toPayload(value: unknown, format: PayloadFormat): Eventual<Payload> {
  const { type, charset } = format;
  if (isData(value)) return dataPayload(value, type ?? JSON_TYPE, format);
  if (typeof value === "string") {
    if (format.schema !== undefined || format.handled?.providesJson)
      return dataPayload(value, type ?? JSON_TYPE, format);
    return textPayload(value, type ?? TEXT_TYPE, charset);
  }
  if (value instanceof Html) return textPayload(value.toString(), type ?? HTML_TYPE, charset);
  if (value instanceof FileBody) return filePayload(value, format);
  if (value instanceof MultipartBody) return multipartPayload(value, format);
  if (isStream(value)) return streamPayload(value, format);
  if (value instanceof Blob) {
    return { type: (type ?? parseMediaType(value.type) ?? OCTET_STREAM).utf8, body: blobSource(value), ranged: true };
  }
  const body = ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new Uint8Array(value as ArrayBuffer);
  return { type: (type ?? OCTET_STREAM).utf8, body, ranged: true };
}
