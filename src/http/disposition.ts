import { isUtf8 } from "node:buffer";
import { create, parse } from "content-disposition";

/** The last part of a path from any system, without control characters. */
function baseName(path: string): string {
  const name = path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1).replace(/\p{Cc}/gu, "");
  return name === "." || name === ".." ? "" : name;
}

/** For clients that cannot read `filename*`. It has nothing that a file system refuses, such as the `?` of `create`. */
function plainName(name: string): string {
  const unaccented = name.normalize("NFKD").replace(/\p{M}/gu, "");
  return unaccented.replace(/[^\x20-\x7E]|[<>:"/\\|?*%]/gu, "_");
}

/** A value for Content-Disposition (RFC 6266). `create` would keep directories, and throw on a lone surrogate. */
export function formatDisposition(type: "inline" | "attachment", path: string): string {
  const name = baseName(path).toWellFormed();
  return create(name || undefined, { type, fallback: plainName(name) });
}

/** Header values arrive as Latin-1, but clients write names in UTF-8. */
export function rereadAsUtf8(value: string): string {
  if (!/[\x80-\xFF]/.test(value)) return value;
  const bytes = Buffer.from(value, "latin1");
  return isUtf8(bytes) ? bytes.toString() : value;
}

export interface Disposition {
  name: string | undefined;
  /** Without any directory. */
  filename: string | undefined;
}

/** `inForm` reads quotes as browsers write them in multipart/form-data, where a backslash is no escape. */
export function parseDisposition(header: string | undefined, inForm: boolean): Disposition {
  const text = header ?? "";
  const plain = /^form-data; name="([^"\\%]*)"$/.exec(text);
  if (plain !== null) return { name: plain[1], filename: undefined };
  // Some clients escape quotes with a backslash even in a form.
  const { name, filename } = parse(text, { multipart: inForm && !/\\"(?!\s*(?:;|$))/.test(text) }).parameters;
  return { name: name && flatten(name), filename: filename && flatten(baseName(filename)) };
}

/** `parse` builds text a character at a time, and V8 keeps each step: about 32 bytes for every character. */
function flatten(text: string): string {
  return Buffer.from(text, "utf16le").toString("utf16le");
}
