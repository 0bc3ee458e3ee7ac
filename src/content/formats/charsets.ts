import { isAscii } from "node:buffer";
import { TextDecoder } from "node:util";
import { HttpProblem, quote } from "../../http/problems.ts";

/** Turns text into the bytes of one charset. */
export type CharsetEncoder = (text: string) => Uint8Array;

export interface Charset {
  name: string;
  encode: CharsetEncoder;
}

/** The value cannot be written in the format or charset that the client chose. */
export class Unrepresentable extends HttpProblem {
  constructor(character: string, format: string) {
    const code = (character.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, "0");
    super(406, `The response holds the character U+${code}, which ${format} cannot carry.`);
  }
}

function singleByte(name: string, beyond: RegExp): CharsetEncoder {
  return (text) => {
    const unknown = beyond.exec(text);
    if (unknown !== null) throw new Unrepresentable(unknown[0], name);
    return Buffer.from(text, "latin1");
  };
}

export const ENCODERS: ReadonlyMap<string, CharsetEncoder> = new Map([
  ["utf-8", (text: string) => Buffer.from(text)],
  ["iso-8859-1", singleByte("iso-8859-1", /[\u0100-\u{10FFFF}]/u)],
  ["us-ascii", singleByte("us-ascii", /[\x80-\u{10FFFF}]/u)],
  ["utf-16le", (text: string) => Buffer.from(text, "utf16le")],
]);

function unsupported(charset: string): HttpProblem {
  return new HttpProblem(415, `The charset ${quote(charset)} is not supported. Send UTF-8.`);
}

/** Names that other platforms use for charsets, but that the Encoding standard leaves out. */
function standardLabel(charset: string): string {
  return charset
    .trim()
    .toLowerCase()
    .replace(/^'(.*)'$/, "$1")
    .replace(/^latin-/, "latin")
    .replace(/^(?:utf_8|utf-8-sig)$/, "utf-8")
    .replace(/^utf[-_]?16[-_]?(le|be)?$/, "utf-16$1")
    .replace(/^cp932$/, "shift_jis")
    .replace(/^cp936$/, "gbk");
}

/** Throws 415 for a charset that cannot be read. */
export function decoderFor(charset: string): TextDecoder {
  try {
    return new TextDecoder(standardLabel(charset), { fatal: true });
  } catch {
    throw unsupported(charset);
  }
}

function byteOrderMark(bytes: Uint8Array): string | undefined {
  const [a, b, c, d] = bytes;
  if (a === 0xef && b === 0xbb && c === 0xbf) return "utf-8";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? "utf-32le" : "utf-16le";
  return a === 0 && b === 0 && c === 0xfe && d === 0xff ? "utf-32be" : undefined;
}

/** The byte order of unmarked UTF-16 that starts with an ASCII character, as JSON and XML do. */
export function sniffUtf16(bytes: Uint8Array): string | undefined {
  if (bytes.length < 2 || (bytes[0] === 0) === (bytes[1] === 0)) return undefined;
  return bytes[0] === 0 ? "utf-16be" : "utf-16le";
}

/** Reads text by its byte-order mark, else its declared charset, else as UTF-8. Invalid bytes are 400, never U+FFFD. */
export function decodeText(bytes: Buffer, declared: string | undefined): string {
  const first = bytes[0] ?? 0;
  const marked = first === 0 || first >= 0xef ? byteOrderMark(bytes) : undefined;
  if (marked === undefined && (declared === undefined || declared === "utf-8")) {
    const text = bytes.toString();
    if (!text.includes("\uFFFD")) return text;
  }

  let charset = marked ?? declared ?? "utf-8";
  if (standardLabel(charset) === "utf-16") charset = sniffUtf16(bytes) ?? charset;
  const decoder = decoderFor(charset);
  try {
    // The Encoding standard reads ASCII as windows-1252, which would be a guess.
    if (/^(us-)?ascii$/i.test(charset) && !isAscii(bytes)) throw new RangeError();
    // Node 20 gets windows-1252 right only when it streams.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    const fix = "Send UTF-8, or name the charset that it is in.";
    throw new HttpProblem(400, `The text has bytes that are not valid in the charset ${quote(charset)}. ${fix}`);
  }
}
