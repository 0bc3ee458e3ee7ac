import { digestOf, newToken } from "../secrets.ts";
import { EVERY_PURPOSE, voidCodes } from "./codes.ts";
import type { Db } from "./tables.ts";

export async function issueToken(db: Db, user: number, expires: number): Promise<string> {
  const token = newToken();
  await db
    .insertInto("auth_tokens")
    .values({ digest: digestOf(token), user_id: user, expires })
    .execute();
  return token;
}

/** It never shortens one. */
export async function extendToken(db: Db, token: string, expires: number): Promise<void> {
  const update = db.updateTable("auth_tokens").set({ expires });
  await update.where("digest", "=", digestOf(token)).where("expires", "<", expires).execute();
}

export async function endToken(db: Db, token: string): Promise<void> {
  await db.deleteFrom("auth_tokens").where("digest", "=", digestOf(token)).execute();
}

/** After a new password, whoever had the old one must be left with no way in: no other token, and no code. */
export async function endOtherAccess(db: Db, user: number, keptToken = ""): Promise<void> {
  await db.deleteFrom("auth_tokens").where("user_id", "=", user).where("digest", "!=", digestOf(keptToken)).execute();
  await voidCodes(db, user, EVERY_PURPOSE);
}
