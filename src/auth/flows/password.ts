// What takes the user's own password, since a stolen token must not be enough to do it.
import type { Context } from "../../index.ts";
import type { Caller } from "../callers.ts";
import { verifyPassword } from "../credentials.ts";
import type { User } from "../principal.ts";
import { refuseFor } from "../problems.ts";
import { boolean, object, optional, type Schema } from "../schema.ts";
import type { Service } from "../service.ts";
import { ClaimedSecret, password } from "../shapes.ts";
import type { Db } from "../store/tables.ts";
import { endOtherAccess } from "../store/tokens.ts";

export const NOT_CURRENT = "The current password is wrong.";

export interface PasswordChange {
  current: string;
  password: string;
  keepKeys: boolean;
}

export function passwordChangeSchema({ settings }: Service): Schema<PasswordChange> {
  return object(
    { current: ClaimedSecret, password: password(settings.minPasswordLength), keepKeys: optional(boolean, false) },
    { title: "PasswordChange" },
  );
}

/** `work` runs in the write that accepts the password. */
export async function withOwnPassword<T>(
  service: Service,
  ctx: Context,
  user: User,
  passwords: { password: string; replacement?: string },
  work: (db: Db, caller: Caller) => Promise<T>,
): Promise<T> {
  const verdict = await verifyPassword(service, ctx, { id: user.id, login: user.login, ...passwords }, async (db) =>
    work(db, await service.callers.confirmOwner(db, ctx)),
  );
  if (verdict.isRight) return verdict.result;
  service.emit(ctx, "passwordCheckFailed", { user });
  // Not 401, which would tell the client that its token is no good.
  return refuseFor("current", 403, NOT_CURRENT);
}

export async function changePassword(service: Service, ctx: Context, change: PasswordChange): Promise<void> {
  const { current, password, keepKeys } = change;
  const { user } = await service.store.readApart((db) => service.callers.confirmOwner(db, ctx));
  await service.checkPassword(password, user);
  await withOwnPassword(service, ctx, user, { password: current, replacement: password }, (db, { digest }) =>
    endOtherAccess(db, user.id, { digest, keys: keepKeys }),
  );
  service.emit(ctx, "passwordChanged", { user });
}
