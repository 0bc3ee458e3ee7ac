// A quick reading of whether a value fits its shape. It only ever guides: the schema's own library has the last word.
import { isRecord } from "../../base/kinds.ts";
import { kindOf, type Option, type Shape } from "./shape.ts";

/** Longer text is not tried against patterns, since a body has room for little of it. */
const SHORT_TEXT = 16;

function isOutside(size: number, least: unknown, most: unknown): boolean {
  return size < (least as number) || size > (most as number);
}

/** How many complaints one option has about a value of its kind, leaving aside the value's members. */
export function faultsAgainst({ schema, values, pattern }: Option, value: unknown): number {
  if (typeof value === "object" && value !== null) {
    if (Array.isArray(value)) return Number(isOutside(value.length, schema.minItems, schema.maxItems));
    let missing = 0;
    for (const key of schema.required ?? []) if (!(key in value)) missing++;
    return missing;
  }
  if (values !== undefined) return Number(!values.includes(value));
  if (typeof value === "number") {
    const isOnBound = value <= (schema.exclusiveMinimum as number) || value >= (schema.exclusiveMaximum as number);
    const isFraction = schema.type === "integer" && !Number.isInteger(value);
    return Number(isOnBound || isFraction || isOutside(value, schema.minimum, schema.maximum));
  }
  if (typeof value !== "string") return 0;
  const isUnmatched = value.length < SHORT_TEXT && pattern?.test(value) === false;
  return Number(isUnmatched || isOutside(value.length, schema.minLength, schema.maxLength));
}

/** None if any option takes the value. Otherwise all of their complaints, as a library lists them for a union. */
function ownFaults(value: unknown, shape: Shape): number {
  const kind = kindOf(value);
  let total = 0;
  for (const option of shape.options) {
    const faults = option.kind === kind ? faultsAgainst(option, value) : 1;
    if (faults === 0) return 0;
    total += faults;
  }
  return total;
}

/** Counts a value's faults in order, until there are too many. */
class Counter {
  /** The keys that lead to where it stopped, the innermost first. */
  readonly trail: (string | number)[] = [];
  #room: number;

  constructor(most: number) {
    this.#room = most;
  }

  overflows(value: unknown, union: Shape): boolean {
    const isObject = isRecord(value);
    const isJson = isObject || typeof value !== "object" || value === null || Array.isArray(value);
    if (union.isLenient || !isJson || value === undefined) return false;
    const shape = isObject ? union.narrow(value) : union;
    this.#room -= ownFaults(value, shape);
    if (this.#room < 0) return true;
    if (Array.isArray(value)) {
      for (let index = 0; index < value.length; index++) {
        if (this.overflows(value[index], shape.item(index))) return this.#stopAt(index);
      }
    } else if (isObject) {
      for (const key in value) {
        if (shape.refusesOtherKeys && !shape.keys.has(key)) this.#room--;
        else if (this.overflows(value[key], shape.property(key))) return this.#stopAt(key);
      }
    }
    return false;
  }

  #stopAt(key: string | number): true {
    this.trail.push(key);
    return true;
  }
}

export function fits(value: unknown, shape: Shape): boolean {
  return !new Counter(0).overflows(value, shape);
}

/** The keys that lead to the place by which a value has had more than `most` faults, if it has. */
export function placeOfFlood(value: unknown, shape: Shape, most: number): (string | number)[] | undefined {
  const counter = new Counter(most);
  return counter.overflows(value, shape) ? counter.trail.reverse() : undefined;
}
