// Reads a number as people write it around the world. It never picks between two readings.
import type { DecimalMark } from "../messages.ts";
import { toAsciiDigits } from "./characters.ts";

/** Each number is text that `Number` reads. */
export interface NumberReading {
  /** The number, taking a lone point or comma as the decimal mark. */
  readonly number: string;
  /** Where that mark could also separate thousands: the number that the text would then be, and the mark. */
  readonly grouped?: { readonly number: string; readonly mark: string };
}

/** Longer than any double, written out in full. */
const MAX_LENGTH = 1100;

/** Right-to-left locales put a direction mark after the sign. A space is refused: "- 5" may be an item of a list. */
const SIGN = /^([+-])[\u200e\u200f\u061c]*/;
const MINUS = /[\u2010-\u2013\u2212\ufe63]/g;
const ARABIC_DECIMAL = "\u066b";

/** A whole part, a decimal mark, the decimals and an exponent. */
const UNGROUPED = /^(\d*)(?:([.,\u066b])(\d*))?(e[+-]?\d+)?$/i;
/** In threes, or the Indian way: 12,34,567. */
const GROUPED_WHOLE = /^(?:[1-9]\d{0,2}([.,' \u066c])\d{3}(?:\1\d{3})*|[1-9]\d?(,)(?:\d\d,)+\d{3})(?!\d)/;

function readUngrouped(text: string, ownMark: DecimalMark): NumberReading | undefined {
  const [, whole = "", mark, decimals = "", exponent = ""] = UNGROUPED.exec(text) ?? [];
  // "5." is a number, but "5," is more likely the start of a list.
  if (decimals === "" && (whole === "" || (mark !== undefined && mark !== ownMark))) return undefined;
  const number = `${whole}.${decimals}${exponent}`;
  if (mark === undefined || mark === ARABIC_DECIMAL || exponent !== "" || !/[1-9]/.test(whole)) return { number };
  // The other mark is doubted even where the groups are irregular: 1234,567, or 1,0000 as in China and Japan.
  const couldGroup =
    mark === ownMark ? whole.length <= 3 && decimals.length === 3 : decimals.length === 3 || decimals.length === 4;
  return couldGroup ? { number, grouped: { number: whole + decimals, mark } } : { number };
}

function readGrouped(text: string): NumberReading | undefined {
  const [whole, separator, indianSeparator] = GROUPED_WHOLE.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const [rest, mark, decimals = ""] = /^(?:([.,\u066b])(\d+))?$/.exec(text.slice(whole.length)) ?? [];
  if (rest === undefined || mark === (separator ?? indianSeparator)) return undefined;
  return { number: `${whole.replace(/\D/g, "")}.${decimals}` };
}

/** `undefined` for what is not one number, such as a fraction, a range, a sum or an amount with its unit. */
export function readNumber(typed: string, ownMark: DecimalMark): NumberReading | undefined {
  if (typed.length > MAX_LENGTH) return undefined;
  const text = toAsciiDigits(typed)
    .replace(MINUS, "-")
    .replace(/\p{Zs}/gu, " ")
    .replaceAll("’", "'");
  const [prefix = "", sign] = SIGN.exec(text) ?? [];
  const digits = text.slice(prefix.length);
  const reading = readUngrouped(digits, ownMark) ?? readGrouped(digits);
  if (reading === undefined || sign !== "-") return reading;
  const { number, grouped } = reading;
  return { number: `-${number}`, grouped: grouped && { ...grouped, number: `-${grouped.number}` } };
}
