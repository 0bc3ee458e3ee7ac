// Whoever makes emergency codes for another user can sign in as that user. The rule that allowed it must go on holding.
import { missingPermissions } from "../principal.ts";
import { voidCodesMadeBy } from "./codes.ts";
import { permissionsByUser } from "./effective-permissions.ts";
import { batchesOf, type Db, sorted } from "./tables.ts";
import { NOBODY } from "./users.ts";

export const MAKES_CODES = "auth-single-codes";

interface Delegation {
  user: number;
  maker: number;
}

/** The working codes that these users have made for others, or that others have made for them. */
async function delegationsOf(db: Db, users: readonly number[]): Promise<Delegation[]> {
  const found: Delegation[][] = [];
  for (const batch of batchesOf(users)) {
    const query = db
      .selectFrom("auth_codes")
      .select(["user_id as user", "maker_id as maker"])
      .distinct()
      .where((eb) => eb("user_id", "in", batch).or("maker_id", "in", batch))
      .whereRef("user_id", "!=", "maker_id")
      .where("purpose", "=", "emergency")
      .where("guesses", ">", 0);
    found.push(await query.execute());
  }
  return found.flat();
}

/**
 * Runs a change that may alter the permissions of these users. Then it ends the codes that one user made for another,
 * if their user has gained a permission, or their maker would no longer be allowed to make them.
 */
export async function changingPermissions<T>(db: Db, users: readonly number[], change: () => Promise<T>): Promise<T> {
  const delegations = await delegationsOf(db, sorted(users));
  const involved = sorted(delegations.flatMap(({ user, maker }) => [user, maker]));
  const before = await permissionsByUser(db, involved);
  const result = await change();
  const after = await permissionsByUser(db, involved);

  function isUnsafe({ user, maker }: Delegation): boolean {
    const [had, has] = [new Set(before(user)), after(user)];
    if (has.some((permission) => !had.has(permission))) return true;
    return maker !== NOBODY && missingPermissions({ permissions: after(maker) }, [MAKES_CODES, ...has]).length > 0;
  }
  const ended = delegations.filter(isUnsafe);
  for (const maker of new Set(ended.map((each) => each.maker))) {
    const theirs = ended.filter((each) => each.maker === maker).map(({ user }) => user);
    for (const batch of batchesOf(theirs)) await voidCodesMadeBy(db, maker, batch);
  }
  return result;
}
