import { memoise } from "../base/memo.ts";
import { isToken, splitList } from "./syntax.ts";

/** Header fields by lower-case name, as Node's `http` reads and writes them. */
export type HeaderRecord = Record<string, string | string[] | undefined>;

/** Header fields, found by name in any letter case. Iterating gives `[name, value]` with the name in lower case. */
export interface ReadonlyHeaders extends Iterable<[name: string, value: string]> {
  /** The field's value, with repeated lines joined by commas. */
  get(name: string): string | undefined;
  /** The value of each line that has this name. */
  getAll(name: string): string[];
  has(name: string): boolean;
}

/** The response's headers. Setting a name or value that HTTP cannot carry, such as a line break, throws. */
export interface ResponseHeaders extends ReadonlyHeaders {
  /** Replaces the field. A list gives one line for each value. */
  set(name: string, value: string | number | readonly string[]): void;
  /** Adds a line, keeping those that are there. */
  append(name: string, value: string | number | readonly string[]): void;
  setIfMissing(name: string, value: string | number | readonly string[]): void;
  delete(name: string): void;
}

const NOT_FIELD_VALUE = /[^\t\x20-\x7E\x80-\xFF]/;

/** The value is left out of the message, since it may be a secret. */
export function checkHeaderValue(name: string, value: unknown): string {
  const text = typeof value === "number" ? String(value) : value;
  if (typeof text !== "string") throw new TypeError(`The value of ${name} must be a string, not ${typeof value}.`);
  if (NOT_FIELD_VALUE.test(text)) {
    throw new TypeError(
      `The value of ${name} has a line break or another character that HTTP cannot carry: encode it.`,
    );
  }
  return text;
}

export class HeaderReader implements ReadonlyHeaders {
  protected readonly headers: HeaderRecord;
  readonly #lines: readonly string[] | undefined;

  /** `lines` alternates names and values as they arrived, where the host knows them. */
  constructor(headers: HeaderRecord, lines?: readonly string[]) {
    this.headers = headers;
    this.#lines = lines;
  }

  #find(name: string): string | string[] | undefined {
    const key = name.toLowerCase();
    return Object.hasOwn(this.headers, key) ? this.headers[key] : undefined;
  }

  get(name: string): string | undefined {
    const value = this.#find(name);
    return Array.isArray(value) ? value.join(", ") : value;
  }

  getAll(name: string): string[] {
    const key = name.toLowerCase();
    const sent = this.#lines?.filter((_, index, lines) => index % 2 === 1 && lines[index - 1]?.toLowerCase() === key);
    return sent?.length ? sent : [this.#find(key) ?? []].flat();
  }

  has(name: string): boolean {
    return this.#find(name) !== undefined;
  }

  *[Symbol.iterator](): Iterator<[string, string]> {
    for (const [name, value] of Object.entries(this.headers)) {
      // HTTP/2 lists its pseudo-headers among the headers.
      if (value === undefined || name.startsWith(":")) continue;
      for (const line of [value].flat()) yield [name, line];
    }
  }
}

export class HeaderWriter extends HeaderReader implements ResponseHeaders {
  set(name: string, value: string | number | readonly string[]): void {
    const key = name.toLowerCase();
    if (!isToken(name) || key === "__proto__") throw new TypeError(`${JSON.stringify(name)} is not a header name.`);
    if (!Array.isArray(value)) {
      this.headers[key] = checkHeaderValue(name, value);
      return;
    }
    const lines = value.map((line) => checkHeaderValue(name, line));
    if (lines.length === 0) this.delete(key);
    else this.headers[key] = lines.length === 1 ? lines[0] : lines;
  }

  append(name: string, value: string | number | readonly string[]): void {
    this.set(name, [...this.getAll(name), ...[value].flat()] as string[]);
  }

  setIfMissing(name: string, value: string | number | readonly string[]): void {
    if (!this.has(name)) this.set(name, value);
  }

  delete(name: string): void {
    delete this.headers[name.toLowerCase()];
  }
}

const withoutRepeats = memoise((list: string): string => {
  const merged = new Map<string, string>();
  for (const name of splitList(list)) if (!merged.has(name.toLowerCase())) merged.set(name.toLowerCase(), name);
  return merged.has("*") ? "*" : [...merged.values()].join(", ");
});

/** Adds names to Vary, once each. */
export function addVary(headers: HeaderRecord, names: string): void {
  const { vary } = headers;
  headers.vary = vary === undefined ? names : withoutRepeats(`${vary},${names}`);
}

/** Whether a Prefer field asks for `return=minimal` (RFC 7240 §4.2). Only the first `return` counts. */
export function prefersMinimal(prefer: string | string[] | undefined): boolean {
  if (prefer === undefined) return false;
  const first = splitList(String(prefer)).find((preference) => /^return\s*=/i.test(preference));
  return first !== undefined && /^return\s*=\s*("?)minimal\1\s*(;|$)/i.test(first);
}

/** Adds a link to Link, unless it is there. */
export function addLink(headers: HeaderRecord, link: string): void {
  const earlier = headers.link === undefined ? "" : [headers.link].flat().join(", ");
  if (!earlier.includes(link)) headers.link = earlier === "" ? link : `${earlier}, ${link}`;
}
