import { type Limits, tooLarge } from "../../http/limits.ts";
import { HttpProblem } from "../../http/problems.ts";
import type { RawPart } from "../request/multipart.ts";
import type { Part } from "../response/multipart.ts";
import { coerce, Undecided } from "../schema/coerce.ts";
import type { Shape } from "../schema/shape.ts";
import { decodeText } from "./charsets.ts";
import type { Codecs, Decoder } from "./codecs.ts";
import { type Field, nestFields } from "./fields.ts";
import { jsonText, parseJson } from "./json.ts";

/** Whether the schema asks for an object here, or a list of them, rather than a file or text. */
function wantsData(shape: Shape): boolean {
  const item = shape.takes("array") ? shape.item(0) : shape;
  return !item.open && !item.takesFile && (shape.takes("object") || shape.takes("array"));
}

/** `FormData` can give a part a type only by making it a file, which it names "blob". So the schema decides. */
function jsonFile(file: File, bytes: Buffer | undefined, charset: string | undefined, limits: Limits): Undecided {
  return new Undecided((shape) => {
    if (!(shape.open ? file.name === "blob" : wantsData(shape))) return file;
    if (bytes === undefined) throw tooLarge(limits, "body");
    return parseJson(jsonText(bytes, charset), limits);
  });
}

/** Metadata is often JSON in a plain field, as with `curl -F 'meta={…}'`. */
function textField(text: string, limits: Limits): string | Undecided {
  if (!/^\s*[[{]/.test(text)) return text;
  return new Undecided((shape) => {
    const isData =
      wantsData(shape) && !shape.takesText(text) && !(shape.takes("array") && shape.item(0).takes("string"));
    return isData ? parseJson(text, limits) : text;
  });
}

/** The record that the parts of multipart/form-data stand for (RFC 7578). */
export async function decodeFormData(parts: readonly RawPart[], shape: Shape, limits: Limits): Promise<unknown> {
  const declared = parts.find(({ name }) => name === "_charset_")?.content;
  const formCharset = Buffer.isBuffer(declared) ? declared.toString("latin1") || undefined : undefined;
  const fields: Field[] = [];
  let room = limits.body;
  for (const { name, type, content } of parts) {
    if (name === undefined) throw new HttpProblem(400, "A part of the form has no name in its Content-Disposition.");
    const { charset } = type.parameters;
    if (Buffer.isBuffer(content) && type.syntax === "json") {
      const value = parseJson(jsonText(content, charset), limits);
      fields.push([name, new Undecided(() => value)]);
    } else if (Buffer.isBuffer(content)) {
      fields.push([name, textField(decodeText(content, charset ?? formCharset), limits)]);
    } else if (type.syntax === "json") {
      const bytes = content.size <= room ? Buffer.from(await content.arrayBuffer()) : undefined;
      room -= bytes?.length ?? 0;
      fields.push([name, jsonFile(content, bytes, charset, limits)]);
    } else if (content.name !== "" || content.size > 0) {
      // A file input that was left empty is sent as a nameless file of no bytes.
      fields.push([name, content]);
    }
  }
  return coerce(nestFields(fields, shape, limits), shape, "form");
}

/** The parts of any other multipart type, each decoded by its own Content-Type. */
export async function decodeMixed(parts: readonly RawPart[], codecs: Codecs, limits: Limits): Promise<Part[]> {
  const decoded: Part[] = [];
  for (const { headers, type, content } of parts) {
    const decode = codecs.decoder(type) as Decoder;
    decoded.push({
      headers,
      body: Buffer.isBuffer(content) ? await decode(content, type, undefined, limits) : content,
    });
  }
  return decoded;
}
