// Where JSON goes wrong. Engines often don't say, and they quote the text around the fault, which may be a password.

const SPACE = /[ \t\r\n]*/y;
const SCALAR = /(?:true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)(?![\w.])/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

/** Reads as far as the text is JSON. Each method gives the cause if it meets a fault, and stays there. */
class Scanner {
  at = 0;
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  #skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.#text)) return false;
    this.at = pattern.lastIndex;
    return true;
  }

  #take(character: string): boolean {
    if (this.#text.charCodeAt(this.at) <= 0x20) this.#skip(SPACE);
    if (this.#text[this.at] !== character) return false;
    this.at++;
    return true;
  }

  #restOfString(): string | undefined {
    for (let code = this.#text.charCodeAt(this.at); code !== 0x22; code = this.#text.charCodeAt(this.at)) {
      if (!(code >= 0x20)) return "expected a closing quote, or an escape such as \\n for a control character";
      if (code !== 0x5c) this.at++;
      else if (!this.#skip(ESCAPE)) return "expected an escape, such as \\\\ for a backslash";
    }
    this.at++;
    return undefined;
  }

  #key(): string | undefined {
    if (!this.#take('"')) return "expected a key in double quotes. Check for single quotes or a stray comma";
    return this.#restOfString() ?? (this.#take(":") ? undefined : "expected a colon");
  }

  #scalar(): string | undefined {
    if (this.#take('"')) return this.#restOfString();
    return this.#skip(SCALAR)
      ? undefined
      : "expected a value. Check for single quotes, a missing quote or a stray comma";
  }

  /** A loop with its own stack, since the text may be a megabyte of `[`. */
  document(): string {
    const closers: string[] = [];
    for (;;) {
      const keyFault = closers.at(-1) === "}" ? this.#key() : undefined;
      if (keyFault !== undefined) return keyFault;
      const closer = this.#take("[") ? "]" : this.#take("{") ? "}" : undefined;
      if (closer !== undefined && !this.#take(closer)) {
        closers.push(closer);
        continue;
      }
      const fault = closer === undefined ? this.#scalar() : undefined;
      if (fault !== undefined) return fault;
      while (closers.length > 0 && this.#take(closers.at(-1) as string)) closers.pop();
      if (closers.length === 0) break;
      if (!this.#take(",")) return `expected a comma or ${closers.at(-1)}`;
    }
    this.#skip(SPACE);
    return "expected nothing more after the value";
  }
}

/** The place and cause of the first fault in text that is not JSON, as the end of a sentence. */
export function syntaxFault(text: string, firstLine = 1): string {
  const scanner = new Scanner(text);
  const cause = scanner.document();
  const { at } = scanner;
  let line = firstLine;
  let start = 0;
  for (let index = 0; index < at; index++) {
    if (text[index] !== "\n" && (text[index] !== "\r" || text[index + 1] === "\n")) continue;
    line++;
    start = index + 1;
  }
  return `at line ${line}, column ${at - start + 1}: ${at < text.length ? cause : "it ends too soon"}`;
}
