import type { Selectable } from "kysely";
import type { User } from "../principal.ts";
import { fingerprintOf } from "../secrets.ts";
import { voidCodesMadeBy } from "./codes.ts";
import { ConstraintError } from "./errors.ts";
import { userGroups, userPermissions } from "./links.ts";
import type { Db, Tables } from "./tables.ts";

/** A user's row, secrets and all. */
export type Account = Selectable<Tables["auth_users"]>;

/** With only the permissions that were granted directly. */
export interface StoredUser extends User {
  readonly disabled: boolean;
  readonly version: number;
}

export type UserRef = { id: number; login?: string } | { id?: undefined; login: string };

/** An id that no user has. Using it for an unknown user runs the same statements as for a known one. */
export const NOBODY = 0;

export function findAnyAccount(db: Db, userRef: UserRef): Promise<Account | undefined> {
  const users = db.selectFrom("auth_users").selectAll();
  if (userRef.id !== undefined) return users.where("id", "=", userRef.id).executeTakeFirst();
  return users.where("fingerprint", "=", fingerprintOf(userRef.login)).executeTakeFirst();
}

/** A disabled account is not found, so that it gets the same answers as a login that nobody has. */
export async function findAccount(db: Db, userRef: UserRef): Promise<Account | undefined> {
  const account = await findAnyAccount(db, userRef);
  return account?.disabled ? undefined : account;
}

export async function hasUsers(db: Db): Promise<boolean> {
  return (await db.selectFrom("auth_users").select("id").limit(1).execute()).length > 0;
}

export async function readUsers(db: Db, ids: readonly number[]): Promise<StoredUser[]> {
  const users = db.selectFrom("auth_users").select(["id", "login", "email", "version", "disabled"]);
  const rows = await users.where("id", "in", ids).orderBy("id").execute();
  const permissions = await userPermissions.read(db, ids);
  const groups = await userGroups.read(db, ids);
  return rows.map(({ disabled, ...row }) => ({
    ...row,
    permissions: permissions(row.id),
    groups: groups(row.id),
    disabled: disabled !== 0,
  }));
}

async function checkLoginIsFree(db: Db, login: string, owner: number): Promise<void> {
  const holder = await findAnyAccount(db, { login });
  if (holder !== undefined && holder.id !== owner) {
    throw new ConstraintError("uniqueLogin", `The login ${JSON.stringify(login)} is taken.`);
  }
}

export async function insertUser(db: Db, user: Omit<User, "id"> & { hash: string }): Promise<User> {
  const { login, email, hash, permissions, groups, disabled } = user;
  await checkLoginIsFree(db, login, NOBODY);
  const { id } = await db
    .insertInto("auth_users")
    .values({ login, fingerprint: fingerprintOf(login), email, hash, disabled: disabled ? 1 : 0 })
    .returning("id")
    .executeTakeFirstOrThrow();
  await userPermissions.change(db, id, [], permissions);
  await userGroups.change(db, id, [], groups);
  return { id, login, email, permissions: [...permissions], groups: [...groups], ...(disabled && { disabled }) };
}

export async function updateUser(db: Db, before: StoredUser, after: Omit<User, "id">): Promise<void> {
  const { login, email } = after;
  await checkLoginIsFree(db, login, before.id);
  await db
    .updateTable("auth_users")
    .set({
      login,
      fingerprint: fingerprintOf(login),
      email,
      disabled: after.disabled ? 1 : 0,
      version: before.version + 1,
    })
    .where("id", "=", before.id)
    .execute();
  await userPermissions.change(db, before.id, before.permissions, after.permissions);
  await userGroups.change(db, before.id, before.groups, after.groups);
}

export async function storeHash(db: Db, id: number, hash: string): Promise<void> {
  await db.updateTable("auth_users").set({ hash }).where("id", "=", id).execute();
}

export async function deleteUser(db: Db, id: number): Promise<void> {
  await voidCodesMadeBy(db, id);
  // SQLite cascades only on a connection that has asked it to.
  for (const table of ["auth_tokens", "auth_codes", "auth_members", "auth_user_permissions"] as const) {
    await db.deleteFrom(table).where("user_id", "=", id).execute();
  }
  await db.deleteFrom("auth_users").where("id", "=", id).execute();
}
