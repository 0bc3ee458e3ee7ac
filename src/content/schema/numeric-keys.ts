// For the key "1000", V8 sets aside 12 KB. A schema library that copies a megabyte of `{"1000":0},` needs a gigabyte.
import { isRecord } from "../../base/kinds.ts";
import { DEFAULT_LIMITS, type Limits } from "../../http/limits.ts";
import { HttpProblem } from "../../http/problems.ts";
import type { Shape } from "./shape.ts";

const SLOTS_PER_BYTE = 4;

/** V8 changes to a table for a key this far past its slots, and for more slots than this that are mostly empty. */
const LONGEST_GAP = 1024;
const MOST_SLOTS = 5000;

/** How many slots an object takes when it is given these keys in order. Whole numbers come first, in rising order. */
function slotsFor(keys: readonly string[]): number {
  let slots = 0;
  for (const key of keys) {
    const index = Number(key);
    if (!(index >= 0 && index < slots + LONGEST_GAP) || slots > MOST_SLOTS) break;
    if (index >= slots) slots = 1.5 * index + 17;
  }
  return slots;
}

function slotsIn(value: unknown, shape: Shape): number {
  if (typeof value !== "object" || shape.open) return 0;
  let slots = 0;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) slots += slotsIn(value[index], shape.item(index));
  } else if (isRecord(value)) {
    const keys = shape.takesOtherKeys ? Object.keys(value) : undefined;
    if (keys !== undefined) slots = slotsFor(keys);
    for (const key of keys ?? shape.keys) {
      const member = shape.property(key);
      if (member.takes("object") || member.takes("array")) slots += slotsIn(value[key], member);
    }
  }
  return slots;
}

/** Throws 413 if the schema's copy of a value would be far larger than any other body within the limit. */
export function checkNumericKeys(value: unknown, shape: Shape, { body }: Limits): void {
  if (slotsIn(value, shape) <= SLOTS_PER_BYTE * Math.max(body, DEFAULT_LIMITS.body)) return;
  const detail = "The request body has more objects with numbers as keys than limits.body has room for.";
  throw new HttpProblem(413, `${detail} Send fewer at a time.`);
}
