import type { Eventual } from "../../base/eventual.ts";
import type { SizeLimit } from "../../http/limits.ts";
import { type MediaType, OCTET_STREAM } from "../../http/media-types.ts";
import { HttpProblem } from "../../http/problems.ts";
import { decodeText } from "../formats/charsets.ts";
import { type Decoder, readUrlEncoded, URL_ENCODED } from "../formats/codecs.ts";
import { decodeFormData, decodeMixed } from "../formats/form-data.ts";
import { jsonText, parseJson } from "../formats/json.ts";
import { xmlText } from "../formats/xml-read.ts";
import type { Schema } from "../schema/schema.ts";
import { Shape } from "../schema/shape.ts";
import { type ContentRules, type Incoming, multipartCeiling } from "./body.ts";
import type { RawPart } from "./multipart.ts";

/** Content that has come off the wire, and is yet to be decoded. */
export type Received = Buffer | RawPart[] | File;

const FORM_DATA = "multipart/form-data";

/** The codec that reads a type in memory. With none, the content is multipart or a File, and may spool. */
export function decoderOf(type: MediaType, schema: Schema | undefined, rules: ContentRules): Decoder | undefined {
  // A schema that asks for a file gets one, even if it holds text or JSON.
  return schema?.input.takesFile ? undefined : rules.codecs.decoder(type);
}

function isMultipart(type: MediaType): boolean {
  return type.essence.startsWith("multipart/");
}

/** The limit that bounds content of a type, and the most bytes that it lets through. */
export function sizeLimitOf(type: MediaType, schema: Schema | undefined, rules: ContentRules): [SizeLimit, number] {
  const { limits } = rules;
  if (decoderOf(type, schema, rules) !== undefined) return ["body", limits.body];
  return ["upload", isMultipart(type) ? multipartCeiling(limits) : limits.upload];
}

export function receive(incoming: Incoming, schema: Schema | undefined): Eventual<Received> {
  const type = incoming.type ?? OCTET_STREAM;
  if (decoderOf(type, schema, incoming.rules) !== undefined) return incoming.bytes();
  return isMultipart(type) ? incoming.parts(type) : incoming.file();
}

/** The value for `ctx.input`, coerced towards the schema but not yet checked by it. It may be a promise. */
export function decode(incoming: Incoming, received: Received, schema: Schema | undefined): unknown {
  const type = incoming.type ?? OCTET_STREAM;
  const { codecs, limits } = incoming.rules;
  if (Buffer.isBuffer(received)) return (codecs.decoder(type) as Decoder)(received, type, schema, limits);
  if (!Array.isArray(received)) return received;
  if (type.essence !== FORM_DATA) return decodeMixed(received, codecs, limits);
  return decodeFormData(received, schema?.input ?? Shape.ANY, limits);
}

export async function readText(incoming: Incoming): Promise<string> {
  const syntax = incoming.type?.syntax;
  const read = syntax === "json" ? jsonText : syntax === "xml" ? xmlText : decodeText;
  return read(await incoming.bytes(), incoming.type?.parameters.charset);
}

export async function readJson(incoming: Incoming): Promise<unknown> {
  return parseJson(jsonText(await incoming.bytes(), incoming.type?.parameters.charset), incoming.rules.limits);
}

export async function readForm(incoming: Incoming): Promise<Record<string, unknown>> {
  const { type, rules } = incoming;
  let form: unknown;
  if (type?.essence === FORM_DATA) form = await decodeFormData(await incoming.parts(type), Shape.ANY, rules.limits);
  else if (type?.essence === URL_ENCODED) form = readUrlEncoded(await incoming.bytes(), type, undefined, rules.limits);
  else throw new HttpProblem(415, "The content is not a form.", { accept: `${URL_ENCODED}, ${FORM_DATA}` });
  return form as Record<string, unknown>;
}
