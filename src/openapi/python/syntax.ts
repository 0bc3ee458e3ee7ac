// Writing Python. Any text from a definition goes through here, so none can become code.
import { snakeCase } from "../names.ts";

export const WIDTH = 100;

export const KEYWORDS: readonly string[] = `False None True and as assert async await break class continue def del elif
  else except finally for from global if import in is lambda nonlocal not or pass raise return try while with
  yield`.split(/\s+/);

/** Controls, line separators, lone surrogates, and marks that would make the code read other than it runs. */
const UNPRINTABLE = /[\p{C}\p{Zl}\p{Zp}]/gu;

function escaped(character: string): string {
  const code = (character.codePointAt(0) as number).toString(16);
  return code.length > 4 ? `\\U${code.padStart(8, "0")}` : `\\u${code.padStart(4, "0")}`;
}

export function string(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&").replace(UNPRINTABLE, escaped)}"`;
}

/** A JSON scalar. */
export function literal(value: unknown): string {
  if (typeof value === "string") return string(value);
  return value === null ? "None" : value === true ? "True" : value === false ? "False" : JSON.stringify(value);
}

/** A name in snake case. It never starts with an underscore, as all of the runtime's private names do. */
export function identifier(text: string, fallback: string): string {
  const name = snakeCase(text);
  return name === "" ? fallback : /^\d/.test(name) ? `${fallback}_${name}` : name;
}

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => line && `    ${line}`);
}

/** Breaks text at its own line ends, and at spaces where a line is too long for a method's docstring. */
export function wrap(text: string, width = WIDTH - 12): string[] {
  const pattern = new RegExp(`.{0,${width - 1}}\\S(?= |$)|\\S+`, "gsu");
  const pieces = (line: string): string[] => line.match(pattern) ?? [""];
  return text
    .trim()
    .split(/\r?\n/)
    .flatMap((line) => pieces(line).map((piece, index) => (index === 0 ? piece : piece.trimStart())));
}

/** A docstring of paragraphs, each a list of lines. */
export function docstring(...paragraphs: (readonly string[])[]): string[] {
  const [first = "", ...rest] = paragraphs
    .filter((lines) => lines.some(Boolean))
    .flatMap((lines, index) => (index === 0 ? lines : ["", ...lines]))
    // Python cannot make a class whose docstring has a lone surrogate, even an escaped one.
    .map((line) =>
      line
        .toWellFormed()
        .replace(/\\|"(?="|$)/g, "\\$&")
        .replace(UNPRINTABLE, escaped),
    );
  return rest.length === 0 ? [`"""${first}"""`] : [`"""${first}`, ...rest, '"""'];
}

/** Items between brackets: on one line where that fits inside a method, and else a line each. */
export function bracketed(open: string, items: readonly (string | string[])[], close: string): string[] {
  const line = `${open}${items.join(", ")}${close}`;
  if (line.length <= WIDTH - 12 && items.every((item) => typeof item === "string" || item.length === 1)) return [line];
  return [open, ...indent(items.flatMap((item) => `${[item].flat().join("\n")},`.split("\n"))), close];
}
