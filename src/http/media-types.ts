import { format, parse } from "content-type";
import { memoise } from "../base/memo.ts";
import { splitList, TOKEN } from "./syntax.ts";

export interface MediaType {
  /** The type and subtype in lower case, such as `text/html`. */
  readonly essence: string;
  /** By lower-case name. */
  readonly parameters: Readonly<Record<string, string>>;
  /** The whole type, as a header's value. */
  readonly text: string;
  /** The type as it is sent with UTF-8 content: `text/*` says so, unless it names a charset of its own. */
  readonly utf8: string;
  readonly syntax: "json" | "xml" | "text" | "other";
}

const ESSENCE = new RegExp(`^${TOKEN}/${TOKEN}$`);
const PARAMETER = new RegExp(`^${TOKEN}=(?:${TOKEN}|"(?:[\\t !#-[\\]-~]|\\\\[\\t -~])*")$`);

function syntaxOf(essence: string): MediaType["syntax"] {
  if (essence === "application/json" || essence.endsWith("+json")) return "json";
  if (essence === "application/xml" || essence === "text/xml" || essence.endsWith("+xml")) return "xml";
  return essence.startsWith("text/") ? "text" : "other";
}

/** Reads a media type, skipping malformed parameters. Gives `null` for junk, which content-type lets through. */
export const parseMediaType: (text: string) => MediaType | null = memoise((text) => {
  const { type: essence, parameters } = parse(text);
  if (!ESSENCE.test(essence)) return null;
  if (parameters.charset === "") delete parameters.charset;
  const needsCharset = essence.startsWith("text/") && parameters.charset === undefined;
  return { essence, parameters, text, utf8: needsCharset ? `${text}; charset=utf-8` : text, syntax: syntaxOf(essence) };
});

/** Reads a media type that a developer wrote, where any flaw is a mistake to report. */
export const strictMediaType: (text: string) => MediaType = memoise((text) => {
  const type = parseMediaType(text);
  const [, ...parameters] = splitList(text, ";");
  if (type === null || /[\r\n]/.test(text) || !parameters.every((parameter) => PARAMETER.test(parameter))) {
    throw new TypeError(`${JSON.stringify(text)} is not a media type. Write type/subtype, as in "application/json".`);
  }
  return type;
});

export const OCTET_STREAM: MediaType = strictMediaType("application/octet-stream");

export function withParameter(type: MediaType, name: string, value: string): string {
  return format({ type: type.essence, parameters: { ...type.parameters, [name]: value } });
}

/**
 * How closely a request's type fits a pattern such as `image/*`: 0 for not at all, and more for a closer fit.
 * Parameters of the pattern must be met, except those that only say how the bytes are written.
 */
export function fit(pattern: MediaType, type: MediaType): number {
  let score = 0;
  if (pattern.essence === type.essence) score = 300;
  else if (pattern.essence === "*/*") score = 100;
  else if (pattern.essence.endsWith("/*") && type.essence.startsWith(pattern.essence.slice(0, -1))) score = 200;
  else return 0;
  for (const name in pattern.parameters) {
    if (name === "charset" || name === "boundary") continue;
    if (pattern.parameters[name]?.toLowerCase() !== type.parameters[name]?.toLowerCase()) return 0;
    score++;
  }
  return score;
}

const PACKED_FAMILY = /^(?:image\/(?!svg|bmp|x-icon|vnd\.microsoft\.icon)|audio\/|video\/|font\/woff)/;
const PACKED_APPLICATION = /^application\/(?:octet-stream|pdf|zstd|vnd\.rar|vnd\.openxml.*|.*(?:zip2?|compressed|xz))$/;

/** False for formats that are compressed already, or may be. */
export function isCompressible(essence: string): boolean {
  return !PACKED_FAMILY.test(essence) && !PACKED_APPLICATION.test(essence);
}
