import { textOf } from "../submitted.ts";
import { Invalid, invalid } from "../validation.ts";
import type { Wording } from "../wording.ts";
import { type FieldType, isEmpty, oneText } from "./field.ts";

interface TextInput<Value> {
  /** The type of value that the field is filled from. */
  readonly takes: "string" | "number";
  readonly trim: boolean;
  /** Reads text that is not empty. */
  parse(text: string, messages: Wording): Value | Invalid;
}

/** The reading and writing of a field that people type one text into. */
export function textInput<Value>(
  where: string,
  { takes, trim, parse }: TextInput<Value>,
): Omit<FieldType<Value, Value>, "draw"> {
  const tidy = (text: string): string => (trim ? text.trim() : text);
  return {
    write(value) {
      if (typeof value === takes) return [String(value)];
      throw new TypeError(`${where} is filled from a ${takes}. Convert the value, or give map a way back.`);
    },
    isBlank: (sent) => isEmpty(sent.map((value) => (typeof value === "string" ? tidy(value) : value))),
    read(sent, messages) {
      const text = oneText(sent, messages);
      if (text instanceof Invalid) return text;
      return tidy(text) === "" ? invalid(messages.required) : parse(tidy(text), messages);
    },
    describe: ([text = ""]) => textOf(tidy(text)),
  };
}
