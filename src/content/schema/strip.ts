import { isDeepStrictEqual } from "node:util";
import { isDate, isRecord, tagOf } from "../../base/kinds.ts";
import { asPlain, recordOf } from "./collections.ts";
import type { Shape } from "./shape.ts";
import { MAYBE, verdictOn, YES } from "./verdict.ts";

/** It is not known which keys of some value are declared. */
export class Unsure extends Error {
  /** The keys that lead to that value. */
  readonly path: string[] = [];
}

/** An instance that JSON writes as a plain value, such as a Decimal, has no keys to lose. */
function hasNoKeys(value: object): boolean {
  return !isRecord(value) && typeof ((value as Date).toJSON?.() ?? value) !== "object";
}

function stripMember(value: unknown, shape: Shape, key: string | number): unknown {
  try {
    return strip(value, shape);
  } catch (error) {
    if (error instanceof Unsure) error.path.unshift(String(key));
    throw error;
  }
}

function stripBy(value: object, shape: Shape): unknown {
  if (Array.isArray(value)) return value.map((item, index) => stripMember(item, shape.item(index), index));
  const kept = Object.entries(recordOf(value, shape.keys)).filter(([key]) => shape.declares(key));
  return Object.fromEntries(kept.map(([key, member]) => [key, stripMember(member, shape.property(key), key)]));
}

/** The keys of all the members that the value matches count. An open member, such as a class, counts only if none does. */
function stripByUnion(value: object, union: Shape, members: readonly Shape[]): unknown {
  const verdicts = members.map((member) => verdictOn(value, member));
  const sure = members.filter((_, index) => verdicts[index] === YES);
  const unsure = members.filter((_, index) => verdicts[index] === MAYBE);
  if (sure.length + unsure.length === 0 && union.members.some((one) => one.open && verdictOn(value, one) >= MAYBE)) {
    return value;
  }
  const possible = sure.length + unsure.length > 0 ? [...sure, ...unsure] : members;
  const most = stripBy(value, union.joining(possible));
  if (possible.length === 1 || possible.length === sure.length) return most;
  const least = sure.length > 0 ? [union.joining(sure)] : possible;
  if (least.every((shape) => isDeepStrictEqual(stripBy(value, shape), most))) return most;
  throw new Unsure(
    "It cannot tell which member of a union the value matches. Give the members a key that tells them apart.",
  );
}

/** A copy without the keys that a shape does not declare. It throws `Unsure` rather than let one through. */
export function strip(given: unknown, union: Shape): unknown {
  if (typeof given !== "object" || given === null || isDate(given)) return given;
  // To arktype, a Map is an object with no keys, but its entries are what is sent.
  const value = tagOf(given) === "Map" && union.takes("object") ? (asPlain(given) as object) : given;
  const kind = Array.isArray(value) ? "array" : "object";
  if (!union.takes(kind)) {
    if (union.open || kind === "object" || !union.takes("object")) return value;
    throw new Unsure("The value is an array, and the schema declares an object.");
  }
  if ((union.open || union.keys.size === 0) && hasNoKeys(value)) return value;
  if (union.options.length === 1) return stripBy(value, union);
  const members = union.members.filter((member) => member.takes(kind));
  return members.length === 1 && !union.open ? stripBy(value, union) : stripByUnion(value, union, members);
}
