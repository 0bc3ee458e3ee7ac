// The lists that users and groups have, each kept as a table of pairs.
import type { Kysely } from "kysely";
import { werrorWith } from "../../index.ts";
import { type Db, piecesOf, sorted, type Tables, without } from "./tables.ts";

type Holders = "auth_users" | "auth_groups";
type AnyPairs = Kysely<Record<string, Record<string, string | number>>>;

/** Halts with 422 unless all of these are there. */
export async function checkIds(db: Db, table: Holders, ids: readonly number[]): Promise<void> {
  for (const piece of piecesOf(ids)) {
    const found = await db.selectFrom(table).select("id").where("id", "in", piece).execute();
    const [missing] = without(
      piece,
      found.map(({ id }) => id),
    );
    if (missing !== undefined) werrorWith(422, `There is no ${table === "auth_users" ? "user" : "group"} ${missing}.`);
  }
}

class Link<Item extends string | number> {
  readonly #table: string;
  readonly #owner: string;
  readonly #item: string;
  readonly #target: Holders | undefined;

  /** `target` is the table that the items are ids of, if they are. */
  constructor(table: keyof Tables, owner: string, item: string, target?: Holders) {
    this.#table = table;
    this.#owner = owner;
    this.#item = item;
    this.#target = target;
  }

  /** Reads the lists of a page of owners at once. */
  async read(db: Db, owners: readonly number[]): Promise<(owner: number) => Item[]> {
    const lists = new Map<unknown, Item[]>(owners.map((owner) => [owner, []]));
    for (const piece of piecesOf(owners)) {
      const query = (db as unknown as AnyPairs).selectFrom(this.#table).selectAll().where(this.#owner, "in", piece);
      for (const row of await query.execute()) lists.get(row[this.#owner])?.push(row[this.#item] as Item);
    }
    return (owner) => sorted(lists.get(owner) ?? []);
  }

  /** Writes only the difference. */
  async change(db: Db, owner: number, before: readonly Item[], after: readonly Item[]): Promise<void> {
    const pairs = db as unknown as AnyPairs;
    const added = without(after, before);
    if (this.#target !== undefined) await checkIds(db, this.#target, added as number[]);
    for (const piece of piecesOf(without(before, after))) {
      await pairs.deleteFrom(this.#table).where(this.#owner, "=", owner).where(this.#item, "in", piece).execute();
    }
    for (const piece of piecesOf(added)) {
      const rows = piece.map((item) => ({ [this.#owner]: owner, [this.#item]: item }));
      await pairs.insertInto(this.#table).values(rows).execute();
    }
  }
}

export const userPermissions = new Link<string>("auth_user_permissions", "user_id", "permission");
export const userGroups = new Link<number>("auth_members", "user_id", "group_id", "auth_groups");
export const groupPermissions = new Link<string>("auth_group_permissions", "group_id", "permission");
export const groupUsers = new Link<number>("auth_members", "group_id", "user_id", "auth_users");
