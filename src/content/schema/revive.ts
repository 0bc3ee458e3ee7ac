// JSON has no bigints and no dates, so they are made where the schema asks for them. JSON.parse rounds a long whole
// number, so its digits are taken from the text.
import { isRecord } from "../../base/kinds.ts";
import { parseDate } from "./dates.ts";
import type { Shape } from "./shape.ts";
import { parseBigint } from "./text.ts";

/** Valid JSON, with each number that may have been rounded written as a string. */
function quoteNumbers(json: string): string {
  let isInString = false;
  return json.replace(/\\.|"|(?<![\d.eE+-])(?:-?[\d.]{16}|-?\d[\d.]*[eE])[\d.eE+-]*/g, (token) => {
    if (token === '"') isInString = !isInString;
    return isInString || token === '"' ? token : `"${token}"`;
  });
}

/** `written` gives the same value with its numbers as they were written, which costs a second parse. */
function restore(value: unknown, written: () => unknown, union: Shape, mayMakeDates: boolean): unknown {
  if (union.open || (Array.isArray(value) && !union.takes("array"))) return value;
  // A preprocessor gets a timestamp as it came.
  const makesDates = mayMakeDates && !union.isPreprocessed;
  if (typeof value === "string") {
    const bigint = union.takes("bigint") && !union.takesText(value) ? parseBigint(value) : undefined;
    return bigint ?? (makesDates ? parseDate(value, union) : undefined) ?? value;
  }
  if (typeof value === "number") {
    const isExact = Number.isSafeInteger(value);
    if (!union.takes("bigint") || (union.takes("number") && (isExact || !Number.isInteger(value)))) return value;
    // What is no plain whole number goes on as its text, so that `z.coerce` cannot round it.
    return isExact ? BigInt(value) : (parseBigint(String(written())) ?? String(written()));
  }
  const under = (key: string | number) => (): unknown => (written() as Record<string, unknown>)[key];
  if (Array.isArray(value)) return value.map((item, at) => restore(item, under(at), union.item(at), makesDates));
  if (!isRecord(value)) return value;
  const shape = union.narrow(value);
  for (const key of shape.takesOtherKeys ? Object.keys(value) : shape.keys) {
    if (Object.hasOwn(value, key)) value[key] = restore(value[key], under(key), shape.property(key), makesDates);
  }
  return value;
}

/** Gives the value that `json` was parsed to, which it may change, with its bigints and Dates. */
export function revive(value: unknown, json: string, shape: Shape): unknown {
  if (!shape.hasBigints && !shape.hasDates) return value;
  let written: unknown;
  return restore(value, () => (written ??= JSON.parse(quoteNumbers(json))), shape, true);
}
