import { writeNumber } from "../english.ts";
import type { Form } from "../form.ts";
import type { DecimalMark, NumberLimits } from "../messages.ts";
import { checkOrder } from "../option-checks.ts";
import { type Invalid, invalid } from "../validation.ts";
import type { Wording } from "../wording.ts";
import { trimInvisible } from "./characters.ts";
import { checkField, type FieldOptions, input, makeField } from "./field.ts";
import { readNumber } from "./number-syntax.ts";
import { checkFill, textInput } from "./text-input.ts";

interface NumberOptions extends FieldOptions<number> {
  /** The smallest number allowed. With 0 or more, phones show a number keypad. */
  min?: number;
  /** The largest number allowed. */
  max?: number;
  /** 1 for whole numbers, 0.01 for money. Steps are counted from `min`, or else from 0. Default: any number. */
  step?: number;
}

/** The significant digits, which tell whether a number has survived being read. */
function digitsOf(text: string): string {
  return /[1-9](?:\d*[1-9])?/.exec(text.replace(/e.*|\./gi, ""))?.[0] ?? "";
}

function isOnStep(value: number, { min = 0, step }: NumberLimits): boolean {
  if (step === undefined) return true;
  if (Number.isInteger(step) && Number.isInteger(min)) return Number.isInteger(value) && (value - min) % step === 0;
  // Allows for the rounding of binary fractions, as in 0.3 / 0.1, and for no more.
  const nearest = min + Math.round((value - min) / step) * step;
  return Math.abs(value - nearest) <= 4 * Number.EPSILON * Math.max(Math.abs(value), Math.abs(min));
}

function isWhole({ min = 0, step }: NumberLimits): boolean {
  return Number.isInteger(step) && Number.isInteger(min);
}

/** Whether a number in this field can need a third decimal. Where none can, 12.000 may well mean twelve thousand. */
function takesThreeDecimals({ min = 0, step }: NumberLimits): boolean {
  return step === undefined || [min, step].some((limit) => Number(limit.toFixed(2)) !== limit);
}

function parse(text: string, limits: NumberLimits, mark: DecimalMark, messages: Wording): number | Invalid {
  const { min, max, step } = limits;
  const reading = readNumber(text, mark);
  if (reading === undefined) return invalid(isWhole(limits) ? messages.digitsOnly : messages.number);
  // Adding 0 turns -0 into 0.
  const value = Number(reading.number) + 0;
  if (digitsOf(reading.number) !== digitsOf(String(value))) return invalid(messages.precision);
  const { grouped } = reading;
  // A value that is off its step gets that message below. Being asked to choose it would only lead there.
  if (grouped && (grouped.mark !== mark || (!takesThreeDecimals(limits) && isOnStep(value, limits)))) {
    return invalid(messages.ambiguousNumber(grouped.number, writeNumber(value, mark)));
  }
  if (min !== undefined && value < min) return invalid(messages.min(min));
  if (max !== undefined && value > max) return invalid(messages.max(max));
  if (isOnStep(value, limits)) return value;
  return invalid(step === 1 && isWhole(limits) ? messages.wholeNumber : messages.step(step ?? 0, min ?? 0));
}

/** The number keypads of an iPhone have no minus key. */
function inputModeOf(limits: NumberLimits): string {
  if (limits.min === undefined || limits.min < 0) return "text";
  return isWhole(limits) ? "numeric" : "decimal";
}

/**
 * A number, typed in any of the usual ways: `12.5`, `12,50`, `1 234` or `−5`. It is an error if the text could mean
 * two numbers, as `1,234` could, or has more digits than JavaScript can store.
 *
 * @example field.number("Guests", { min: 1, max: 6 });
 */
export function number(label: string, options: NumberOptions = {}): Form<number> {
  const where = checkField(label, options, ["min", "max", "step"]);
  const { min, max, step } = options;
  if (![min ?? 0, max ?? 0, step ?? 1].every(Number.isFinite) || (step ?? 1) <= 0) {
    throw new RangeError(`${where}: min and max must be finite numbers, and step a positive one.`);
  }
  checkOrder(where, min, max);
  const limits = { min, max, step };
  // The browser's own number and range inputs apply the limits, and always use a point.
  const isNative = /^(?:number|range)$/i.test(String(options.attributes?.type));
  const markOf = (messages: Wording): DecimalMark => (isNative ? "." : messages.decimalMark);
  return makeField(label, options, {
    ...textInput<number>({
      tidy: trimInvisible,
      parse: (text, messages) => parse(text, limits, markOf(messages), messages),
      format: (value, messages) => writeNumber(checkFill(where, "number", value), markOf(messages)),
    }),
    constraints: { min, max, step: step ?? "any" },
    hint: (min ?? max ?? step) === undefined ? undefined : (messages) => messages.numberHint(limits),
    draw(control) {
      if (isNative) return input(control, {});
      // type="number" would drop keystrokes unseen, and send 12,50 as 1250. The limits mean nothing on a text input.
      const own = { ...control.own, min: undefined, max: undefined, step: undefined };
      return input({ ...control, own }, { type: "text", inputmode: inputModeOf(limits) }, "pm-field pm-number");
    },
  });
}
