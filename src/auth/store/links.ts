// The lists that users and groups have, each kept as a table of pairs.
import type { Kysely } from "kysely";
import { ConstraintError } from "./errors.ts";
import { batchesOf, type Db, sorted, type Tables, without } from "./tables.ts";

type OwnerTable = "auth_users" | "auth_groups";
type AnyPairs = Kysely<Record<string, Record<string, string | number>>>;

/** Throws unless all of these are there. */
export async function checkIds(db: Db, table: OwnerTable, ids: readonly number[]): Promise<void> {
  for (const batch of batchesOf(ids)) {
    const found = await db.selectFrom(table).select("id").where("id", "in", batch).execute();
    const [missing] = without(
      batch,
      found.map(({ id }) => id),
    );
    if (missing !== undefined) {
      throw new ConstraintError("knownId", `There is no ${table === "auth_users" ? "user" : "group"} ${missing}.`);
    }
  }
}

class Link<Item extends string | number> {
  readonly #table: string;
  readonly #owner: string;
  readonly #item: string;
  readonly #itemTable: OwnerTable | undefined;

  /** `itemTable` is the table that the items are ids of, if they are. */
  constructor(table: keyof Tables, owner: string, item: string, itemTable?: OwnerTable) {
    this.#table = table;
    this.#owner = owner;
    this.#item = item;
    this.#itemTable = itemTable;
  }

  /** Reads the lists of a page of owners at once. */
  async read(db: Db, owners: readonly number[]): Promise<(owner: number) => Item[]> {
    const lists = new Map<unknown, Item[]>(owners.map((owner) => [owner, []]));
    for (const batch of batchesOf(owners)) {
      const query = (db as unknown as AnyPairs).selectFrom(this.#table).selectAll().where(this.#owner, "in", batch);
      for (const row of await query.execute()) lists.get(row[this.#owner])?.push(row[this.#item] as Item);
    }
    return (owner) => sorted(lists.get(owner) ?? []);
  }

  /** Writes only the difference. */
  async change(db: Db, owner: number, before: readonly Item[], after: readonly Item[]): Promise<void> {
    const pairs = db as unknown as AnyPairs;
    const added = without(after, before);
    if (this.#itemTable !== undefined) await checkIds(db, this.#itemTable, added as number[]);
    for (const batch of batchesOf(without(before, after))) {
      await pairs.deleteFrom(this.#table).where(this.#owner, "=", owner).where(this.#item, "in", batch).execute();
    }
    for (const batch of batchesOf(added)) {
      const rows = batch.map((item) => ({ [this.#owner]: owner, [this.#item]: item }));
      await pairs.insertInto(this.#table).values(rows).execute();
    }
  }
}

export const userPermissions = new Link<string>("auth_user_permissions", "user_id", "permission");
export const userGroups = new Link<number>("auth_members", "user_id", "group_id", "auth_groups");
export const groupPermissions = new Link<string>("auth_group_permissions", "group_id", "permission");
export const groupUsers = new Link<number>("auth_members", "group_id", "user_id", "auth_users");
