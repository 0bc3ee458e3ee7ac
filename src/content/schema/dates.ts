// JSON has no dates, so they travel as ISO timestamps, in both directions.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { isDate } from "../../base/kinds.ts";
import { likenessOf, recordOf } from "./collections.ts";
import { keysOf, type Refusals } from "./issues.ts";
import type { Shape } from "./shape.ts";

/** With the space that Python and SQL write for the T, and their shorter offsets. */
const TIMESTAMP =
  /^((?:\d{4}|[+-]\d{6})-\d\d-(\d\d))[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)(?:Z|([+-]\d\d)(?::?(\d\d))?)$/i;

/** The Date that a shape reads in some text, if any. With no time or no offset, the moment would be a guess. */
export function parseDate(text: string, shape: Shape): Date | undefined {
  const [, date, day, time, hours = "+00", minutes = "00"] = (shape.takes("date") && TIMESTAMP.exec(text)) || [];
  // V8 takes February 30 for a day in March.
  if (date === undefined || (Number(day) > 28 && new Date(date).getUTCDate() !== Number(day))) return undefined;
  const isString = shape.strings.some(({ values, pattern }) => values?.includes(text) ?? pattern?.test(text) ?? true);
  const moment = new Date(`${date}T${time}${hours}:${minutes}`);
  return isString || Number.isNaN(moment.getTime()) ? undefined : moment;
}

/** A library says only that text is no Date, and a client has nothing else to send. */
export function withDateHint(issue: StandardSchemaV1.Issue, root: unknown, rootShape: Shape): StandardSchemaV1.Issue {
  let [value, shape] = [root, rootShape];
  for (const key of keysOf(issue)) {
    shape = Array.isArray(value) ? shape.item(Number(key)) : shape.property(key);
    value = (value as Record<string, unknown> | null | undefined)?.[key];
  }
  if (typeof value !== "string" || !shape.takes("date") || shape.takes("string")) return issue;
  return { path: issue.path, message: `${issue.message} (send a full timestamp, such as 2030-01-31T12:00:00Z)` };
}

/**
 * A value with its Dates as ISO text where the shape asks for a string or, if it leaves that open, where the schema has
 * `refused` them. It gives the same value if that changes nothing.
 */
export function withIsoDates(value: unknown, union: Shape, refused?: Refusals, above: unknown[] = []): unknown {
  if (typeof value !== "object" || value === null || union.isCodec || union.isPreprocessed) return value;
  const shape = union.open ? union.joining(union.members.filter(({ open }) => !open)) : union;
  if (shape.open && refused === undefined) return value;
  if (isDate(value)) {
    const isWanted = shape.open || (shape.takes("string") && !shape.converts && (refused || !shape.takes("date")));
    return isWanted && !Number.isNaN(value.getTime()) ? value.toISOString() : value;
  }
  const isList = Array.isArray(value);
  // A value may contain itself, outside of what its schema declares.
  if (above.includes(value) || !(shape.open || shape.takes(isList ? "array" : "object"))) return value;
  const members = value as Record<string, unknown>;
  const named = refused === undefined ? shape.keys : [...shape.keys, ...refused.keys];
  const keys = isList ? value.keys() : shape.takesOtherKeys ? new Set([...Object.keys(value), ...named]) : named;
  const narrowed = isList ? shape : shape.narrow(members);
  let copy: Record<string, unknown> | undefined;
  above.push(value);
  for (const key of keys) {
    const member = members[key];
    if (typeof member !== "object") continue;
    const wanted = typeof key === "number" ? shape.item(key) : narrowed.property(key);
    const written = withIsoDates(member, wanted, refused?.within(String(key)), above);
    if (written === member) continue;
    copy ??= (isList ? [...value] : shape.open ? likenessOf(value) : recordOf(value, named)) as Record<string, unknown>;
    copy[key] = written;
  }
  above.pop();
  return copy ?? value;
}
