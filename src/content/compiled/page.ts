// JSON is written as bytes into one page that every response shares. Joining strings, as fast-json-stringify does, is
// slower than JSON.stringify once the text has a quote or a line break. Each writer takes a place, and gives the next.
import { types } from "node:util";

const SIZE = 64 * 1024;

/** What may be written after `room` with no other check: a key, a number, or a short string. */
const RESERVE = 2048;

/** `write` calls `utf8Write`, after checks that take a tenth of a response's time. */
const page = Buffer.allocUnsafeSlow(SIZE + RESERVE) as Buffer & {
  utf8Write(text: string, at: number, most: number): number;
};
export const view: DataView = new DataView(page.buffer, page.byteOffset, page.length);

/** What did not fit on the page. */
let earlier: Buffer[] = [];
let isAscii = true;
let isInUse = false;

function turn(at: number): number {
  earlier.push(Buffer.from(page.subarray(0, at)));
  return 0;
}

export function room(at: number): number {
  return at < SIZE ? at : turn(at);
}

/** Gives what `write` has written, or `undefined` if that gives a negative place or throws. */
export function written(write: (value: unknown, at: number) => number, value: unknown): string | Buffer | undefined {
  // A getter may itself have a response made.
  if (isInUse) return undefined;
  isInUse = true;
  isAscii = true;
  try {
    const end = write(value, 0);
    if (end < 0) return undefined;
    if (earlier.length > 0) return Buffer.concat([...earlier, page.subarray(0, end)]);
    // A string needs no memory outside the heap, and Node sends it in one piece with the head.
    return isAscii ? page.toString("latin1", 0, end) : Buffer.from(page.subarray(0, end));
  } catch {
    return undefined;
  } finally {
    isInUse = false;
    if (earlier.length > 0) earlier = [];
  }
}

const [QUOTE, BACKSLASH, MINUS, ZERO] = [0x22, 0x5c, 0x2d, 0x30] as const;

function ascii(text: string, at: number): number {
  for (let index = 0; index < text.length; index++) page[at + index] = text.charCodeAt(index);
  return at + text.length;
}

/** A number below 2 ** 31, in at least `width` digits. */
function digits(whole: number, at: number, width: number): number {
  let count = 1;
  for (let power = 10; power <= whole; power *= 10) count++;
  const end = at + Math.max(count, width);
  for (let index = end - 1, rest = whole; index >= at; index--) {
    const next = (rest / 10) | 0;
    page[index] = ZERO + rest - next * 10;
    rest = next;
  }
  return end;
}

/** A finite number. Whole ones, such as ids and timestamps, are written without making a string. */
export function number(value: number, at: number): number {
  if (!Number.isSafeInteger(value)) return ascii(`${value}`, at);
  if (value < 0) {
    page[at] = MINUS;
    return number(-value, at + 1);
  }
  if (value < 1e9) return digits(value | 0, at, 1);
  const high = Math.floor(value / 1e9);
  return digits((value - high * 1e9) | 0, digits(high | 0, at, 1), 9);
}

/** Up to this length, a loop is quicker than a call into Node. */
const SHORT = 12;

/** The longest text that fits on a page even if each character needs a six-byte escape. */
const LONGEST = Math.floor(SIZE / 6);

/** Where text waits while it is escaped. */
const draft = Buffer.allocUnsafeSlow(3 * LONGEST);
const draftView = new DataView(draft.buffer, draft.byteOffset, draft.length);

/** By the code of each character up to the backslash, how JSON writes it. */
const ESCAPES = Array.from({ length: BACKSLASH + 1 }, (_, code) =>
  JSON.stringify(String.fromCharCode(code)).slice(1, -1),
);

const SPACES = 0x20202020;

function needsEscape(code: number): boolean {
  return code < 0x20 || code === QUOTE || code === BACKSLASH;
}

/** The same of four bytes. Taking `n` from a byte below `n` sets its top bit, and `^` first makes a match zero. */
function anyNeedsEscape(four: number): boolean {
  const below = (four - SPACES) | ((four ^ 0x22222222) - 0x01010101) | ((four ^ 0x5c5c5c5c) - 0x01010101);
  return (below & ~four & 0x80808080) !== 0;
}

function byStringify(text: string, at: number): number {
  turn(at);
  earlier.push(Buffer.from(JSON.stringify(text)));
  return 0;
}

/** Writes again what lies between two places, with its escapes. */
function escaped(start: number, end: number): number {
  const size = page.copy(draft, 0, start, end);
  let at = start;
  for (let from = 0; from < size; ) {
    for (; from + 4 <= size; from += 4, at += 4) {
      const four = draftView.getInt32(from, true);
      if (anyNeedsEscape(four)) break;
      view.setInt32(at, four, true);
    }
    for (const last = Math.min(from + 4, size); from < last; from++) {
      const code = draft[from] as number;
      if (needsEscape(code)) at = ascii(ESCAPES[code] as string, at);
      else page[at++] = code;
    }
  }
  return at;
}

/** Most text needs no escape, so it is copied first and looked at afterwards. */
function byBytes(text: string, given: number): number {
  if (text.length > LONGEST) return byStringify(text, given);
  const start = given + 6 * text.length > SIZE ? turn(given) : given;
  const size = page.utf8Write(text, start + 1, 3 * text.length);
  if (size !== text.length) {
    // UTF-8 has no lone surrogates, which JSON escapes.
    if (!text.isWellFormed()) return byStringify(text, start);
    isAscii = false;
  }
  let end = start + 1 + size;
  let at = start + 1;
  view.setInt32(end, SPACES);
  while (at < end && !anyNeedsEscape(view.getInt32(at, true))) at += 4;
  if (at < end) end = escaped(at, end);
  page[start] = QUOTE;
  page[end] = QUOTE;
  return end + 1;
}

export function string(text: string, at: number): number {
  const { length } = text;
  if (length > SHORT) return byBytes(text, at);
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7f || needsEscape(code)) return byBytes(text, at);
    page[at + 1 + index] = code;
  }
  page[at] = QUOTE;
  page[at + 1 + length] = QUOTE;
  return at + length + 2;
}

export function scalar(value: unknown, at: number): number {
  if (typeof value === "string") return string(value, at);
  if (typeof value === "number") return Number.isFinite(value) ? number(value, at) : -1;
  return value === null || typeof value === "boolean" ? ascii(`${value}`, at) : -1;
}

/** As `writeJson` does, unless a program has given bigints a way of its own. */
export function bigint(value: bigint, at: number): number {
  return "toJSON" in BigInt.prototype ? -1 : string(`${value}`, at);
}

/** A program may have put others in their place, before this or after. */
const { toJSON, toISOString } = Date.prototype;
const ARE_DATES_STANDARD = [toJSON, toISOString].every((method) => String(method).includes("[native code]"));

const DAY = 86_400_000;

function field(whole: number, at: number, width: number, next: string): number {
  return ascii(next, digits(whole, at, width));
}

/** `toISOString` takes as long as all the rest of a row. */
export function date(value: Date, start: number): number {
  const isPlain = ARE_DATES_STANDARD && value.toJSON === toJSON && value.toISOString === toISOString;
  const year = isPlain ? value.getUTCFullYear() : Number.NaN;
  if (!(year >= 0 && year <= 9999)) return -1;
  const time = (((value.getTime() % DAY) + DAY) % DAY) | 0;
  let at = field(year, ascii('"', start), 4, "-");
  at = field(value.getUTCMonth() + 1, at, 2, "-");
  at = field(value.getUTCDate(), at, 2, "T");
  at = field((time / 3_600_000) | 0, at, 2, ":");
  at = field(((time / 60_000) | 0) % 60, at, 2, ":");
  at = field(((time / 1000) | 0) % 60, at, 2, ".");
  return field(time % 1000, at, 3, 'Z"');
}

/** A Date's ISO text, which the place given is borrowed to make. */
export function isoText(value: Date, at: number): string | undefined {
  const end = date(value, at);
  return end < 0 ? undefined : page.toString("latin1", at + 1, end - 1);
}

/** One question for a row costs less than an `in` for each of its keys. */
export function isOrdinary(value: object): boolean {
  return !types.isProxy(value) && Object.getPrototypeOf(value) === Object.prototype;
}
