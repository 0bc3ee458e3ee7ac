import { after, type Eventual } from "../../base/eventual.ts";
import { pause } from "../../base/pacing.ts";
import type { SizeLimit } from "../../http/limits.ts";
import { type MediaType, OCTET_STREAM } from "../../http/media-types.ts";
import { HttpProblem } from "../../http/problems.ts";
import { decodeText } from "../formats/charsets.ts";
import { type Decoder, readUrlEncoded, URL_ENCODED } from "../formats/codecs.ts";
import { jsonText, parseJson } from "../formats/json.ts";
import { xmlText } from "../formats/xml-read.ts";
import { firstReading } from "../schema/coerce.ts";
import { checkNumericKeys } from "../schema/numeric-keys.ts";
import type { Schema } from "../schema/schema.ts";
import { Shape } from "../schema/shape.ts";
import { type BodyRules, multipartCeiling, type RequestBody } from "./body.ts";
import { fileFor } from "./files.ts";
import { decodeFormData, decodeMixed } from "./form-data.ts";
import type { RawPart } from "./multipart.ts";

/** Content that has come from the client, and is yet to be decoded. */
export type Received = Buffer | RawPart[] | File;

const FORM_DATA = "multipart/form-data";

/** The codec that reads a type in memory. With none, the content is multipart or a File, and may spool. */
export function decoderOf(type: MediaType, schema: Schema | undefined, rules: BodyRules): Decoder | undefined {
  // A schema that asks for a file gets one, even if it holds text or JSON.
  return schema?.input.takesFile ? undefined : rules.codecs.decoder(type, schema);
}

function isMultipart(type: MediaType): boolean {
  return type.essence.startsWith("multipart/");
}

/** The limit that bounds content of a type, and the most bytes that it lets through. */
export function sizeLimitOf(type: MediaType, schema: Schema | undefined, rules: BodyRules): [SizeLimit, number] {
  const { limits } = rules;
  if (decoderOf(type, schema, rules) !== undefined) return ["body", limits.body];
  return ["upload", isMultipart(type) ? multipartCeiling(limits) : limits.upload];
}

export function receive(requestBody: RequestBody, schema: Schema | undefined): Eventual<Received> {
  const type = requestBody.type ?? OCTET_STREAM;
  if (decoderOf(type, schema, requestBody.rules) !== undefined) return requestBody.bytes();
  return isMultipart(type) ? requestBody.parts(type) : requestBody.file();
}

function decodeByType(requestBody: RequestBody, received: Received, schema: Schema | undefined): unknown {
  const type = requestBody.type ?? OCTET_STREAM;
  const { codecs, limits } = requestBody.rules;
  if (Buffer.isBuffer(received)) return (codecs.decoder(type, schema) as Decoder)(received, type, schema, limits);
  if (!Array.isArray(received)) return fileFor(received, schema?.input ?? Shape.ANY);
  if (type.essence !== FORM_DATA) return decodeMixed(received, codecs, limits);
  return decodeFormData(received, schema?.input ?? Shape.ANY, limits);
}

/** What the schema is to check, or a promise of it. */
export function decode(requestBody: RequestBody, received: Received, schema: Schema | undefined): unknown {
  const decoded = decodeByType(requestBody, received, schema);
  if (!schema?.input.hasRecords) return decoded;
  return after(decoded, (value) => {
    checkNumericKeys(firstReading(value), schema.input, requestBody.rules.limits);
    return after(pause(Buffer.isBuffer(received) ? received.length : 0), () => value);
  });
}

export async function readText(requestBody: RequestBody): Promise<string> {
  const syntax = requestBody.type?.syntax;
  const read = syntax === "json" ? jsonText : syntax === "xml" ? xmlText : decodeText;
  return read(await requestBody.bytes(), requestBody.type?.parameters.charset);
}

export async function readJson(requestBody: RequestBody): Promise<unknown> {
  return parseJson(jsonText(await requestBody.bytes(), requestBody.type?.parameters.charset), requestBody.rules.limits);
}

export async function readForm(requestBody: RequestBody): Promise<Record<string, unknown>> {
  const { type, rules } = requestBody;
  let form: unknown;
  if (type?.essence === FORM_DATA) form = await decodeFormData(await requestBody.parts(type), Shape.ANY, rules.limits);
  else if (type?.essence === URL_ENCODED)
    form = await readUrlEncoded(await requestBody.bytes(), type, undefined, rules.limits);
  else throw new HttpProblem(415, "The request body is not a form.", { accept: `${URL_ENCODED}, ${FORM_DATA}` });
  return firstReading(form) as Record<string, unknown>;
}
