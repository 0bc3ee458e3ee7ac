// From the parts of a multipart body to `ctx.input`.

import { type Limits, tooLarge } from "../../http/limits.ts";
import { HttpProblem, quote } from "../../http/problems.ts";
import { decodeText } from "../formats/charsets.ts";
import { type Codecs, type Decoder, readFields } from "../formats/codecs.ts";
import { type Field, unreadable } from "../formats/fields.ts";
import { jsonText, parseJson } from "../formats/json.ts";
import type { Part } from "../response/multipart.ts";
import { type Coerced, firstReading, Undecided, wantsData } from "../schema/coerce.ts";
import type { Shape } from "../schema/shape.ts";
import { fileFor } from "./files.ts";
import type { RawPart } from "./multipart.ts";

/** `FormData` can give a part a type only by making it a file, which it names "blob". So the schema decides. */
function jsonFile({ name, type }: RawPart, file: File, bytes: Buffer | undefined, limits: Limits): Undecided {
  return new Undecided((shape) => {
    if (!(shape.open ? file.name === "blob" : wantsData(shape))) return fileFor(file, shape);
    if (bytes === undefined) throw tooLarge(limits, "body");
    return parseJson(jsonText(bytes, type.parameters.charset), limits, shape, name);
  });
}

/** curl and Python's requests give a file of JSON no such type. Where the schema asks for members, it can be no File. */
function isForMembers(name: string, form: Shape): boolean {
  const field = form.property(name.replace(/\[\]$/, ""));
  const { keys, isPreprocessed } = field.takes("array") ? field.item(0) : field;
  if (isPreprocessed || field.isPreprocessed) return false;
  return wantsData(field) && [...keys].some((key) => !(key in File.prototype));
}

function fieldValue({ name, type }: RawPart, bytes: string, formCharset: string | undefined, limits: Limits): unknown {
  const { charset } = type.parameters;
  if (type.syntax === "json") {
    return new Undecided((shape) => parseJson(jsonText(Buffer.from(bytes, "latin1"), charset), limits, shape, name));
  }
  if (charset === undefined && formCharset === undefined && !/[\0\x80-\xFF]/.test(bytes)) return bytes;
  try {
    return decodeText(Buffer.from(bytes, "latin1"), charset ?? formCharset);
  } catch (error) {
    const { status, detail } = error as HttpProblem;
    return unreadable(new HttpProblem(status, `The field ${quote(name ?? "")} cannot be read. ${detail}`));
  }
}

/** The record that the parts of multipart/form-data stand for (RFC 7578). */
export async function decodeFormData(parts: readonly RawPart[], shape: Shape, limits: Limits): Promise<Coerced> {
  const declared = parts.find(({ name }) => name === "_charset_")?.content;
  const formCharset = (typeof declared === "string" && declared) || undefined;
  const fields: Field[] = [];
  let room = limits.body;
  let size = 0;
  for (const part of parts) {
    const { name, type, content } = part;
    if (name === undefined) throw new HttpProblem(400, "A part of the form has no name in its Content-Disposition.");
    size += name.length + (typeof content === "string" ? content.length : 0);
    // A file input that was left empty is sent as a nameless file of no bytes.
    if (typeof content !== "string" && content.name === "" && content.size === 0) continue;
    if (typeof content === "string") fields.push([name, fieldValue(part, content, formCharset, limits)]);
    else if (type.syntax === "json" || isForMembers(name, shape)) {
      const bytes = content.size <= room ? Buffer.from(await content.arrayBuffer()) : undefined;
      room -= bytes?.length ?? 0;
      fields.push([name, jsonFile(part, content, bytes, limits)]);
    } else fields.push([name, new Undecided((at) => fileFor(content, at))]);
  }
  return readFields(fields, size + (limits.body - room), shape, limits);
}

/** The parts of any other multipart type, each decoded by its own Content-Type. */
export async function decodeMixed(parts: readonly RawPart[], codecs: Codecs, limits: Limits): Promise<Part[]> {
  const decoded: Part[] = [];
  for (const { headers, type, content } of parts) {
    const decode = codecs.decoder(type) as Decoder;
    const body =
      typeof content === "string" ? decode(Buffer.from(content, "latin1"), type, undefined, limits) : content;
    decoded.push({ headers, body: firstReading(await body) });
  }
  return decoded;
}
