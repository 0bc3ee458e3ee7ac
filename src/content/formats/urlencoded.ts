import { escapedByte } from "../../base/bytes.ts";
import { type Limits, tooMany } from "../../http/limits.ts";
import { HttpProblem, quote } from "../../http/problems.ts";
import { BARE } from "../schema/coerce.ts";
import { decodeText } from "./charsets.ts";
import { type Field, unreadable } from "./fields.ts";
import { writeJson } from "./json.ts";

const PERCENT = 0x25;

/** `bytes` holds one byte in each character. A `%` that starts no escape is text, as in `100%`. */
function unescapeBytes(bytes: string, charset: string | undefined): string {
  if (!/[%+\x80-\xFF]/.test(bytes)) return bytes;
  const plain = Buffer.allocUnsafe(bytes.length + 1);
  // The letter keeps a value's first bytes from being taken for a byte-order mark.
  plain[0] = 0x61;
  let length = 1;
  let highest = 0;
  for (let at = 0; at < bytes.length; at++) {
    let code = bytes.charCodeAt(at);
    if (code === 0x2b) code = 0x20;
    else if (code === PERCENT) {
      const escaped = escapedByte(bytes, at);
      if (escaped >= 0) {
        code = escaped;
        at += 2;
      }
    }
    highest |= code;
    plain[length++] = code;
  }
  if (highest < 0x80 && charset === undefined) return plain.toString("latin1", 1, length);
  return decodeText(plain.subarray(0, length), charset).slice(1);
}

function readField(name: string, value: string | undefined, charset: string | undefined): Field {
  let key = name;
  try {
    key = unescapeBytes(name, charset);
    return [key, value === undefined ? BARE : unescapeBytes(value, charset)];
  } catch (error) {
    if (!(error instanceof HttpProblem) || error.status !== 400) throw error;
    return [key, unreadable(new HttpProblem(400, `The field ${quote(key)} cannot be read. ${error.detail}`))];
  }
}

function splitFields(bytes: string, charset: string | undefined, limits?: Limits): Field[] {
  const fields: Field[] = [];
  for (let start = 0, end = 0; start < bytes.length; start = end + 1) {
    end = bytes.indexOf("&", start);
    if (end === -1) end = bytes.length;
    if (end === start) continue;
    if (fields.length === limits?.parts) throw tooMany(limits);
    const pair = bytes.slice(start, end);
    const equals = pair.indexOf("=");
    if (equals === -1) fields.push(readField(pair, undefined, charset));
    else fields.push(readField(pair.slice(0, equals), pair.slice(equals + 1), charset));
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
