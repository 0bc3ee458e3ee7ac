// The messages in force for a form or a field: the app's own, laid over the built-in ones.
import { type BuiltInMessages, ENGLISH, limitsInSymbols, UNLABELLED_INVALID } from "./english.ts";
import type { DecimalMark, Messages } from "./messages.ts";
import { checkOptions } from "./option-checks.ts";

export interface Wording extends Readonly<BuiltInMessages> {
  readonly decimalMark: DecimalMark;
  /** The messages that the app gave. */
  readonly given: Partial<Messages>;
}

const KEYS = Object.keys(ENGLISH["."]).filter((key) => key !== "digitsOnly");

/** A translation need not have the optional messages. Its nearest message is used, so that no English shows. */
function fallbacks(given: Partial<Messages>, mark: DecimalMark): Partial<BuiltInMessages> {
  const { required, number, min, max, date, dateTime, summary, fileSize, fileAgain, passwordAgain, saved } = given;
  const shortYear = date ?? dateTime;
  return {
    ...(number !== undefined && { digitsOnly: number, ambiguousNumber: () => number }),
    ...((required ?? number ?? min ?? max) !== undefined && { numberHint: (limits) => limitsInSymbols(limits, mark) }),
    ...(shortYear !== undefined && { shortYear }),
    ...(fileSize && { uploadSize: fileSize }),
    ...((fileAgain ?? passwordAgain) && { leaveOut: (names) => `✕ ${names.join(", ")}`.trim() }),
    ...(saved && { savedRow: saved }),
    ...(summary && { errorTitle: (title, count) => `${summary(count)} – ${title}` }),
  };
}

export function builtInWording(decimalMark: DecimalMark = "."): Wording {
  if (decimalMark === "." || decimalMark === ",") return { ...ENGLISH[decimalMark], decimalMark, given: {} };
  throw new TypeError('decimalMark: Use "." or ",".');
}

export function withMessages(under: Wording, over: Partial<Messages> | undefined): Wording {
  if (over === undefined) return under;
  checkOptions("messages", over, KEYS);
  const entries = Object.entries(over).filter(([, message]) => message !== undefined);
  const { errors = [] } = over;
  if (!Array.isArray(errors) || !errors.every((each) => typeof each?.toText === "function")) {
    throw new TypeError("messages: Give errors as an array of translations, such as [soldOut.translate(…)].");
  }
  for (const [key, message] of entries) {
    const type = typeof under[key as keyof Messages];
    if (typeof message !== type) throw new TypeError(`messages: Give a ${type} for ${key}.`);
  }
  const given = { ...under.given, ...Object.fromEntries(entries) };
  return { ...under, ...fallbacks(given, under.decimalMark), ...given, given, errors: [...errors, ...under.errors] };
}

/**
 * The same messages, with `{label}` filled in as each is read. The text of a check's own error never comes through
 * here, because it may quote what a user typed.
 */
export function withLabel(wording: Wording, label: string): Wording {
  const fill = (text: unknown): unknown => (typeof text === "string" ? text.replaceAll("{label}", () => label) : text);
  return new Proxy(wording, {
    get(_, key: keyof Wording): unknown {
      if (key === "invalid" && label === "" && wording.given.invalid === undefined) return UNLABELLED_INVALID;
      const message = wording[key];
      if (typeof message !== "function") return fill(message);
      return (...values: unknown[]) => fill(Reflect.apply(message, wording, values));
    },
  });
}
