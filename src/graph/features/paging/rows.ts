// From the rows that `handle` returned to one page, and the link to the next.
import { sqlStateOf } from "../../../base/errors.ts";
import { isSameValue, type SortValue } from "../../../base/paging.ts";
import { parseQuery } from "../../../content/formats/urlencoded.ts";
import { reads } from "../../../http/methods.ts";
import { because, developersProblem, HttpProblem } from "../../../http/problems.ts";
import { encodeUri, localReference } from "../../../http/uri.ts";
import type { Paging } from "../../../resource/compile/plan.ts";
import type { Walk } from "../../walk/walk.ts";
import { isSortValue, writeCursor } from "./cursor.ts";
import { BAD_CURSOR } from "./nodes.ts";
import type { PageRequest } from "./state.ts";

type Row = Readonly<Record<string, unknown>>;

/** Node reads no more than 16 KiB of a request's head, or of a response's, whatever `limits.uri` says. */
const LONGEST_LINK = 12 * 1024;

const USE_THE_PAGE = "Return at most ctx.page.limit rows that come after ctx.page.after, as pageOf and keyset do.";

function valuesOf(row: Row | undefined, { keys, source }: PageRequest, paging: Paging): SortValue[] {
  return keys.map((key) => {
    const value = row?.[key] ?? null;
    if (isSortValue(value) && (value === null ? source.nullable.has(key) : paging.takes(key, value))) return value;
    throw developersProblem(
      `paging: A row's "${key}" is missing, or is not a value that output takes and that has an order.`,
    );
  });
}

/** Clients split a Link header at every comma and semicolon. */
const SPLITS_A_LINK = /[,;']/;

function escaped(text: string): string {
  if (!SPLITS_A_LINK.test(text)) return text;
  return text.replace(/[,;']/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

function isCursor(field: string): boolean {
  return (field.includes("cursor") || field.includes("%")) && parseQuery(field)[0]?.[0] === "cursor";
}

/** The request's own URL, up to the cursor's value. */
function linkStart({ ctx: { request }, mounted, plan }: Walk): string {
  let query = "";
  for (const field of reads(plan.traits) ? request.queryString.split("&") : [])
    if (field !== "" && !isCursor(field)) query += `${field}&`;
  const path = localReference(request.path);
  // A route's own text does not match its escape.
  return `${SPLITS_A_LINK.test(mounted.route as string) ? path : escaped(path)}?${escaped(encodeUri(query))}cursor=`;
}

/** A cursor's value may be beyond what its column can hold, and the client has chosen it. */
export function blameCursor({ paged }: Walk, error: unknown): never {
  const isBadValue = paged?.request.cursor !== undefined && sqlStateOf(error)?.startsWith("22");
  throw isBadValue ? because("paging", new HttpProblem(400, BAD_CURSOR)) : error;
}

function checkRows(rows: unknown, { page, keys, source }: PageRequest): asserts rows is readonly Row[] {
  if (!Array.isArray(rows)) throw developersProblem(`With paging, handle must return an array. ${USE_THE_PAGE}`);
  const { after, limit } = page;
  if (rows.length > limit)
    throw developersProblem(`handle ignores ctx.page: it returned too many rows. ${USE_THE_PAGE}`);
  // Two rows whose Dates are equal may differ in the microseconds that the database has.
  if (after === undefined || source.storedOf !== undefined) return;
  if (rows.some((row) => keys.every((key) => isSameValue(row?.[key], after[key])))) {
    throw developersProblem(
      `handle ignores ctx.page, or the sort's last key is not unique: the last row of the page before came again. ${USE_THE_PAGE}`,
    );
  }
}

/** The next page begins after the cursor, so it would leave out a row that has the cursor's very keys. */
function checkUnique(rows: readonly Row[], last: number, { keys, source }: PageRequest): void {
  if (!keys.every((key) => isSameValue(rows[last]?.[key], rows[last + 1]?.[key]))) return;
  const stored = (index: number): string | undefined => JSON.stringify(source.storedOf?.(rows[index] as Row, index));
  if (stored(last) !== stored(last + 1)) return;
  throw developersProblem(
    `paging: Two rows have the same ${keys.join(", ")}, so the next page would lose one. End the sort with a unique key, such as an id.`,
  );
}

/** The rows to send, and the link to those after them. A page ends early, rather than at a row whose link is too long. */
export function cutPage(
  walk: Walk,
  paging: Paging,
  rows: unknown,
): { items: readonly Row[]; link: string | undefined } {
  const { request, list } = walk.paged as NonNullable<Walk["paged"]>;
  const { page, keys, source } = request;
  checkRows(rows, request);
  if (rows.length < page.limit) return { items: rows, link: undefined };
  const start = linkStart(walk);
  const longest = Math.min(walk.plan.limits.uri, LONGEST_LINK);
  for (let last = page.limit - 2; last >= 0; last--) {
    const row = rows[last] as Row;
    const cursor = writeCursor(
      { values: valuesOf(row, request, paging), stored: source.storedOf?.(row, last) },
      keys,
      list,
    );
    if (cursor === request.cursor)
      throw developersProblem(`handle ignores ctx.page: the same page came again. ${USE_THE_PAGE}`);
    if (start.length + cursor.length > longest) continue;
    checkUnique(rows, last, request);
    return { items: rows.slice(0, last + 1), link: `<${start}${cursor}>; rel="next"` };
  }
  throw developersProblem(
    `The link to the next page would be longer than the ${longest} bytes that limits.uri allows. Sort by shorter values than those of ${keys.join(", ")}.`,
  );
}
