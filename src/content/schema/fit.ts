// A quick reading of whether a value fits its shape. It only ever guides: the schema's own library has the last word.
import { isFileSchema } from "../../base/json-schema.ts";
import { isRecord } from "../../base/kinds.ts";
import { kindOf, type Option } from "./options.ts";
import type { Shape } from "./shape.ts";

/** Longer text is not tried against patterns, since a body has room for little of it. */
const SHORT_TEXT = 16;

/** What short text must have to be of a format. Not every library gives a pattern with the format. */
const SIGNS: ReadonlyMap<unknown, RegExp> = new Map(
  Object.entries({
    email: /^[^@]+@[^@]+\.[^@]+$/,
    uri: /^\s*[a-z][a-z\d+.-]*:./i,
    date: /^\d{4}-\d\d-\d\d$/,
    "date-time": /^\d{4}-\d\d-\d\d/,
    time: /^\d\d:\d\d/,
    ipv4: /^\d+\.\d+\.\d+\.\d+$/,
    ipv6: /:.*:/,
    uuid: /^.{32}/,
  }),
);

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

/** Faults that are likely, but not sure enough to choose a value's reading or a union's member by. */
function seemsFaulty({ schema, pattern }: Option, value: unknown): boolean {
  if (typeof value === "number") return Number.isInteger(schema.multipleOf) && value % Number(schema.multipleOf) !== 0;
  if (typeof value !== "string" || pattern !== undefined) return false;
  return isFileSchema(schema) || (value.length < SHORT_TEXT && SIGNS.get(schema.format)?.test(value) === false);
}

/** Whether `z.coerce` can make no number or date of a value, where that is all that the shape takes. */
function failsToConvert(value: unknown, { options }: Shape): boolean {
  if (typeof value === "object") return value !== null && options.every(({ kind }) => kind === "number");
  return options.every((option) => {
    if (option.kind === "number") return Number.isNaN(Number(value)) || faultsAgainst(option, Number(value)) > 0;
    return option.schema.format === "date-time" && typeof value === "string" && Number.isNaN(Date.parse(value));
  });
}

/** None if any option takes the value. Otherwise all of their complaints, as a library lists them for a union. */
function ownFaults(value: unknown, shape: Shape, isWary: boolean): number {
  const kind = kindOf(value);
  let total = 0;
  for (const option of shape.options) {
    const faults = option.kind !== kind || (isWary && seemsFaulty(option, value)) ? 1 : faultsAgainst(option, value);
    if (faults === 0) return 0;
    total += faults;
  }
  return total;
}

/** Counts a value's faults in order, until there are too many. */
class Counter {
  /** The keys that lead to where it stopped, the innermost first. */
  readonly trail: (string | number)[] = [];
  /** Whether it counts likely faults too. */
  readonly #isWary: boolean;
  #room: number;

  constructor(most: number, isWary: boolean) {
    this.#room = most;
    this.#isWary = isWary;
  }

  overflows(value: unknown, union: Shape): boolean {
    const isObject = isRecord(value);
    const isJson = isObject || typeof value !== "object" || value === null || Array.isArray(value);
    if (!isJson || value === undefined) return false;
    if (union.isLenient) return this.#isWary && union.converts && failsToConvert(value, union) && --this.#room < 0;
    const shape = isObject ? union.narrow(value) : union;
    this.#room -= ownFaults(value, shape, this.#isWary);
    if (this.#room < 0) return true;
    if (Array.isArray(value)) {
      for (let index = 0; index < value.length; index++) {
        // A library checks the items past the most that are allowed too, for faults that may be unknown here.
        const isExtra = shape.takes("array") && index >= shape.maxItems;
        if (isExtra ? --this.#room < 0 : this.overflows(value[index], shape.item(index))) return this.#stopAt(index);
      }
    } else if (isObject) {
      for (const key in value) {
        const isExtra = shape.refusesOtherKeys && !shape.keys.has(key);
        if (isExtra ? --this.#room < 0 : this.overflows(value[key], shape.property(key))) return this.#stopAt(key);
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
  return !new Counter(0, false).overflows(value, shape);
}

/** The keys that lead to the place by which a value has had more than `most` faults, if it has. */
export function placeOfFlood(value: unknown, shape: Shape, most: number): (string | number)[] | undefined {
  const counter = new Counter(most, true);
  return counter.overflows(value, shape) ? counter.trail.reverse() : undefined;
}
