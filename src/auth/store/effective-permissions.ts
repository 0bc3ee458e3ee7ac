// Who holds which permissions, whether directly, through a group or through a group's ancestors.
import type { Compilable, QueryCreator, SelectQueryBuilder } from "kysely";
import { ADMIN, type User } from "../principal.ts";
import { digestOf } from "../secrets.ts";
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

export async function adminExists(db: Db): Promise<boolean> {
  const found = await db
    .withRecursive("heirs(id)", (query) =>
      query
        .selectFrom("auth_group_permissions")
        .select("group_id as id")
        .where("permission", "=", ADMIN)
        .union(query.selectFrom("heirs").innerJoin("auth_groups as g", "g.parent_id", "heirs.id").select("g.id")),
    )
    .selectFrom("auth_user_permissions")
    .select("user_id")
    .where("permission", "=", ADMIN)
    .unionAll((eb) =>
      eb.selectFrom("auth_members").select("user_id").where("group_id", "in", eb.selectFrom("heirs").select("id")),
    )
    .limit(1)
    .execute();
  return found.length > 0;
}

interface BearerRow extends Pick<User, "id" | "login" | "email"> {
  expires: number | string;
  permission: string | null;
  group_id: number | null;
}

/** A row for each of the user's groups and permissions. As one statement, it sees one moment. It binds only `digest`. */
function bearerQuery(db: Db, digest: string): Compilable<BearerRow> {
  const bearer = db.selectFrom("auth_tokens").select("user_id as id").where("digest", "=", digest);
  return withLineage(db, groupsOf(db, bearer))
    .with("facts", (query) =>
      query
        .selectFrom("auth_members")
        .select((eb) => [eb.lit<null>(null).as("permission"), "group_id"])
        .where("user_id", "in", bearer)
        .$castTo<Pick<BearerRow, "permission" | "group_id">>()
        .unionAll(
          query
            .selectFrom("auth_user_permissions")
            .select((eb) => ["permission", eb.lit<null>(null).as("group_id")])
            .where("user_id", "in", bearer),
        )
        .unionAll(
          query
            .selectFrom("auth_group_permissions")
            .select((eb) => ["permission", eb.lit<null>(null).as("group_id")])
            .where("group_id", "in", query.selectFrom("lineage").select("id")),
        ),
    )
    .selectFrom("auth_tokens")
    .innerJoin("auth_users", "auth_users.id", "auth_tokens.user_id")
    .leftJoin("facts", (join) => join.onTrue())
    .select(["id", "login", "email", "expires", "permission", "group_id"])
    .where("digest", "=", digest);
}

export type BearerFinder = (db: Db, token: string) => Promise<User | undefined>;

/** Finds a live token's user, with all that they hold. Nothing is cached, but the query is built only once. */
export function bearerFinder(builder: Db): BearerFinder {
  const query = bearerQuery(builder, "").compile();
  return async (db, token) => {
    const digest = digestOf(token);
    const { rows } = await db.executeQuery<BearerRow>({ ...query, parameters: query.parameters.map(() => digest) });
    const [first] = rows;
    if (first === undefined || Number(first.expires) <= Date.now()) return undefined;
    return {
      id: first.id,
      login: first.login,
      email: first.email,
      permissions: sorted(rows.flatMap(({ permission }) => permission ?? [])),
      groups: sorted(rows.flatMap(({ group_id }) => group_id ?? [])),
    };
  };
}
