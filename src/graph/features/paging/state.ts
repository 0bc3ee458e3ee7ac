import { PAGE_SOURCE, type Page, type PageSource, type SortValue } from "../../../base/paging.ts";
import type { Sort } from "../../../resource/compile/plan.ts";
import type { Position } from "./cursor.ts";

/** The page that one request asks for. */
export class PageRequest {
  readonly page: Page;
  readonly source: PageSource;
  readonly keys: readonly string[];
  /** As it was sent. */
  readonly cursor: string | undefined;

  constructor({ sort, order, nullable }: Sort, size: number, cursor?: string, from?: Position) {
    const keys = order.map(({ key }) => key);
    const after = from && Object.fromEntries(keys.map((key, index) => [key, from.values[index] as SortValue]));
    this.keys = keys;
    this.cursor = cursor;
    this.source = { nullable, stored: from?.stored, storedOf: undefined };
    this.page = Object.defineProperty({ sort, order, after, limit: size + 1 }, PAGE_SOURCE, { value: this.source });
  }
}
