import { type Limits, tooMany } from "../../http/limits.ts";
import { decodeText } from "./charsets.ts";
import type { Field } from "./fields.ts";
import { writeJson } from "./json.ts";

/** `bytes` holds one byte in each character. A `%` that starts no escape is text, as in `100%`. */
function unescapeBytes(bytes: string, charset: string | undefined): string {
  if (!/[%+\x80-\xFF]/.test(bytes)) return bytes;
  const plain = bytes
    .replaceAll("+", " ")
    .replace(/%([\dA-Fa-f]{2})/g, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  // The letter keeps a value's first bytes from being taken for a byte-order mark.
  return decodeText(Buffer.from(`a${plain}`, "latin1"), charset).slice(1);
}

function splitFields(bytes: string, charset: string | undefined, limits?: Limits): Field<string>[] {
  const fields: Field<string>[] = [];
  for (const [pair] of bytes.matchAll(/[^&]+/g)) {
    if (fields.length === limits?.parts) throw tooMany(limits);
    const equals = pair.indexOf("=");
    const [name, value] = equals === -1 ? [pair, ""] : [pair.slice(0, equals), pair.slice(equals + 1)];
    fields.push([unescapeBytes(name, charset), unescapeBytes(value, charset)]);
  }
  return fields;
}

/** The fields of a query string, whose length `limits.uri` bounds. */
export function parseQuery(query: string): Field<string>[] {
  return query === "" ? [] : splitFields(query, undefined);
}

export function parseUrlEncoded(bytes: Buffer, charset: string | undefined, limits: Limits): Field<string>[] {
  const text = bytes.toString("latin1");
  const reencoded = /^(?:\xEF\xBB\xBF|\xFF\xFE|\xFE\xFF)/.test(text) || /^utf-?16/i.test(charset ?? "");
  const source = reencoded ? Buffer.from(decodeText(bytes, charset)).toString("latin1") : text;
  // A line break in a value is escaped, so blank lines at the end came from the editor that saved the file.
  const filled = source.trimEnd().length;
  const tail = source.slice(filled).replace(/[\r\n].*/s, "");
  return splitFields(source.slice(0, filled) + tail, reencoded ? undefined : charset, limits);
}

function flatten(name: string, value: unknown): Field<string>[] {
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
