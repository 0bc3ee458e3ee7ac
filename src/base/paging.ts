// What paging and `keyset` have in common.

/** A value that a list can be sorted by. */
export type SortValue = string | number | bigint | boolean | Date | null;

/** Which rows `handle` is to return. */
export interface Page<Key extends string = string, Sort extends string = string> {
  /** The name of the sort. */
  readonly sort: Sort;
  readonly order: readonly { readonly key: Key; readonly direction: "asc" | "desc" }[];
  /** The sort keys of the last row of the page before, or `undefined` on the first page. */
  readonly after: { readonly [Name in Key]?: SortValue } | undefined;
  /** The page's size plus one. The extra row tells whether there is a next page, and is not sent. */
  readonly limit: number;
}

/** Sort values as the database has them, by key. A `Date` has no microseconds, and `handle` may have mapped its rows. */
export type StoredValues = Readonly<Record<string, SortValue>>;

export interface PageSource {
  /** The sort's keys that `output` lets be null or absent. The last key is never among them. */
  readonly nullable: ReadonlySet<string>;
  /** What `storedOf` gave for the row in `after`. It came back in the cursor, so it is a client's input. */
  readonly stored: StoredValues | undefined;
  /** Set by `keyset`. It gets the last row to be sent, as `handle` returned it, and its index among those. */
  storedOf?: (row: Readonly<Record<string, unknown>>, index: number) => StoredValues | undefined;
}

/** The hidden member of `ctx.page` that has its `PageSource`. A page that a user has made lacks it. */
export const PAGE_SOURCE: unique symbol = Symbol.for("pointsman.pageSource");

/** The query keys that a paged resource reads. */
export const PAGE_KEYS: readonly string[] = ["sort", "size", "cursor"];

/** Text goes by its code units, and a `Date` by its time. */
export function compareValues(a: NonNullable<SortValue>, b: NonNullable<SortValue>): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function isSameValue(a: unknown, b: unknown): boolean {
  return (a ?? null)?.valueOf() === (b ?? null)?.valueOf();
}
