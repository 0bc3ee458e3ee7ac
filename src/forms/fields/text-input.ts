import { textOf } from "../submitted.ts";
import { Invalid, invalid } from "../validation.ts";
import type { Wording } from "../wording.ts";
import { isInvisible, toNfc } from "./characters.ts";
import { type FieldType, oneText } from "./field.ts";

/** Cleans up what was typed, which is then put in NFC. `"exact"` changes nothing, and only `""` is then blank. */
export type Tidy = ((text: string) => string) | "exact";

interface TextInput<Value> {
  readonly tidy: Tidy;
  /** Reads text that is not blank. */
  parse(text: string, messages: Wording): Value | Invalid;
  format(value: Value, messages: Wording): string;
}

/** Throws if a field is filled from a value of the wrong type, which would otherwise be shown as junk. */
export function checkFill<Value>(where: string, type: "string" | "number", value: Value): Value {
  if (typeof value === type) return value;
  throw new TypeError(
    `${where} is filled from a ${type}. Convert the value, or give map a function to convert it back.`,
  );
}

/** The reading and writing of a field that sends one piece of text. */
export function textInput<Value>({ tidy, parse, format }: TextInput<Value>): Omit<FieldType<Value, Value>, "draw"> {
  const isBlank = (text: unknown): boolean =>
    tidy === "exact" ? text === "" : typeof text === "string" && isInvisible(text);

  function read(text: string, messages: Wording): Value | Invalid {
    if (isBlank(text)) return invalid(messages.required);
    const clean = tidy === "exact" ? text : toNfc(tidy(text));
    return clean === undefined ? invalid(messages.invalid) : parse(clean, messages);
  }

  return {
    write: (value, messages) => [format(value, messages)],
    isBlank: (sent) => sent.every(isBlank),
    read(sent, messages) {
      const text = oneText(sent, messages);
      return text instanceof Invalid ? text : read(text, messages);
    },
    // By way of the value, so that 12.50 does not count as different from 12.5.
    describe([given = ""], messages) {
      const text = textOf(given);
      if (isBlank(text)) return "";
      const value = read(text, messages);
      return value instanceof Invalid ? text : format(value, messages);
    },
  };
}
