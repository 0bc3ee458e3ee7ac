// API keys. They are rows of `auth_tokens`, so a guard finds one with its one query, and they expire as tokens do.
import { digestOfToken, newKey } from "../secrets.ts";
import type { Page } from "./pages.ts";
import { type Db, sorted } from "./tables.ts";
import { insertToken, pageOfTokens } from "./tokens.ts";

/** The last time that a Date can hold, for a key with no end. */
const NEVER = 8.64e15;

export interface KeyDraft {
  name: string;
  permissions: readonly string[];
  /** In seconds. */
  expire: number | undefined;
}

export interface Key {
  id: string;
  name: string;
  permissions: readonly string[];
  created: Date;
  expires: Date | null;
  lastUsed: Date | null;
}

export async function insertKey(db: Db, user: number, draft: KeyDraft): Promise<{ id: string; key: string }> {
  const key = newKey();
  const created = Date.now();
  const id = await insertToken(db, {
    digest: digestOfToken("key", key),
    user_id: user,
    kind: "key",
    created,
    expires: draft.expire === undefined ? NEVER : created + draft.expire * 1000,
    key_name: draft.name,
    key_permissions: JSON.stringify(sorted(draft.permissions)),
  });
  return { id, key };
}

export async function pageOfKeys(db: Db, user: number, paging: { page: number; size: number }): Promise<Page<Key>> {
  const own = db.selectFrom("auth_tokens").where("user_id", "=", user).where("kind", "=", "key");
  const { items, pages } = await pageOfTokens(own.where("expires", ">", Date.now()), paging);
  const keys = items.map((row) => ({
    id: row.id,
    name: row.key_name as string,
    permissions: JSON.parse(row.key_permissions as string),
    created: new Date(Number(row.created)),
    expires: Number(row.expires) === NEVER ? null : new Date(Number(row.expires)),
    lastUsed: row.key_used === null ? null : new Date(Number(row.key_used)),
  }));
  return { items: keys, pages };
}

export async function recordUse(db: Db, digest: string): Promise<void> {
  await db.updateTable("auth_tokens").set({ key_used: Date.now() }).where("digest", "=", digest).execute();
}

/** Gives whether the user had that key. */
export async function endKey(db: Db, user: number, id: string): Promise<boolean> {
  const own = db.deleteFrom("auth_tokens").where("user_id", "=", user).where("kind", "=", "key");
  return (await own.where("id", "=", id).where("expires", ">", Date.now()).returning("id").execute()).length > 0;
}
