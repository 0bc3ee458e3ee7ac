import { compareValues, type Page } from "../base/paging.ts";

/**
 * Pages a list that is all in memory: it sorts the items as `ctx.page` says, with nulls last, and gives those that the
 * page needs. For a table in a database, use `keyset` from `pointsman/kysely`.
 *
 * @example GET: { paging: { sorts: { newest: ["-id"] } }, handle: (ctx) => pageOf(notes.list(), ctx.page) }
 */
export function pageOf<Item extends object>(items: Iterable<Item>, page: Page): Item[] {
  if (!Array.isArray(page?.order))
    throw new TypeError("pageOf takes the items, and the ctx.page of a block that has paging.");
  const { order, after, limit } = page;
  function compare(a: object, b: object): number {
    for (const { key, direction } of order) {
      const [x, y] = [Reflect.get(a, key) ?? null, Reflect.get(b, key) ?? null];
      const difference =
        x === null || y === null
          ? Number(x === null) - Number(y === null)
          : compareValues(x, y) * (direction === "asc" ? 1 : -1);
      if (difference !== 0) return difference;
    }
    return 0;
  }
  const later = after === undefined ? [...items] : [...items].filter((item) => compare(item, after) > 0);
  return later.sort(compare).slice(0, limit);
}
