// Checks of what a form's author gave. They throw when the form is made, not when somebody fills it in.
import { naming } from "../base/errors.ts";
import { checkKeys } from "../base/keys.ts";

const USE_OPTIONAL = "A field is required unless you call .optional() on it.";
const HINTS = { optional: USE_OPTIONAL, required: USE_OPTIONAL };

export function checkOptions(where: string, options: unknown, known: readonly string[]): void {
  // Copied, since an instance of a class will do too, as a translation's messages may be.
  const record = typeof options === "object" && options !== null ? { ...options } : options;
  naming(where, () => checkKeys(record, known, HINTS));
}

export function checkLabel(label: unknown): void {
  if (typeof label === "string" && label.trim() !== "") return;
  throw new TypeError('Give the label first, as in field.text("Name"). Every field needs one.');
}

/** Dots join the parts of a name, and a colon marks the names and ids that the form makes for itself. */
export function checkName(where: string, step: string): void {
  if (/^[\p{L}\p{M}\p{N}_-]+$/u.test(step) && step !== "__proto__" && step !== "_charset_") return;
  throw new TypeError(`${where}: "${step}" cannot be part of a field's name. Use letters, digits, "_" and "-".`);
}

export function checkOrder<Bound>(where: string, min: Bound | undefined, max: Bound | undefined): void {
  if (min === undefined || max === undefined || (min as number) <= (max as number)) return;
  throw new RangeError(`${where}: No value can be at least ${min} and at most ${max}. Fix the limits.`);
}

export function checkCounts(where: string, min: number | undefined, max: number | undefined): void {
  for (const count of [min, max]) {
    if (count === undefined || (Number.isInteger(count) && count >= 0)) continue;
    throw new RangeError(`${where}: A length, count or size must be a whole number, 0 or more, not ${String(count)}.`);
  }
  checkOrder(where, min, max);
}
