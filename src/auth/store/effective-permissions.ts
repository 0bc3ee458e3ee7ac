// Who holds which permissions, whether directly, through a group or through a group's ancestors.
import type { QueryCreator, SelectQueryBuilder } from "kysely";
import { ADMIN } from "../principal.ts";
import { userGroups, userPermissions } from "./links.ts";
import { batchesOf, type Db, sorted, type Tables } from "./tables.ts";

type Query = SelectQueryBuilder<Tables, keyof Tables, { id: number }>;
type Ids = readonly number[] | Query;

/** Makes `lineage` the given groups and all of their ancestors. `union` drops repeats, so it ends even on a cycle. */
function withLineage(db: Db, groups: Ids): QueryCreator<Tables & { lineage: { id: number | null } }> {
  return db.withRecursive("lineage(id)", (query) =>
    query
      .selectFrom("auth_groups")
      .select("id")
      .where("id", "in", groups)
      .$castTo<{ id: number | null }>()
      .union(
        query.selectFrom("lineage").innerJoin("auth_groups as g", "g.id", "lineage.id").select("g.parent_id as id"),
      ),
  );
}

function groupsOf(db: Db, users: Ids): Query {
  return db.selectFrom("auth_members").select("group_id as id").where("user_id", "in", users);
}

async function groupPermissionsOf(db: Db, groups: Ids): Promise<string[]> {
  const rows = await withLineage(db, groups)
    .selectFrom("auth_group_permissions")
    .select("permission")
    .distinct()
    .where("group_id", "in", (eb) => eb.selectFrom("lineage").select("id"))
    .execute();
  return rows.map(({ permission }) => permission);
}

/** Every permission that any of these users or groups holds. */
export async function effectivePermissionsOf(
  db: Db,
  { users = [], groups = [] }: { users?: readonly number[]; groups?: readonly number[] },
): Promise<string[]> {
  const held: string[][] = [];
  for (const batch of batchesOf(groups)) held.push(await groupPermissionsOf(db, batch));
  for (const batch of batchesOf(users)) {
    const own = db.selectFrom("auth_user_permissions").select("permission").distinct().where("user_id", "in", batch);
    held.push((await own.execute()).map(({ permission }) => permission));
    held.push(await groupPermissionsOf(db, groupsOf(db, batch)));
  }
  return sorted(held.flat());
}

/** Whether `group` is `ancestor`, or lies under it. */
export async function descendsFrom(db: Db, group: number, ancestor: number): Promise<boolean> {
  const found = await withLineage(db, [group]).selectFrom("lineage").select("id").where("id", "=", ancestor).execute();
  return found.length > 0;
}

/** Makes `heirs` the given groups and all that lie under them. */
function withHeirs(db: Db, groups: Ids): QueryCreator<Tables & { heirs: { id: number } }> {
  return db.withRecursive("heirs(id)", (query) =>
    query
      .selectFrom("auth_groups")
      .select("id")
      .where("id", "in", groups)
      .union(query.selectFrom("heirs").innerJoin("auth_groups as g", "g.parent_id", "heirs.id").select("g.id")),
  );
}

/** The users who inherit a group's permissions. */
export async function usersUnder(db: Db, group: number): Promise<number[]> {
  const rows = await withHeirs(db, [group])
    .selectFrom("auth_members")
    .select("user_id")
    .distinct()
    .where("group_id", "in", (eb) => eb.selectFrom("heirs").select("id"))
    .execute();
  return rows.map(({ user_id }) => user_id);
}

/** Whether there is an admin who can sign in. */
export async function adminExists(db: Db): Promise<boolean> {
  const adminGroups = db.selectFrom("auth_group_permissions").select("group_id as id").where("permission", "=", ADMIN);
  const found = await withHeirs(db, adminGroups)
    .selectFrom("auth_users")
    .select("id")
    .where("disabled", "=", 0)
    .where("id", "in", (eb) =>
      eb
        .selectFrom("auth_user_permissions")
        .select("user_id")
        .where("permission", "=", ADMIN)
        .unionAll(
          eb.selectFrom("auth_members").select("user_id").where("group_id", "in", eb.selectFrom("heirs").select("id")),
        ),
    )
    .limit(1)
    .execute();
  return found.length > 0;
}

/** All that each of these users holds, with one query for each group rather than for each user. */
export async function permissionsByUser(db: Db, users: readonly number[]): Promise<(user: number) => string[]> {
  const own = await userPermissions.read(db, users);
  const groups = await userGroups.read(db, users);
  const inherited = new Map<number, string[]>();
  for (const group of new Set(users.flatMap(groups))) inherited.set(group, await groupPermissionsOf(db, [group]));
  return (user) => [...own(user), ...groups(user).flatMap((group) => inherited.get(group) ?? [])];
}
