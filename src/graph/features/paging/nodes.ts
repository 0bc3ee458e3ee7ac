// Reads `?sort=`, `?size=` and `?cursor=` into `ctx.page`.
import { after, type Eventual } from "../../../base/eventual.ts";
import { PAGE_KEYS } from "../../../base/paging.ts";
import { groupFields } from "../../../content/formats/fields.ts";
import { parseQuery } from "../../../content/formats/urlencoded.ts";
import type { Received } from "../../../content/request/decode.ts";
import { digestOf } from "../../../content/request/digest.ts";
import type { Paging, Sort } from "../../../resource/compile/plan.ts";
import { noteFaults } from "../../steps/faults.ts";
import type { Test } from "../../walk/decision.ts";
import type { Walk } from "../../walk/walk.ts";
import { type Position, readCursor } from "./cursor.ts";
import { PageRequest } from "./state.ts";

export const BAD_CURSOR =
  "The cursor is damaged, or was made for another path, sort or query. Leave it out to start from the first page.";

type Query = Record<string, string | string[] | undefined>;

function refuse(walk: Walk, key: string, message: string): false {
  noteFaults(walk, { issues: [{ path: [key], message }] }, "query");
  walk.blame("paging");
  return false;
}

/** With its length, so that no two lists of parts run together into the same text. */
function part(text = ""): string {
  return `${text.length}:${text}`;
}

/** All that decides which rows the list has, and their order. Neither the size nor the order of the query's keys does. */
function listOf({ mounted, match }: Walk, { sort, order }: Sort, query: Query, body: string): string {
  const filters = Object.entries(query).sort(([a], [b]) => (a < b ? -1 : 1));
  // Every page comes here, and JSON.stringify of it all takes several times as long.
  let list = part(mounted.route) + part(sort) + part(body) + part(filters.length > 0 ? JSON.stringify(filters) : "");
  for (const { key, direction } of order) list += direction + part(key);
  for (const name in match.params) list += part(match.params[name]);
  for (const segment of match.dispatchPath) list += part(segment);
  return list;
}

function isPossible(paging: Paging, { order, nullable }: Sort, { values }: Position): boolean {
  return order.every(({ key }, index) =>
    values[index] === null ? nullable.has(key) : paging.takes(key, values[index]),
  );
}

function keepPage(walk: Walk, request: PageRequest, list: string): true {
  walk.paged = { request, list };
  walk.ctx.page = request.page;
  return true;
}

function readPage(walk: Walk, paging: Paging, body: string): boolean {
  const all: Query = groupFields(parseQuery(walk.ctx.request.queryString));
  const repeated = PAGE_KEYS.find((key) => Array.isArray(all[key]));
  if (repeated !== undefined) return refuse(walk, repeated, "Give it only once.");
  const { sort: name, size: count, cursor, ...query } = all as Record<string, string | undefined>;
  if (walk.plan.schemas.query === undefined) walk.ctx.query = query;
  const sort = name ? paging.sorts.find((one) => one.sort === name) : paging.sorts[0];
  if (sort === undefined) return refuse(walk, "sort", `Use ${paging.sorts.map((one) => one.sort).join(", ")}.`);
  if (count && !/^0*[1-9]\d*$/.test(count)) return refuse(walk, "size", "Give a whole number from 1 up.");
  const size = count ? Math.min(Number(count), paging.maxSize) : paging.size;
  const list = listOf(walk, sort, query, body);
  if (!cursor) return keepPage(walk, new PageRequest(sort, size), list);
  const from = readCursor(
    cursor,
    sort.order.map(({ key }) => key),
    list,
  );
  if (from === undefined || !isPossible(paging, sort, from)) return refuse(walk, "cursor", BAD_CURSOR);
  return keepPage(walk, new PageRequest(sort, size, cursor, from), list);
}

export const pageFits: Test = {
  uses: ["paging"],
  run(walk): Eventual<boolean> {
    const { paging } = walk.plan;
    if (paging === undefined) return true;
    const body = walk.decodes ? digestOf(walk.requestBody, walk.received as Received) : "";
    return after(body, (digest) => readPage(walk, paging, digest));
  },
  known: ({ paging }) => (paging === undefined ? true : undefined),
};

/** A write that sends what GET would, as `updated` does, sends the first page. */
export function askFirstPage(walk: Walk, paging: Paging): void {
  const sort = paging.sorts[0] as Sort;
  keepPage(walk, new PageRequest(sort, paging.size), listOf(walk, sort, {}, ""));
}
