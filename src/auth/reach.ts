// The rule that no one reaches above what they hold.
import { type Caller, named, refuseKey } from "./callers.ts";
import { missingPermissions, type User } from "./principal.ts";
import { refuse } from "./problems.ts";
import { effectivePermissionsOf } from "./store/effective-permissions.ts";
import type { Db } from "./store/tables.ts";

export const OUT_OF_REACH = "Nobody may grant a permission that they lack, or change a user or group that has one.";

/** Halts with 403 unless the caller holds all that they are granting. */
export function checkGrant(caller: User, granted: readonly string[]): void {
  const [missing] = missingPermissions(caller, granted);
  if (missing !== undefined) refuse(403, `That would grant ${named([missing])}, which you lack.`);
}

export async function checkUserGrants(db: Db, caller: User, { permissions, groups }: Omit<User, "id">): Promise<void> {
  checkGrant(caller, [...permissions, ...(await effectivePermissionsOf(db, { groups }))]);
}

/** Halts with 403 unless the caller holds all that is held by those whom they are changing. It does not say what. */
export function checkReach(caller: User, held: readonly string[]): void {
  if (missingPermissions(caller, held).length > 0) refuse(403, "That user or group has a permission that you lack.");
}

/** Halts with 403 if an API key would change its own user, who is among these. */
export function checkNotOwn(caller: Caller, users: readonly number[]): void {
  if (users.includes(caller.user.id)) refuseKey(caller);
}
