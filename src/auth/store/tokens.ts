import type { Insertable, Selectable, SelectQueryBuilder } from "kysely";
import { newId } from "../secrets.ts";
import { EVERY_PURPOSE, voidCodes } from "./codes.ts";
import type { Page } from "./pages.ts";
import type { Db, Tables, TokenKind } from "./tables.ts";

type TokenQuery = SelectQueryBuilder<Tables, "auth_tokens", object>;

/** Gives its id. */
export async function insertToken(db: Db, token: Omit<Insertable<Tables["auth_tokens"]>, "id">): Promise<string> {
  const id = newId();
  await db
    .insertInto("auth_tokens")
    .values({ ...token, id })
    .execute();
  return id;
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

/** What outlasts the end of a user's tokens: the one with this digest, and perhaps their keys. */
interface Kept {
  digest?: string;
  keys?: boolean;
}

export async function endTokens(db: Db, user: number, { digest = "", keys = false }: Kept): Promise<void> {
  const tokens = db.deleteFrom("auth_tokens").where("user_id", "=", user).where("digest", "!=", digest);
  await (keys ? tokens.where("kind", "!=", "key") : tokens).execute();
}

/** After a new password, whoever had the old one must be left with no way in: no other token, no key and no code. */
export async function endOtherAccess(db: Db, user: number, kept: Kept = {}): Promise<void> {
  await endTokens(db, user, kept);
  await voidCodes(db, user, EVERY_PURPOSE);
}

/** A user's sessions and tokens that still work. `lifetimes` has each kind's absolute lifetime, in milliseconds. */
export function liveTokens(db: Db, user: number, lifetimes: Readonly<Record<TokenKind, number>>): TokenQuery {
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

/** The newest first. */
export async function pageOfTokens(
  tokens: TokenQuery,
  { page, size }: { page: number; size: number },
): Promise<Page<Selectable<Tables["auth_tokens"]>>> {
  const { count } = await tokens.select((eb) => eb.fn.countAll().as("count")).executeTakeFirstOrThrow();
  const pages = Math.ceil(Number(count) / size);
  if (page > pages) return { items: [], pages };
  const slice = tokens.selectAll().orderBy("created", "desc").orderBy("id").limit(size);
  return { items: await slice.offset((page - 1) * size).execute(), pages };
}
