// A cursor is a check sum and then JSON, in base64url. It is no secret, and a client can make one, so it is all checked.
import { hash } from "node:crypto";
import { isDate } from "../../../base/kinds.ts";
import type { SortValue, StoredValues } from "../../../base/paging.ts";

/** The place of a row in a sort. */
export interface Position {
  /** One for each of the sort's keys. */
  readonly values: readonly SortValue[];
  readonly stored: StoredValues | undefined;
}

/** Nine bytes, in base64url. */
const SUM_LENGTH = 12;

export function isSortValue(value: unknown): value is SortValue {
  if (isDate(value)) return !Number.isNaN(value.getTime());
  return value === null || Number.isFinite(value) || ["string", "bigint", "boolean"].includes(typeof value);
}

function toJson(value: SortValue): unknown {
  return isDate(value) ? [value.getTime()] : typeof value === "bigint" ? [`${value}`] : value;
}

/** `undefined` for anything that `toJson` does not give. */
function fromJson(json: unknown): SortValue | undefined {
  if (!Array.isArray(json)) return isSortValue(json) ? json : undefined;
  const [inner] = json;
  if (json.length !== 1) return undefined;
  if (typeof inner === "string") return /^-?\d{1,1000}$/.test(inner) ? BigInt(inner) : undefined;
  return Number.isInteger(inner) && isSortValue(new Date(inner)) ? new Date(inner) : undefined;
}

/** `list` says which list the cursor is for. It is in the sum, and so takes no room. */
function cursorOf(list: string, json: string): string {
  return hash("sha256", list + json, "base64url").slice(0, SUM_LENGTH) + Buffer.from(json).toString("base64url");
}

export function writeCursor({ values, stored }: Position, keys: readonly string[], list: string): string {
  const extra =
    stored === undefined ? [] : keys.map((key) => (Object.hasOwn(stored, key) ? toJson(stored[key] as SortValue) : []));
  return cursorOf(list, JSON.stringify([...values.map(toJson), ...extra]));
}

function parse(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** `undefined` for one that is damaged, or is for another list. */
export function readCursor(text: string, keys: readonly string[], list: string): Position | undefined {
  const json = Buffer.from(text.slice(SUM_LENGTH), "base64url").toString();
  // Node skips what is not base64, and the spare bits of the last character.
  if (cursorOf(list, json) !== text) return undefined;
  const all = parse(json);
  if (!Array.isArray(all) || (all.length !== keys.length && all.length !== 2 * keys.length)) return undefined;
  const values = all.slice(0, keys.length).map(fromJson);
  const stored = all
    .slice(keys.length)
    .flatMap((each, index) => (Array.isArray(each) && each.length === 0 ? [] : [[keys[index], fromJson(each)]]));
  if (values.includes(undefined) || stored.some(([, value]) => value === undefined)) return undefined;
  return { values: values as SortValue[], stored: all.length > keys.length ? Object.fromEntries(stored) : undefined };
}
