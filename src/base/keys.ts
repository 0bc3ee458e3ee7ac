import { isRecord } from "./kinds.ts";

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const above = row;
    row = [i];
    for (let j = 1; j <= b.length; j++) {
      const changed = (above[j - 1] as number) + (a[i - 1] === b[j - 1] ? 0 : 1);
      row.push(Math.min(changed, (above[j] as number) + 1, (row[j - 1] as number) + 1));
    }
  }
  return row[b.length] as number;
}

/** Says what to write in place of a key that is not known: the one that was probably meant, or else all of them. */
export function suggestKey(unknown: string, known: readonly string[]): string {
  const distance = (key: string): number => editDistance(unknown.toLowerCase(), key.toLowerCase());
  // A client may have chosen the key, and comparing costs its length for each known one.
  const [nearest] = unknown.length > 64 ? [] : known.toSorted((a, b) => distance(a) - distance(b));
  const isClose = nearest !== undefined && distance(nearest) <= unknown.length / 3 + 1;
  return isClose ? `Did you mean "${nearest}"?` : `Use ${known.join(", ")}.`;
}

/** Throws for a key that is not known. `hints` has advice for keys that people often try. */
export function checkKeys(record: unknown, known: readonly string[], hints: Record<string, string> = {}): void {
  if (!isRecord(record)) throw new TypeError("Give a plain object of keys and values.");
  const unknown = Object.keys(record).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  const fix = Object.hasOwn(hints, unknown) ? hints[unknown] : suggestKey(unknown, known);
  throw new TypeError(`Unknown key "${unknown}". ${fix}`);
}
