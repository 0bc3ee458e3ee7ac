import type { ColumnType, Generated, Kysely } from "kysely";

export type Dialect = "sqlite" | "postgres";

/** Milliseconds since 1970. PostgreSQL's driver gives a bigint as text. */
type Time = ColumnType<number | string, number, number>;

/** What signing in gives: a token for `Authorization`, or the session cookie. */
export type SessionKind = "token" | "cookie";
export type TokenKind = SessionKind | "key";

/** Only numbers, strings and null are ever bound: a boolean or a Buffer makes libsql abort the process. */
export interface Tables {
  auth_migrations: { version: number };
  auth_users: {
    id: Generated<number>;
    login: string;
    fingerprint: string;
    email: string | null;
    hash: string;
    version: Generated<number>;
    /** 0 or 1. */
    disabled: Generated<number>;
  };
  auth_groups: { id: Generated<number>; name: string; parent_id: number | null; version: Generated<number> };
  auth_members: { user_id: number; group_id: number };
  auth_user_permissions: { user_id: number; permission: string };
  auth_group_permissions: { group_id: number; permission: string };
  auth_tokens: {
    digest: string;
    user_id: number;
    expires: Time;
    /** What the list of sessions or of keys calls it. It is no secret. */
    id: string;
    kind: TokenKind;
    created: Time;
    address: string | null;
    user_agent: string | null;
    key_name: string | null;
    /** A JSON array. */
    key_permissions: string | null;
    key_used: Time | null;
  };
  auth_codes: {
    digest: string;
    user_id: number;
    purpose: string;
    /** How many wrong guesses are left. At 0 the code no longer works, but is still known. */
    guesses: number;
    expires: Time;
    /** Who has been shown the code. It is 0 where format 1 did not record that. */
    maker_id: number;
  };
  auth_throttles: { bucket: string; expires: Time };
}

export type Db = Kysely<Tables>;

export async function purgeExpired(db: Db): Promise<void> {
  for (const table of ["auth_tokens", "auth_codes", "auth_throttles"] as const) {
    await db.deleteFrom(table).where("expires", "<=", Date.now()).execute();
  }
}

/** Cuts a list to lengths that a statement can bind. An empty list gives no batch, since `in ()` is not SQL. */
export function batchesOf<T>(items: readonly T[]): T[][] {
  return Array.from({ length: Math.ceil(items.length / 1000) }, (_, at) => items.slice(at * 1000, (at + 1) * 1000));
}

export function without<T>(items: readonly T[], others: readonly T[]): T[] {
  const unwanted = new Set(others);
  return items.filter((item) => !unwanted.has(item));
}

/** Sorted here, since databases differ on the order of text. */
export function sorted<T extends string | number>(items: Iterable<T>): T[] {
  return [...new Set(items)].sort((a, b) => (a < b ? -1 : 1));
}
