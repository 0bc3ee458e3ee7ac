import { memoise } from "../base/memo.ts";

const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const DAY = "(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)";
const LONG_DAY = "(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day";
const MONTH = `(?<month>${MONTHS.join("|")})`;
const TIME = "(?<hour>[01]\\d|2[0-3]):(?<minute>[0-5]\\d):(?<second>[0-5]\\d|60)";

/** IMF-fixdate, and the obsolete RFC 850 and asctime forms (RFC 9110 §5.6.7). All three are in UTC. */
const FORMS = [
  new RegExp(`^${DAY}, (?<day>\\d\\d) ${MONTH} (?<year>\\d{4}) ${TIME} GMT$`),
  new RegExp(`^${LONG_DAY}, (?<day>\\d\\d)-${MONTH}-(?<year>\\d\\d) ${TIME} GMT$`),
  new RegExp(`^${DAY} ${MONTH} (?<day>[ \\d]\\d) ${TIME} (?<year>\\d{4})$`),
];

/** A two-digit year is the latest one that is at most fifty years ahead. */
function fullYear(digits: string): number {
  if (digits.length === 4) return Number(digits);
  const latest = new Date().getUTCFullYear() + 50;
  return latest - ((latest - Number(digits)) % 100);
}

/**
 * Reads any of HTTP's three date formats. Anything else, such as `2030` or 31 February, gives `undefined`.
 *
 * @example parseHttpDate("Thu, 01 Jan 2026 00:00:00 GMT")?.getUTCFullYear(); // 2026
 */
export function parseHttpDate(text: string | null | undefined): Date | undefined {
  if (typeof text !== "string") return undefined;
  for (const form of FORMS) {
    const parts = form.exec(text)?.groups;
    if (parts === undefined) continue;
    const date = new Date(0);
    date.setUTCFullYear(fullYear(parts.year as string), MONTHS.indexOf(parts.month as string), Number(parts.day));
    if (date.getUTCDate() !== Number(parts.day)) return undefined;
    date.setUTCHours(Number(parts.hour), Number(parts.minute), Math.min(Number(parts.second), 59));
    return date;
  }
  return undefined;
}

/** Formats whole seconds since 1970. */
export const formatSeconds: (seconds: number) => string = memoise((seconds) => new Date(seconds * 1000).toUTCString());

export function secondsOf(date: Date): number {
  return Math.floor(date.getTime() / 1000);
}

/**
 * Writes a date as HTTP does: `Thu, 01 Jan 2026 00:00:00 GMT`.
 *
 * @example finishRequest: (ctx) => ctx.response.headers.set("sunset", formatHttpDate(new Date("2030-01-01")))
 */
export function formatHttpDate(date: Date): string {
  const seconds = secondsOf(date);
  if (Number.isNaN(seconds)) throw new RangeError("An invalid Date cannot be written as an HTTP date.");
  return formatSeconds(seconds);
}
