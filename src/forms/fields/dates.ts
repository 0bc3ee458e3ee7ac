// Dates and times stay ISO 8601 text. A browser sends no time zone, so making a Date of them would be a guess.

import type { Form } from "../form.ts";
import { checkOrder } from "../option-checks.ts";
import { Invalid, invalid } from "../validation.ts";
import { builtInWording, type Wording, withLabel } from "../wording.ts";
import { toAsciiDigits, trimInvisible } from "./characters.ts";
import { checkField, type FieldOptions, input, makeField } from "./field.ts";
import { checkFill, textInput } from "./text-input.ts";

interface DateOptions extends FieldOptions<string> {
  /** The earliest value allowed, in the same format as the value. */
  min?: string;
  /** The latest value allowed. */
  max?: string;
}

interface TimeOptions extends DateOptions {
  /** Whether the time has seconds, as in `17:45:30`. Default: false. */
  seconds?: boolean;
}

type DateType = "date" | "time" | "dateTime";

const TYPES = { date: "date", time: "time", dateTime: "datetime-local" };

/** A browser's date controls pad a year that was typed as 30 to 0030. */
function hasShortYear(text: string): boolean {
  return /^0\d{3}-/.test(text);
}

/** The same for a text field that was given a date-like `type`, such as "month". */
export function isShortYearInput(type: unknown, text: string): boolean {
  return /^(?:date|datetime-local|month|week)$/i.test(String(type)) && hasShortYear(text);
}

function readDate(text: string): string | undefined {
  const time = /^(?!0000)\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : Number.NaN;
  // Date takes 30 February for a day in March.
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(text) ? text : undefined;
}

/** An hour of one digit is refused: 5:30 might be in the afternoon. */
function readTime(text: string): string | undefined {
  const [, minute, second = ":00"] = /^((?:[01]\d|2[0-3]):[0-5]\d)(?:(:[0-5]\d)(?:\.0{1,3})?)?$/.exec(text) ?? [];
  return minute && minute + second;
}

function readDateTime(text: string): string | undefined {
  const [day, time] = [readDate(text.slice(0, 10)), readTime(text.slice(11))];
  return day && time && /[T ]/.test(text.charAt(10)) ? `${day}T${time}` : undefined;
}

const READERS = { date: readDate, time: readTime, dateTime: readDateTime };

function moment(type: DateType, label: string, options: TimeOptions): Form<string> {
  const where = checkField(label, options, type === "date" ? ["min", "max"] : ["min", "max", "seconds"]);

  const english = withLabel(builtInWording(), label);

  /** The text in its standard format, in which comparing strings compares times. */
  function canonical(text: string, messages: Wording): string | Invalid {
    const full = READERS[type](text);
    if (full === undefined) return invalid(messages[type]);
    if (type === "date" || options.seconds) return full;
    return full.endsWith(":00") ? full.slice(0, -3) : invalid(messages.seconds);
  }

  const [min, max] = [options.min, options.max].map((bound) => {
    const text = bound === undefined ? bound : canonical(String(bound), english);
    if (text instanceof Invalid)
      throw new RangeError(`${where}: "${bound}" cannot be min or max. ${text.errors[0]?.[1]}`);
    return text;
  });
  checkOrder(where, min, max);

  // A limit before the year 1000 says that such years are meant.
  const takesShortYears = [min, max].some((limit) => limit !== undefined && hasShortYear(limit));

  function parse(text: string, messages: Wording): string | Invalid {
    if (type !== "time" && !takesShortYears && hasShortYear(text)) return invalid(messages.shortYear);
    const value = canonical(text, messages);
    if (value instanceof Invalid) return value;
    if (min !== undefined && value < min) return invalid(messages.earliest(min.replace("T", " ")));
    return max !== undefined && value > max ? invalid(messages.latest(max.replace("T", " "))) : value;
  }

  return makeField(label, options, {
    ...textInput<string>({
      tidy: (text) => toAsciiDigits(trimInvisible(text)),
      parse,
      format: (value) => checkFill(where, "string", value),
    }),
    constraints: { min, max, step: options.seconds && 1 },
    draw(control) {
      const [text = ""] = control.values;
      // The browser's own control would drop text that it cannot read.
      const isHeld = text === "" || !(canonical(text, english) instanceof Invalid);
      return input(control, { type: isHeld ? TYPES[type] : "text" });
    },
  });
}

/**
 * A date, as a string such as `"2030-12-31"`. A year before 1000 is an error, unless `min` allows it.
 *
 * @example field.date("Arrival", { min: "2030-01-01" });
 */
export function date(label: string, options: DateOptions = {}): Form<string> {
  return moment("date", label, options);
}

/**
 * A time of day, as a string such as `"17:45"`.
 *
 * @example field.time("Start");
 */
export function time(label: string, options: TimeOptions = {}): Form<string> {
  return moment("time", label, options);
}

/**
 * A date and a time with no time zone, as a string such as `"2030-12-31T17:45"`.
 *
 * @example field.dateTime("Departure");
 */
export function dateTime(label: string, options: TimeOptions = {}): Form<string> {
  return moment("dateTime", label, options);
}
