import { descendsFrom } from "./effective-permissions.ts";
import { ConstraintError } from "./errors.ts";
import { checkIds, groupPermissions, groupUsers } from "./links.ts";
import type { Db } from "./tables.ts";

export interface Group {
  readonly name: string;
  readonly users: readonly number[];
  /** Its own, without those of its ancestors. */
  readonly permissions: readonly string[];
  readonly parent: number | null;
}

export interface StoredGroup extends Group {
  readonly id: number;
  readonly version: number;
}

export async function readGroups(db: Db, ids: readonly number[]): Promise<StoredGroup[]> {
  const groups = db.selectFrom("auth_groups").select(["id", "name", "parent_id as parent", "version"]);
  const rows = await groups.where("id", "in", ids).orderBy("id").execute();
  const users = await groupUsers.read(db, ids);
  const permissions = await groupPermissions.read(db, ids);
  return rows.map((row) => ({ ...row, users: users(row.id), permissions: permissions(row.id) }));
}

export function parentsOf({ parent }: Group): number[] {
  return parent === null ? [] : [parent];
}

export async function childrenOf(db: Db, id: number): Promise<number[]> {
  return (await db.selectFrom("auth_groups").select("id").where("parent_id", "=", id).execute()).map((row) => row.id);
}

export async function insertGroup(db: Db, group: Group): Promise<number> {
  await checkIds(db, "auth_groups", parentsOf(group));
  const { id } = await db
    .insertInto("auth_groups")
    .values({ name: group.name, parent_id: group.parent })
    .returning("id")
    .executeTakeFirstOrThrow();
  await groupUsers.change(db, id, [], group.users);
  await groupPermissions.change(db, id, [], group.permissions);
  return id;
}

export async function updateGroup(db: Db, before: StoredGroup, after: Group): Promise<void> {
  const { id } = before;
  const { name, parent } = after;
  await checkIds(db, "auth_groups", parentsOf(after));
  if (parent !== null && (await descendsFrom(db, parent, id))) {
    throw new ConstraintError("noGroupCycle", `With ${parent} as its parent, group ${id} would be its own ancestor.`);
  }
  const row = { name, parent_id: parent, version: before.version + 1 };
  await db.updateTable("auth_groups").set(row).where("id", "=", id).execute();
  await groupUsers.change(db, id, before.users, after.users);
  await groupPermissions.change(db, id, before.permissions, after.permissions);
}

/** Its children are left with no parent. */
export async function deleteGroup(db: Db, id: number): Promise<void> {
  await db.updateTable("auth_groups").set({ parent_id: null }).where("parent_id", "=", id).execute();
  for (const table of ["auth_members", "auth_group_permissions"] as const) {
    await db.deleteFrom(table).where("group_id", "=", id).execute();
  }
  await db.deleteFrom("auth_groups").where("id", "=", id).execute();
}
