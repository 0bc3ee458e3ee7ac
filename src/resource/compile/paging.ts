// Reads a block's `paging`, and holds its sorts to `output`.
import { naming } from "../../base/errors.ts";
import { checkKeys } from "../../base/keys.ts";
import { isDate, isRecord } from "../../base/kinds.ts";
import { PAGE_KEYS } from "../../base/paging.ts";
import { declaredBy } from "../../content/schema/declared.ts";
import type { Schema } from "../../content/schema/schema.ts";
import { Shape } from "../../content/schema/shape.ts";
import type { Paging, Schemas, Sort } from "./plan.ts";

const EXAMPLE = 'as in { sorts: { newest: ["-id"] } }';

function mayBeNull(item: Shape, key: string): boolean {
  const value = item.property(key);
  return value.open || value.takes("null") || !item.required.has(key);
}

function checkKey(key: string, isLast: boolean, output: Schema | undefined): void {
  const declared = declaredBy(output, "output");
  if (output === undefined || declared.length === 0) return;
  if (!declared.includes(key)) {
    throw new TypeError(
      `output has no "${key}". A cursor shows its keys to the client, so sort by ${declared.join(", ")}.`,
    );
  }
  const value = output.output.property(key);
  if (value.open) return;
  if (value.options.every(({ kind }) => kind === "object" || kind === "array" || kind === "null"))
    throw new TypeError(`"${key}" is not a string, a number, a bigint, a boolean or a date, so it has no order.`);
  if (isLast && mayBeNull(output.output, key))
    throw new TypeError(
      `output lets "${key}" be null or absent. End the sort with a key that is unique and never null.`,
    );
}

function readSort(sort: string, written: unknown, output: Schema | undefined): Sort {
  if (
    !Array.isArray(written) ||
    written.length === 0 ||
    !written.every((key) => /^-?[^-]/.test(key) && key === `${key}`)
  )
    throw new TypeError('Give a list of keys, with "-" for descending, as in ["-priority", "id"].');
  const order = written.map((text: string) =>
    Object.freeze({ key: text.replace(/^-/, ""), direction: text.startsWith("-") ? "desc" : "asc" } as const),
  );
  const keys = order.map(({ key }) => key);
  for (const [index, key] of keys.entries()) {
    if (keys.indexOf(key) < index || key === "__proto__") throw new TypeError(`Remove the extra "${key}".`);
    checkKey(key, index === keys.length - 1, output);
  }
  // The rows are what `output` is given, so a key that it fills in may be null in them.
  const nullable = keys.slice(0, -1).filter((key) => mayBeNull(output?.input ?? Shape.ANY, key));
  return { sort, order: Object.freeze(order), nullable: new Set(nullable) };
}

function fits(shape: Shape, value: unknown): boolean {
  if (shape.isLenient) return true;
  if (isDate(value))
    return shape.takes("date") || shape.options.some(({ schema }) => /^date(-time)?$/.test(String(schema.format)));
  const isWhole = ({ kind, schema }: Shape["options"][number]): boolean =>
    kind !== "number" || schema.type === "integer";
  if (typeof value === "number" && !Number.isInteger(value) && shape.options.every(isWhole)) return false;
  return shape.takes(typeof value as "string" | "number" | "bigint" | "boolean");
}

export function readPaging(setting: unknown, { query, output }: Schemas): Paging | undefined {
  if (setting === undefined) return undefined;
  if (!isRecord(setting)) throw new TypeError(`Give its sorts, ${EXAMPLE}.`);
  checkKeys(setting, ["sorts", "size", "maxSize"]);
  const given = setting as { sorts: unknown; size?: number; maxSize?: number };
  const { sorts, maxSize = Math.max(100, given.size ?? 0), size = Math.min(20, maxSize) } = given;
  if (!isRecord(sorts) || Object.keys(sorts).length === 0) throw new TypeError(`Give at least one sort, ${EXAMPLE}.`);
  if (![size, maxSize].every((count) => Number.isSafeInteger(count) && count >= 1) || size > maxSize)
    throw new TypeError("size and maxSize must be whole numbers from 1 up, and size must not be over maxSize.");
  if (output?.output.onlyLists) throw new TypeError("With paging, output describes one item. Take the array off it.");
  const taken = declaredBy(query).find((key) => PAGE_KEYS.includes(key));
  if (taken !== undefined) throw new TypeError(`?${taken} is paging's own. Remove it from query, and read ctx.page.`);
  return {
    sorts: Object.entries(sorts).map(([name, keys]) => naming(`sorts: ${name}`, () => readSort(name, keys, output))),
    size,
    maxSize,
    takes: (key, value) => output === undefined || fits(output.input.property(key), value),
  };
}
