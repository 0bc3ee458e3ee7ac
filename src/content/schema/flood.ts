// A megabyte of `{},` has millions of faults, and a schema library makes an object for each: enough to end the process.
// So a value with a flood of faults is first shown to the library only as far as that flood.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { after, type Eventual } from "../../base/eventual.ts";
import { isRecord } from "../../base/kinds.ts";
import { MOST_FAULTS, type Result } from "../libraries/library.ts";
import { placeOfFlood } from "./fit.ts";
import { keysOf } from "./issues.ts";
import type { Shape } from "./shape.ts";

/** zod's and valibot's complaints that hold for a whole if they hold for its start. A union speaks for all under it. */
const ABOUT_WHOLE = new Set(["invalid_union", "union", "unrecognized_keys", "too_big", "max_length"]);

/** A copy with nothing that comes after a place. */
function upTo(value: unknown, [key, ...rest]: readonly (string | number)[]): unknown {
  if (Array.isArray(value)) {
    return key === undefined ? [] : [...value.slice(0, key as number), upTo(value[key as number], rest)];
  }
  if (!isRecord(value)) return value;
  const keys = Object.keys(value);
  const kept = keys.slice(0, keys.indexOf(key as string) + 1);
  return Object.fromEntries(kept.map((each) => [each, each === key ? upTo(value[each], rest) : value[each]]));
}

/** Whether an issue is about a part that was copied whole, and so holds for the whole value too. */
function isAboutWholePart(issue: StandardSchemaV1.Issue, start: unknown, place: readonly (string | number)[]): boolean {
  const keys = keysOf(issue);
  let holder = start as Record<string, unknown>;
  for (const [depth, step] of place.entries()) {
    const key = keys[depth];
    const { code, type } = issue as { code?: string; type?: string };
    if (key === undefined) return ABOUT_WHOLE.has(code ?? type ?? "");
    if (key !== String(step)) return Object.hasOwn(holder, key);
    holder = holder[key] as Record<string, unknown>;
  }
  return false;
}

/** Never accepts a value on less than the whole of it. */
export function validateLarge(
  value: unknown,
  shape: Shape,
  validate: (value: unknown) => Eventual<Result>,
): Eventual<Result> {
  const place = placeOfFlood(value, shape, MOST_FAULTS);
  if (place === undefined) return validate(value);
  const start = upTo(value, place);
  return after(validate(start), (result) => {
    const issues = Array.from(result.issues ?? []).filter((issue) => isAboutWholePart(issue, start, place));
    return issues.length > 0 ? { issues, isPartial: true } : validate(value);
  });
}
