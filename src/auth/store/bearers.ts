// The one query that a guard runs.
import { missingPermissions, type User } from "../principal.ts";
import { REUSED } from "./libsql.ts";
import { run } from "./statements.ts";
import { type Db, type Dialect, sorted, without } from "./tables.ts";

/** A token's user, with all that they hold by it, and the token's times. */
export interface Bearer {
  readonly user: User;
  readonly created: number;
  readonly expires: number;
  /** If it is an API key. `used` is 0 until it has been used. */
  readonly key: { readonly id: string; readonly used: number } | undefined;
}

type Row = [
  id: number,
  login: string,
  email: string | null,
  created: number,
  expires: number,
  tokenId: string,
  ofKey: string | null,
  used: number | null,
  groups: number[] | null,
  own: string[] | null,
  inherited: string[] | null,
];

/**
 * As one statement, it sees one moment. Most drivers prepare it anew for each request, which costs more than
 * running it, so it is kept short. One JSON value is cheaper for the driver than many rows and columns. `cross join`
 * keeps SQLite from scanning all groups' permissions.
 */
function queryOf(array: string, aggregate: string, parameter: string): string {
  return `select cast(${array}(auth_users.id, login, email, created, expires,
  auth_tokens.id, key_permissions, key_used,
  (select ${aggregate}(group_id) from auth_members where user_id = auth_users.id),
  (select ${aggregate}(permission) from auth_user_permissions where user_id = auth_users.id),
  (with recursive lineage(id) as (
    select group_id from auth_members where user_id = auth_users.id
    union select parent_id from lineage join auth_groups using (id)
  ) select ${aggregate}(permission) from lineage cross join auth_group_permissions where group_id = lineage.id)
) as text) as bearer
from auth_tokens join auth_users on auth_users.id = user_id where digest = ${parameter} and disabled = 0`;
}

const QUERIES: Record<Dialect, string> = {
  sqlite: queryOf("json_array", "json_group_array", "?") + REUSED,
  postgres: queryOf("json_build_array", "json_agg", "$1"),
};

/** It finds a token that has expired too. */
export async function findBearer(db: Db, dialect: Dialect, digest: string): Promise<Bearer | undefined> {
  const [row] = await run<{ bearer: string }>(db, QUERIES[dialect], [digest]);
  if (row === undefined) return undefined;
  const [id, login, email, created, expires, tokenId, ofKey, used, groups, own, inherited] = JSON.parse(
    row.bearer,
  ) as Row;
  const user = {
    id,
    login,
    email,
    permissions: sorted([...(own ?? []), ...(inherited ?? [])]),
    groups: sorted(groups ?? []),
  };
  if (ofKey === null) return { user, created, expires, key: undefined };
  const given: string[] = JSON.parse(ofKey);
  const permissions = without(given, missingPermissions(user, given));
  return { user: { ...user, permissions }, created, expires, key: { id: tokenId, used: used ?? 0 } };
}
