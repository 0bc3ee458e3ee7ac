import rangeParser from "range-parser";
import { splitList } from "./syntax.ts";

/** Both ends are included. */
export interface ByteRange {
  start: number;
  end: number;
}

/** More than this looks like an attack (RFC 9110 §14.2), and gets the whole body. */
const MOST_RANGES = 16;

/**
 * The parts of a body that a Range field asks for, with overlaps merged (RFC 9110 §14.1.2). An empty list means that
 * none can be satisfied, and `undefined` that the field is to be ignored.
 */
export function parseRange(header: string, size: number): ByteRange[] | undefined {
  if (!/^bytes=/i.test(header)) return undefined;
  const specs = splitList(header.slice("bytes=".length));
  if (specs.length === 0 || specs.length > MOST_RANGES) return undefined;
  const normal: string[] = [];
  for (const spec of specs) {
    const [, first, last] = /^(\d*)-(\d*)$/.exec(spec) ?? [];
    if (!first && !last) return undefined;
    if (first && last && Number(last) < Number(first)) return undefined;
    // A suffix of an empty body is satisfiable, yet no Content-Range could describe it.
    if (!first && size === 0 && Number(last) > 0) return undefined;
    // range-parser refuses a suffix that is longer than the body, which means all of it.
    normal.push(first ? spec : `-${Math.min(Number(last), size)}`);
  }
  const ranges = rangeParser(size, `bytes=${normal.join(",")}`, { combine: true });
  return typeof ranges === "number" ? [] : [...ranges];
}

export function contentRange({ start, end }: ByteRange, size: number): string {
  return `bytes ${start}-${end}/${size}`;
}
