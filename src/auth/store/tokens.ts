import type { Insertable, SelectQueryBuilder } from "kysely";
import { newId } from "../secrets.ts";
import { EVERY_PURPOSE, voidCodes } from "./codes.ts";
import type { Db, Tables, TokenKind } from "./tables.ts";

export async function insertToken(db: Db, token: Omit<Insertable<Tables["auth_tokens"]>, "id">): Promise<void> {
  await db
    .insertInto("auth_tokens")
    .values({ ...token, id: newId() })
    .execute();
}

/** It never shortens one. */
export async function extendToken(db: Db, digest: string, expires: number): Promise<void> {
  await db
    .updateTable("auth_tokens")
    .set({ expires })
    .where("digest", "=", digest)
    .where("expires", "<", expires)
    .execute();
}

export async function endToken(db: Db, digest: string): Promise<void> {
  await db.deleteFrom("auth_tokens").where("digest", "=", digest).execute();
}

/** Ends all of a user's tokens, but for the one with this digest. */
export async function endTokens(db: Db, user: number, kept = ""): Promise<void> {
  await db.deleteFrom("auth_tokens").where("user_id", "=", user).where("digest", "!=", kept).execute();
}

/** After a new password, whoever had the old one must be left with no way in: no other token, and no code. */
export async function endOtherAccess(db: Db, user: number, kept?: string): Promise<void> {
  await endTokens(db, user, kept);
  await voidCodes(db, user, EVERY_PURPOSE);
}

/** A user's tokens that still work. `lifetimes` has each kind's absolute lifetime, in milliseconds. */
export function liveTokens(
  db: Db,
  user: number,
  lifetimes: Readonly<Record<TokenKind, number>>,
): SelectQueryBuilder<Tables, "auth_tokens", object> {
  const now = Date.now();
  return db
    .selectFrom("auth_tokens")
    .where("user_id", "=", user)
    .where("expires", ">", now)
    .where((eb) =>
      eb.or(
        (["token", "cookie"] as const).map((kind) =>
          eb("kind", "=", kind).and("created", ">", Math.max(now - lifetimes[kind], -1)),
        ),
      ),
    );
}
