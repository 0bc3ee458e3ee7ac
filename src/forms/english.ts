// The built-in messages. Each error is a sentence that names its field, so it reads the same in the summary.
import type { DecimalMark, Messages, NumberLimits } from "./messages.ts";

export interface BuiltInMessages extends Required<Messages> {
  /** Takes the place of `number` in a field of whole numbers, where an example with decimals would mislead. */
  digitsOnly: string;
}

export function writeNumber(value: number, mark: DecimalMark): string {
  return String(value).replace(".", mark);
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function sizeOf(bytes: number): string {
  const units = { MiB: 2 ** 20, MB: 1e6, KiB: 2 ** 10, kB: 1e3 };
  const exact = Object.entries(units).find(([, size]) => bytes >= size && bytes % size === 0);
  return exact ? `${bytes / exact[1]} ${exact[0]}` : counted(bytes, "byte");
}

/** "2 decimal places", if that is all that a step asks for. */
function placesOf(step: number | undefined, from = 0): string | undefined {
  const places = /^0\.(0*1)$/.exec(String(step))?.[1]?.length;
  return places && Number(from.toFixed(places)) === from ? counted(places, "decimal place") : undefined;
}

function limitsInWords({ min, max, step }: NumberLimits, mark: DecimalMark): string {
  const [from, to, by] = [min, max, step].map((limit) => limit !== undefined && writeNumber(limit, mark));
  const range = from && to ? ` from ${from} to ${to}` : from ? `, ${from} or more` : to ? `, ${to} or less` : "";
  if (step === 1 && Number.isInteger(min ?? 0)) return `A whole number${range}.`;
  const places = placesOf(step, min);
  if (places) return `A number${range}${range && ","} with at most ${places}.`;
  return `A number${range}${by ? `${range && ","} in steps of ${by}` : ""}.`;
}

/** For a form whose language is not known. */
export function limitsInSymbols({ min, max }: NumberLimits, mark: DecimalMark): string {
  const [from, to] = [min, max].map((limit) => limit !== undefined && writeNumber(limit, mark));
  if (from && to) return from.startsWith("-") ? `${from} … ${to}` : `${from}–${to}`;
  return from ? `≥ ${from}` : to ? `≤ ${to}` : "";
}

function englishWith(mark: DecimalMark): BuiltInMessages {
  const written = (value: number): string => writeNumber(value, mark);
  return {
    required: "Fill in “{label}”.",
    requiredChoice: "Choose an option for “{label}”.",
    requiredTick: "Tick “{label}” to continue.",
    requiredFile: "Choose a file for “{label}”.",
    invalid: "“{label}” is not valid.",
    oneLine: "“{label}” must be on one line.",
    minLength: (min) => `“{label}” must have at least ${counted(min, "character")}.`,
    maxLength: (max) => `“{label}” must have at most ${counted(max, "character")}.`,
    pattern: "“{label}” is not in the right format.",
    email: "“{label}” must be an address such as name@example.com.",
    url: "“{label}” must be a full address, such as https://example.com.",
    number: `“{label}” must be a number, such as 1234 or ${written(12.5)}.`,
    digitsOnly: "“{label}” must be a whole number, written in digits only.",
    ambiguousNumber: (larger, smaller) => `“{label}” could mean ${larger} or ${smaller}. Enter the one that you mean.`,
    precision: "“{label}” must have fewer digits.",
    wholeNumber: "“{label}” must be a whole number, written in digits only.",
    step(step, from) {
      const places = placesOf(step, from);
      if (places) return `“{label}” must have at most ${places}.`;
      return `“{label}” must be in steps of ${written(step)}${from === 0 ? "" : ` from ${written(from)}`}.`;
    },
    min: (min) => `“{label}” must be ${written(min)} or more.`,
    max: (max) => `“{label}” must be ${written(max)} or less.`,
    numberHint: (limits) => limitsInWords(limits, mark),
    date: "“{label}” must be a real date, written as year-month-day, such as 2030-12-31.",
    time: "“{label}” must be a time on the 24-hour clock, such as 09:30 or 17:45.",
    dateTime: "“{label}” must be a real date and a time, such as 2030-12-31 17:45.",
    shortYear: "The year in “{label}” must be written in full, with four digits, such as 2030.",
    seconds: "“{label}” must not include seconds.",
    earliest: (min) => `“{label}” must be ${min} or later.`,
    latest: (max) => `“{label}” must be ${max} or earlier.`,
    choice: "Choose from the options offered for “{label}”.",
    minChoices: (min) => `Choose at least ${min} for “{label}”.`,
    maxChoices: (max) => `Choose at most ${max} for “{label}”.`,
    fileType: (accept) => `Choose a file of the right type for “{label}”: ${accept.join(", ")}.`,
    fileSize: (maxBytes) => `Choose a file of at most ${sizeOf(maxBytes)} for “{label}”.`,
    uploadSize: (maxBytes) => `Choose files of at most ${sizeOf(maxBytes)} in all.`,
    minRows: (min) => `“{label}” must have at least ${counted(min, "item")}.`,
    maxRows: (max) => `“{label}” must have at most ${counted(max, "item")}.`,
    fileAgain: (names) => `Files are not kept, so choose ${names.join(", ")} again.`,
    passwordAgain: "Passwords are not kept, so enter this again.",
    leaveOut: (names) => (names.length === 0 ? "Leave this blank" : `Continue without ${names.join(", ")}`),
    stale: "This was changed while you were editing it. Your version is below: send it again to replace the saved one.",
    saved: (text) => (text === "" ? "The saved version has nothing here." : `The saved version has: ${text}`),
    savedRow: () => "Only the saved version has this one. It is kept unless you remove it.",
    conflict: "This cannot be saved, because it conflicts with what is already there.",
    summary: (count) => (count === 1 ? "There is a problem" : `There are ${count} problems`),
    summaryLine: (message, where) => `${where}${/[.?!]$/.test(where) ? "" : ":"} ${message}`,
    errorTitle: (title) => `Error: ${title}`,
    optional: "(optional)",
    choose: "Choose…",
    item: "Item",
    addRow: (item) => `Add ${item.toLowerCase()}`,
    removeRow: (row) => `Remove ${row.toLowerCase()}`,
    submit: "Submit",
    signedOutTitle: "You have been signed out",
    signedOut: "Nothing has been saved yet. Keep this tab open while you sign in, then come back and send it again.",
    signIn: "Sign in (opens a new tab)",
    signedIn: "What you typed is waiting in the other tab. Close this one, and press “Send again” there.",
    sendAgain: "Send again",
    typed: "What you typed",
    back: "Go back",
    home: "Home page",
    errors: [],
  };
}

export const ENGLISH: Readonly<Record<DecimalMark, BuiltInMessages>> = { ".": englishWith("."), ",": englishWith(",") };

/** `invalid`, for a group that has no legend to be named by. */
export const UNLABELLED_INVALID = "This is not valid.";
