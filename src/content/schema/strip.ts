import { isRecord, tagOf } from "../../base/kinds.ts";
import { asPlain } from "./collections.ts";
import { fits } from "./fit.ts";
import type { Shape } from "./shape.ts";

/** A copy without the keys that a shape does not declare. Of a union, only the members that the value fits count. */
export function strip(given: unknown, union: Shape): unknown {
  if (union.open || typeof given !== "object" || given === null) return given;
  // To arktype, a Map is an object with no keys, but its entries are what is sent.
  const value = tagOf(given) === "Map" && union.takes("object") ? (asPlain(given) as object) : given;
  if (Array.isArray(value)) return value.map((item, index) => strip(item, union.item(index)));
  if (!union.takes("object") || (!isRecord(value) && union.keys.size === 0 && union.property("").open)) return value;
  const record: Record<string, unknown> = { ...value };
  // An instance of a class may have a declared member as a getter.
  if (!isRecord(value)) for (const key of union.keys) if (key in value) record[key] = value[key as keyof object];
  const shape = union.narrow(record).narrowBy((member) => fits(record, member));
  const kept = Object.entries(record).filter(([key]) => shape.keys.has(key) || shape.takesOtherKeys);
  return Object.fromEntries(kept.map(([key, member]) => [key, strip(member, shape.property(key))]));
}
