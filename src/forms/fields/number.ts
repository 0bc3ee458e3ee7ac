import type { Form } from "../form.ts";
import { checkOrder } from "../option-checks.ts";
import { type Invalid, invalid } from "../validation.ts";
import type { Wording } from "../wording.ts";
import { checkField, type FieldOptions, input, makeField } from "./field.ts";
import { textInput } from "./text-input.ts";

interface NumberOptions extends FieldOptions<number> {
  min?: number;
  max?: number;
  /** Counted from `min`, or else from 0: 1 for whole numbers, 0.01 for money. Default: any number. */
  step?: number;
}

const TYPED = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** What a number input can hold (HTML §2.3.4.3). */
const HELD = /^-?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** The significant digits, which tell whether a number has survived being read. */
function digitsOf(text: string): string {
  return /[1-9](?:\d*[1-9])?/.exec(text.replace(/e.*|\./gi, ""))?.[0] ?? "";
}

function isOnStep(value: number, { min = 0, step }: NumberOptions): boolean {
  if (step === undefined) return true;
  if (Number.isInteger(step) && Number.isInteger(min)) return Number.isInteger(value) && (value - min) % step === 0;
  // Allows for the rounding of binary fractions, as in 0.3 / 0.1, and for no more.
  const nearest = min + Math.round((value - min) / step) * step;
  return Math.abs(value - nearest) <= 4 * Number.EPSILON * Math.max(Math.abs(value), Math.abs(min));
}

function parse(given: string, options: NumberOptions, messages: Wording): number | Invalid {
  const { min, max, step } = options;
  const text = given.replace(/^\u2212/, "-");
  if (!TYPED.test(text)) return invalid(messages.number);
  // Adding 0 turns -0 into 0.
  const value = Number(text) + 0;
  if (digitsOf(text) !== digitsOf(String(value))) return invalid(messages.precision);
  if (min !== undefined && value < min) return invalid(messages.min(min));
  if (max !== undefined && value > max) return invalid(messages.max(max));
  if (isOnStep(value, options)) return value;
  return invalid(step === 1 && Number.isInteger(min ?? 0) ? messages.wholeNumber : messages.step(step ?? 0, min ?? 0));
}

/** A number. What could be read in two ways, such as `1,234`, or could not be kept exactly, is an error. */
export function number(label: string, options: NumberOptions = {}): Form<number> {
  const where = checkField(label, options, ["min", "max", "step"]);
  const { min, max, step } = options;
  if (![min ?? 0, max ?? 0, step ?? 1].every(Number.isFinite) || (step ?? 1) <= 0) {
    throw new RangeError(`${where}: min and max must be finite numbers, and step a positive one.`);
  }
  checkOrder(where, min, max);
  return makeField(label, options, {
    ...textInput(where, { takes: "number", trim: true, parse: (text, messages) => parse(text, options, messages) }),
    constraints: { min, max, step: step ?? "any" },
    draw(control) {
      const [text = ""] = control.values;
      // A number input would drop other text, and with no min would count its steps from a wrong value.
      const isHeld = HELD.test(text) && Number.isFinite(+text) && (min !== undefined || isOnStep(+text, options));
      return input(control, text === "" || isHeld ? { type: "number" } : { type: "text", inputmode: "decimal" });
    },
  });
}
