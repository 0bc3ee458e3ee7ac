// Which members of a union a value matches, for a library that has accepted the value and won't say as which.
import { INSTANCE, UNSEEN } from "../../base/json-schema.ts";
import { isDate, isRecord } from "../../base/kinds.ts";
import { asPlain } from "./collections.ts";
import { faultsAgainst } from "./fit.ts";
import { kindOf, type Option } from "./options.ts";
import type { Shape } from "./shape.ts";

export const [NO, MAYBE, YES] = [0, 1, 2];

/** Rules that nothing here checks. */
const UNCHECKED = [
  UNSEEN,
  INSTANCE,
  "not",
  "if",
  "contains",
  "uniqueItems",
  "propertyNames",
  "minProperties",
  "maxProperties",
];

function ownVerdict(value: unknown, option: Option): number {
  const { kind, schema, pattern } = option;
  if (schema[INSTANCE] && (typeof value !== "object" || isRecord(value))) return NO;
  if (kind !== undefined) {
    if (kind !== (isDate(value) ? "date" : kindOf(value)) || faultsAgainst(option, value) > 0) return NO;
    if (typeof value === "string" && pattern?.test(value) === false) return NO;
    if (typeof value === "string" && pattern === undefined && (schema.format ?? schema.pattern)) return MAYBE;
    if (typeof value === "number" && schema.multipleOf !== undefined && value % Number(schema.multipleOf) !== 0) {
      return Number.isInteger(schema.multipleOf) ? NO : MAYBE;
    }
  }
  return UNCHECKED.some((keyword) => keyword in schema) ? MAYBE : YES;
}

/** How surely a value matches a shape that has one option. */
export function verdictOn(given: unknown, member: Shape): number {
  const [option] = member.options as [Option];
  const value = member.open ? given : asPlain(given);
  let verdict = ownVerdict(value, option);
  if (member.open || typeof value !== "object" || value === null || option.kind === "date") return verdict;
  const members = value as Record<string, unknown>;
  const isList = Array.isArray(value);
  for (const key of new Set([...member.keys, ...Object.keys(value)])) {
    if (verdict === NO) break;
    if (!isList && !member.declares(key)) verdict = member.refusesOtherKeys ? NO : verdict;
    else if (members[key] !== undefined) {
      const inner = (isList ? member.item(Number(key)) : member.property(key)).members;
      if (inner.length > 0) verdict = Math.min(verdict, Math.max(...inner.map((one) => verdictOn(members[key], one))));
    }
    // JSON Schema cannot say whether `undefined` is allowed.
    else if (member.required.has(key)) verdict = Math.min(verdict, MAYBE);
  }
  return verdict;
}
