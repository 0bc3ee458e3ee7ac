// JSON is written as bytes into one page that every response shares. Joining strings, as fast-json-stringify does, is
// slower than JSON.stringify once the text has a quote or a line break. Each writer takes a place, and gives the next.

const SIZE = 64 * 1024;

/** What may be written after `room` with no other check: a key, a number, or a short string. */
const RESERVE = 2048;

const page = Buffer.allocUnsafeSlow(SIZE + RESERVE);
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
const SHORT = 16;

/** Up to this length, a loop is quicker than JSON.stringify. */
const LONGEST_LOOP = 256;

/** For each ASCII character: 0 if it stands for itself, the letter of its escape, or `u` for a long one. */
const ESCAPES = Uint8Array.from({ length: 128 }, (_, code) => {
  const json = JSON.stringify(String.fromCharCode(code));
  return json.length === 3 ? 0 : json.charCodeAt(2);
});
const LONG_ESCAPE = 0x75;

function byStringify(text: string, at: number): number {
  const json = JSON.stringify(text);
  if (at + 3 * json.length > SIZE) {
    turn(at);
    earlier.push(Buffer.from(json));
    return 0;
  }
  const size = page.write(json, at);
  isAscii &&= size === json.length;
  return at + size;
}

/** The characters before `from` are ASCII, and have been written. */
function byCharacter(text: string, start: number, from: number): number {
  let at = start + 1 + from;
  page[start] = QUOTE;
  for (let index = from; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x80) {
      const letter = ESCAPES[code] as number;
      if (letter === LONG_ESCAPE) return byStringify(text, start);
      if (letter !== 0) page[at++] = BACKSLASH;
      page[at++] = letter === 0 ? code : letter;
      continue;
    }
    if (code >= 0xd800 && code <= 0xdfff) return byStringify(text, start);
    isAscii = false;
    if (code < 0x800) page[at++] = 0xc0 | (code >> 6);
    else {
      page[at++] = 0xe0 | (code >> 12);
      page[at++] = 0x80 | ((code >> 6) & 0x3f);
    }
    page[at++] = 0x80 | (code & 0x3f);
  }
  page[at] = QUOTE;
  return at + 1;
}

/**
 * The start of the first four bytes that hold a control character, a quote or a backslash, or a place from `end` on.
 * Taking `n` from each byte sets the top bit of one that was below `n`, and the other two are made zero first.
 */
function firstToEscape(start: number, end: number): number {
  view.setInt32(end, 0x20202020);
  let at = start;
  for (; at < end; at += 4) {
    const four = view.getInt32(at, true);
    const quotes = four ^ 0x22222222;
    const backslashes = four ^ 0x5c5c5c5c;
    if ((((four - 0x20202020) | (quotes - 0x01010101) | (backslashes - 0x01010101)) & ~four & 0x80808080) !== 0) break;
  }
  return at;
}

/** Most text needs no escape, so it is copied first and looked at afterwards. */
export function string(text: string, at: number): number {
  const { length } = text;
  if (length <= SHORT) return byCharacter(text, at, 0);
  if (at + 3 * length > SIZE) return at > 0 ? string(text, turn(at)) : byStringify(text, at);
  const size = page.write(text, at + 1);
  const clean = firstToEscape(at + 1, at + 1 + size) - at - 1;
  if (clean < size || (size !== length && !text.isWellFormed())) {
    const from = size === length ? clean : 0;
    return length - from > LONGEST_LOOP ? byStringify(text, at) : byCharacter(text, at, from);
  }
  isAscii &&= size === length;
  page[at] = QUOTE;
  page[at + 1 + size] = QUOTE;
  return at + size + 2;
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

export function date(value: Date, at: number): number {
  const isPlain = value.toJSON === Date.prototype.toJSON && !Number.isNaN(value.getTime());
  return isPlain ? scalar(value.toJSON(), at) : -1;
}
