import { escapedByte } from "../../base/bytes.ts";
import { type Limits, tooMany } from "../../http/limits.ts";
import { HttpProblem, quote } from "../../http/problems.ts";
import { BARE } from "../schema/coerce.ts";
import { decodeText } from "./charsets.ts";
import { type Field, unreadable } from "./fields.ts";
import { writeJson } from "./json.ts";

const [PERCENT, PLUS, EQUALS] = [0x25, 0x2b, 0x3d];

/** Reads the fields of some text that holds one byte in each character. */
class FieldReader {
  readonly #source: string;
  readonly #charset: string | undefined;
  #plain: Buffer | undefined;

  constructor(source: string, charset: string | undefined) {
    this.#source = source;
    this.#charset = charset;
  }

  field(start: number, end: number): Field {
    let equals = start;
    while (equals < end && this.#source.charCodeAt(equals) !== EQUALS) equals++;
    let key: string | undefined;
    try {
      key = this.#text(start, equals);
      return [key, equals === end ? BARE : this.#text(equals + 1, end)];
    } catch (error) {
      if (!(error instanceof HttpProblem) || error.status !== 400) throw error;
      key ??= this.#source.slice(start, equals);
      return [key, unreadable(new HttpProblem(400, `The field ${quote(key)} cannot be read. ${error.detail}`))];
    }
  }

  #text(start: number, end: number): string {
    const source = this.#source;
    for (let at = start; at < end; at++) {
      const code = source.charCodeAt(at);
      if (code === PERCENT || code === PLUS || (code >= 0x80 && code <= 0xff)) return this.#unescaped(start, end);
    }
    return source.slice(start, end);
  }

  /** A `%` that starts no escape is text, as in `100%`. */
  #unescaped(start: number, end: number): string {
    const source = this.#source;
    this.#plain ??= Buffer.allocUnsafe(source.length + 1);
    const plain = this.#plain;
    // The letter keeps a value's first bytes from being taken for a byte-order mark.
    plain[0] = 0x61;
    let length = 1;
    let highest = 0;
    for (let at = start; at < end; at++) {
      let code = source.charCodeAt(at);
      if (code === PLUS) code = 0x20;
      else if (code === PERCENT) {
        // What ends a name or a value is no digit, so an escape never reaches past it.
        const escaped = escapedByte(source, at);
        if (escaped >= 0) {
          code = escaped;
          at += 2;
        }
      }
      highest |= code;
      plain[length++] = code;
    }
    if (highest < 0x80 && this.#charset === undefined) return plain.toString("latin1", 1, length);
    return decodeText(plain.subarray(0, length), this.#charset).slice(1);
  }
}

function splitFields(source: string, charset: string | undefined, limits?: Limits): Field[] {
  const reader = new FieldReader(source, charset);
  const fields: Field[] = [];
  for (let start = 0, end = 0; start < source.length; start = end + 1) {
    end = source.indexOf("&", start);
    if (end === -1) end = source.length;
    if (end === start) continue;
    if (fields.length === limits?.parts) throw tooMany(limits);
    fields.push(reader.field(start, end));
  }
  return fields;
}

/** `curl -d` and jQuery call any body a form. As a form it would be one unknown field, and so seem empty. */
function refuseOtherFormats(source: string): void {
  const text = source.trim().replace(/^'(.*)'$/s, "$1");
  const format = { "{}": "JSON", "[]": "JSON", "<>": "XML" }[text.charAt(0) + text.slice(-1)];
  const isMultipart = text.startsWith("--") && /\ncontent-disposition:/i.test(text);
  if (format === undefined && !isMultipart) return;
  const detail = `The request body looks like ${format ?? "multipart"}, but its Content-Type says that it is a URL-encoded form.`;
  throw new HttpProblem(400, `${detail} Send the Content-Type that fits it.`);
}

/** The fields of a query string, whose length `limits.uri` bounds. */
export function parseQuery(query: string): Field[] {
  return query === "" ? [] : splitFields(query, undefined);
}

export function parseUrlEncoded(bytes: Buffer, charset: string | undefined, limits: Limits): Field[] {
  const text = bytes.toString("latin1");
  const reencoded = /^(?:\xEF\xBB\xBF|\xFF\xFE|\xFE\xFF)/.test(text) || /^utf-?16/i.test(charset ?? "");
  const source = reencoded ? Buffer.from(decodeText(bytes, charset)).toString("latin1") : text;
  refuseOtherFormats(source);
  // A line break in a value is escaped, so blank lines at the end came from the editor that saved the file.
  const filled = source.trimEnd().length;
  const tail = source.slice(filled).replace(/[\r\n].*/s, "");
  return splitFields(source.slice(0, filled) + tail, reencoded ? undefined : charset, limits);
}

function flatten(name: string, value: unknown): [name: string, value: string][] {
  if (typeof value !== "object" || value === null) return [[name, String(value ?? "")]];
  return Object.entries(value).flatMap(([key, member]) => {
    const repeats = Array.isArray(value) && value.every((item) => typeof item !== "object");
    return flatten(repeats ? name : `${name}[${key}]`, member);
  });
}

export function writeUrlEncoded(value: unknown): string {
  const record: unknown = JSON.parse(writeJson(value));
  if (typeof record !== "object" || record === null) throw new TypeError("Only an object can be sent as a form.");
  return new URLSearchParams(Object.entries(record).flatMap(([name, member]) => flatten(name, member))).toString();
}
