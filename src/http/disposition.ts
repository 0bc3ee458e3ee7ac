import { isUtf8 } from "node:buffer";
import { create, parse } from "content-disposition";

/** The last part of a path from any system, without control characters. */
function baseName(path: string): string {
  const name = path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1).replace(/\p{Cc}/gu, "");
  return name === "." || name === ".." ? "" : name;
}

/** A value for Content-Disposition (RFC 6266). `create` would keep directories, and throw on a lone surrogate. */
export function formatDisposition(type: "inline" | "attachment", name: string): string {
  return create(baseName(name).toWellFormed() || undefined, { type });
}

/** Header values arrive as Latin-1, but clients write names in UTF-8. */
export function rereadAsUtf8(value: string): string {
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
  // Some clients escape quotes with a backslash even in a form.
  const { name, filename } = parse(text, { multipart: inForm && !/\\"(?!\s*(?:;|$))/.test(text) }).parameters;
  return { name, filename: filename === undefined ? undefined : baseName(filename) };
}
