// What users and groups have in common: pages and ETags.
import { type Context, werrorWith } from "../../index.ts";
import { boolean, integer, list, nullable, object, optional, type Schema, text } from "../schema.ts";
import { digestOf } from "../secrets.ts";
import { Id, Ids, Name } from "../shapes.ts";
import type { Page } from "../store/pages.ts";
import type { Db } from "../store/tables.ts";

export function pageSchema<Item>(item: Schema<Item>, title: string): Schema<Page<Item>> {
  return object({ items: list(item), pages: integer(0) }, { title }) as Schema<Page<Item>>;
}

/** With no limit on their number, since those that come through groups add up. */
export const PermissionList = list(text(1, 100));

/** GET `token` leaves `disabled` out, since a disabled user has no token. */
export const UserView = object(
  { id: Id, login: Name, email: nullable(Name), permissions: PermissionList, groups: Ids, disabled: optional(boolean) },
  { title: "User" },
);

/** A hash, so that a membership changes the ETags of both sides. Its `version` stands for what is not shown. */
export function etagOf(record: object): string {
  return digestOf(record).slice(0, 22);
}

/** Reads the entity again inside a write. The graph's lock holds only in this process, and only for this route. */
export async function reread<Entity extends object>(
  db: Db,
  ctx: Context & { params: { id: number }; entity: Entity | undefined },
  read: (db: Db, ids: readonly number[]) => Promise<Entity[]>,
): Promise<Entity> {
  const [entity] = await read(db, [ctx.params.id]);
  if (entity === undefined) werrorWith(404, "It has just been deleted.");
  const namesVersion = (ctx.request.headers.get("if-match") ?? "*") !== "*";
  if (namesVersion && etagOf(entity) !== etagOf(ctx.entity ?? {})) {
    werrorWith(412, "If-Match does not name the current version. Read the resource again.");
  }
  return entity;
}

/** The record with those of the changes that were given. */
export function changed<Fields extends object>(record: Fields, changes: Partial<Fields>): Fields {
  return { ...record, ...Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)) };
}
