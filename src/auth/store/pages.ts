import type { Db } from "./tables.ts";

export interface Page<Item> {
  items: Item[];
  pages: number;
}

/** One page of users or groups, the oldest first. Pages count from 1. */
export async function pageOf<Item>(
  db: Db,
  table: "auth_users" | "auth_groups",
  { page, size }: { page: number; size: number },
  read: (db: Db, ids: readonly number[]) => Promise<Item[]>,
): Promise<Page<Item>> {
  const total = db.selectFrom(table).select((eb) => eb.fn.countAll().as("count"));
  const pages = Math.ceil(Number((await total.executeTakeFirstOrThrow()).count) / size);
  if (page > pages) return { items: [], pages };
  const slice = db.selectFrom(table).select("id").orderBy("id").limit(size);
  const ids = (await slice.offset((page - 1) * size).execute()).map(({ id }) => id);
  return { items: ids.length === 0 ? [] : await read(db, ids), pages };
}
