// What is done to typed or pasted characters before a field reads them.

/** Spaces, controls, what Unicode says to draw as nothing, the blank Braille cell, and annotation marks. */
const UNSEEN = String.raw`\p{White_Space}\p{Cc}\p{Default_Ignorable_Code_Point}\u2800\ufff9-\ufffb`;
const VISIBLE = new RegExp(`[^${UNSEEN}]`, "u");

/** The lookbehind keeps a long run in the middle of a text from being scanned again from each of its characters. */
function trimmer(characters: string): (text: string) => string {
  const ends = new RegExp(`^[${characters}]+|(?<![${characters}])[${characters}]+$`, "gu");
  return (text) => text.replace(ends, "");
}

const SPACES = String.raw`\s\u200b\u2060`;
const withoutSpaces = trimmer(SPACES);
const withoutMarks = trimmer(String.raw`${SPACES}\u200e\u200f\u202a-\u202e\u2066-\u2069`);
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]/u;

/**
 * For prose, which may need a joiner or an emoji's selector at its end. Only right-to-left text needs direction marks
 * there. Other text has them from being copied, as out of a phone's contacts.
 */
export function trimSpaces(text: string): string {
  return RIGHT_TO_LEFT.test(text) ? withoutSpaces(text) : withoutMarks(text);
}

/** For a number, a date or an address, where nothing invisible has a meaning. */
export const trimInvisible: (text: string) => string = trimmer(UNSEEN);

export function isInvisible(text: string): boolean {
  return !VISIBLE.test(text);
}

/**
 * The text in NFC, or `undefined` if it has more than 100 combining marks in a row, which no writing needs. Sorting
 * such a run takes quadratic time: one request of 1 MiB would block the process for minutes.
 */
export function toNfc(text: string): string | undefined {
  return /(?<!\p{M})\p{M}{101}/u.test(text) ? undefined : text.normalize("NFC");
}

/** Full-width ASCII, as East Asian keyboards type it, to ASCII. NFKC would do more, and turn 10² into 102. */
export function toHalfWidth(text: string): string {
  return text.replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - 0xfee0));
}

/** Unicode keeps each script's digits in order from 0 to 9, though several such sets may follow one another. */
function zeroOf(digit: number): number {
  let first = digit;
  while (/\p{Nd}/u.test(String.fromCodePoint(first - 1))) first--;
  return digit - ((digit - first) % 10);
}

/** Digits of any one script, as 0 to 9. Mixed scripts are left alone: an Arabic zero in `1٠5` looks like a point. */
export function toAsciiDigits(given: string): string {
  const text = toHalfWidth(given);
  const first = /\p{Nd}/u.exec(text)?.[0].codePointAt(0);
  if (first === undefined || /\d/.test(text)) return text;
  const zero = zeroOf(first);
  return text.replace(/\p{Nd}/gu, (digit) => {
    const value = (digit.codePointAt(0) as number) - zero;
    return value >= 0 && value <= 9 ? String(value) : digit;
  });
}
