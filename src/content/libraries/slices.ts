// An async schema starts on all the members of a list at once, and their promises alone can fill the heap.
import { isRecord } from "../../base/kinds.ts";
import { MOST_FAULTS } from "./library.ts";

/** How many values, at any depth, are checked at once. */
const SLICE = 1000;

export type Collection = unknown[] | Record<string, unknown>;

/** How many values are in a value, counting no further than `most`. */
function sizeOf(value: unknown, most: number): number {
  let size = 1;
  for (const member of Array.isArray(value) ? value : isRecord(value) ? Object.values(value) : []) {
    if (size > most) break;
    size += sizeOf(member, most - size);
  }
  return size;
}

export function needsSlices(value: unknown): value is Collection {
  return sizeOf(value, SLICE) > SLICE;
}

/**
 * Checks a list or a record a slice at a time, until there is a flood of faults, and gives what the slices became.
 * `check` is told where its slice starts, and `faults` says how many there are so far.
 */
export async function inSlices(
  whole: Collection,
  check: (slice: Collection, start: number) => Promise<unknown>,
  faults: () => number,
): Promise<{ value: Collection; isCut: boolean }> {
  const keys = Array.isArray(whole) ? undefined : Object.keys(whole);
  const members = Array.isArray(whole) ? whole : Object.values(whole);
  const value: Collection = keys === undefined ? [] : {};
  let end = 0;
  while (end < members.length && faults() <= MOST_FAULTS) {
    const start = end;
    for (let size = 0; size < SLICE && end < members.length; end++) size += sizeOf(members[end], SLICE);
    const slice = members.slice(start, end);
    const made = await check(keys ? Object.fromEntries(slice.map((one, at) => [keys[start + at], one])) : slice, start);
    if (Array.isArray(value)) value.push(...(made as unknown[]));
    else Object.assign(value, made);
  }
  return { value, isCut: end < members.length };
}
