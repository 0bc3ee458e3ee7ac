import { checkOptions } from "./option-checks.ts";

/** Every word that a form says by itself. Give any of them as `messages`, to a field or to a whole form. */
export interface Messages {
  /** A text, number or date was left empty. */
  required: string;
  requiredChoice: string;
  requiredTick: string;
  requiredFile: string;
  /** A check answered `false`, or what was sent is nothing that the control could have sent. */
  invalid: string;
  oneLine: string;
  minLength: (min: number) => string;
  maxLength: (max: number) => string;
  pattern: string;
  email: string;
  url: string;
  number: string;
  /** The number has more digits than can be kept exactly. */
  precision: string;
  wholeNumber: string;
  step: (step: number, from: number) => string;
  min: (min: number) => string;
  max: (max: number) => string;
  date: string;
  time: string;
  dateTime: string;
  /** A time has seconds, and the field takes none. */
  seconds: string;
  earliest: (min: string) => string;
  latest: (max: string) => string;
  /** The choice is not one of those offered. */
  choice: string;
  minChoices: (min: number) => string;
  maxChoices: (max: number) => string;
  fileType: (accept: readonly string[]) => string;
  fileSize: (maxBytes: number) => string;
  minRows: (min: number) => string;
  maxRows: (max: number) => string;
  /** Beside a file input, when the page comes back. */
  fileAgain: (names: readonly string[]) => string;
  /** Beside a password input, when the page comes back. */
  passwordAgain: string;
  /** The entity has changed since the form was shown. */
  stale: string;
  /** Beside each field of a stale form that differs from what is saved. */
  saved: (text: string) => string;
  /** `isConflict` answered true. */
  conflict: string;
  /** The heading of the error summary. */
  summary: (count: number) => string;
  /** After the label of what may be left empty. */
  optional: string;
  /** The empty first option of a select. */
  choose: string;
  /** What a row is called where `repeat` is given no `item`. */
  item: string;
  addRow: (item: string) => string;
  removeRow: (row: string) => string;
  submit: string;
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function sizeOf(bytes: number): string {
  const units = { MiB: 2 ** 20, MB: 1e6, KiB: 2 ** 10, kB: 1e3 };
  const exact = Object.entries(units).find(([, size]) => bytes >= size && bytes % size === 0);
  return exact ? `${bytes / exact[1]} ${exact[0]}` : counted(bytes, "byte");
}

export const ENGLISH: Readonly<Messages> = {
  required: "Fill this in.",
  requiredChoice: "Make a choice.",
  requiredTick: "Tick this box to go on.",
  requiredFile: "Choose a file.",
  invalid: "This is not valid.",
  oneLine: "Keep this to one line.",
  minLength: (min) => `Use at least ${counted(min, "character")}.`,
  maxLength: (max) => `Use at most ${counted(max, "character")}.`,
  pattern: "Use the format that is asked for.",
  email: "Enter an email address, such as name@example.com.",
  url: "Enter a whole web address, such as https://example.com.",
  number: "Enter a number such as 1234 or 12.5, with no commas or spaces.",
  precision: "Enter a number with fewer digits.",
  wholeNumber: "Enter a whole number.",
  step: (step, from) => `Enter a number in steps of ${step}${from === 0 ? "" : ` from ${from}`}.`,
  min: (min) => `Enter ${min} or more.`,
  max: (max) => `Enter ${max} or less.`,
  date: "Enter a real date as year-month-day, such as 2030-12-31.",
  time: "Enter a time on the 24-hour clock, such as 09:30 or 17:45.",
  dateTime: "Enter a real date and a time, such as 2030-12-31 17:45.",
  seconds: "Leave out the seconds.",
  earliest: (min) => `Enter ${min} or later.`,
  latest: (max) => `Enter ${max} or earlier.`,
  choice: "Choose from what is offered.",
  minChoices: (min) => `Choose at least ${min}.`,
  maxChoices: (max) => `Choose at most ${max}.`,
  fileType: (accept) => `Choose a file of the right type: ${accept.join(", ")}.`,
  fileSize: (maxBytes) => `Choose a file of at most ${sizeOf(maxBytes)}.`,
  minRows: (min) => `Give at least ${min}.`,
  maxRows: (max) => `Give at most ${max}.`,
  fileAgain: (names) => `Files are not kept, so choose ${names.join(", ")} again.`,
  passwordAgain: "Passwords are not kept, so enter this again.",
  stale: "This was changed while you were editing it. Your version is below: send it again to replace the saved one.",
  saved: (text) => (text === "" ? "The saved version has nothing here." : `The saved version has: ${text}`),
  conflict: "This cannot be done as things now stand.",
  summary: (count) => (count === 1 ? "There is a problem" : `There are ${count} problems`),
  optional: "(optional)",
  choose: "Choose…",
  item: "Item",
  addRow: (item) => `Add ${item.toLowerCase()}`,
  removeRow: (row) => `Remove ${row.toLowerCase()}`,
  submit: "Submit",
};

export function withMessages(under: Readonly<Messages>, over: Partial<Messages> | undefined): Readonly<Messages> {
  if (over === undefined) return under;
  checkOptions("messages", over, Object.keys(ENGLISH));
  const given = Object.entries(over).filter(([, message]) => message !== undefined);
  for (const [key, message] of given) {
    const kind = typeof ENGLISH[key as keyof Messages];
    if (typeof message !== kind) throw new TypeError(`messages: Give a ${kind} for ${key}.`);
  }
  return { ...under, ...Object.fromEntries(given) };
}
