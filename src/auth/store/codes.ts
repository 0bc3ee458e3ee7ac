import { digestOfCode, newCode } from "../secrets.ts";
import type { Db } from "./tables.ts";

export const EVERY_PURPOSE = ["signin", "restore", "emergency"] as const;
export type Purpose = (typeof EVERY_PURPOSE)[number];

const GUESSES = 5;

/** 60 bits outlast a sent code's minutes, even against a stolen database. An emergency code has 120, for its year. */
const LENGTHS: Record<Purpose, number> = { signin: 12, restore: 12, emergency: 24 };

/** A dead code is remembered for an hour, so that trying it again is not taken for a guess. */
function dead(): { guesses: number; expires: number } {
  return { guesses: 0, expires: Date.now() + 3_600_000 };
}

export async function voidCodes(db: Db, user: number, purposes: readonly Purpose[]): Promise<void> {
  const codes = db.updateTable("auth_codes").set(dead()).where("user_id", "=", user);
  await codes.where("purpose", "in", purposes).where("guesses", ">", 0).execute();
}

/** Ends the emergency codes that one user has made: for these users, or else for anyone. */
export async function voidCodesMadeBy(db: Db, maker: number, users?: readonly number[]): Promise<void> {
  const codes = db.updateTable("auth_codes").set(dead()).where("maker_id", "=", maker).where("guesses", ">", 0);
  const emergency = codes.where("purpose", "=", "emergency");
  await (users === undefined ? emergency : emergency.where("user_id", "in", users)).execute();
}

export async function spendCode(db: Db, digest: string): Promise<void> {
  await db.updateTable("auth_codes").set(dead()).where("digest", "=", digest).execute();
}

/** Makes codes in place of the user's earlier ones. For an unknown user it does the same work, and stores nothing. */
export async function issueCodes(
  db: Db,
  user: number,
  { purpose, count, expires, maker = user }: { purpose: Purpose; count: number; expires: number; maker?: number },
): Promise<string[]> {
  await voidCodes(db, user, [purpose]);
  const codes = Array.from({ length: count }, () => newCode(LENGTHS[purpose]));
  for (const code of codes) {
    const row = db
      .selectFrom("auth_users")
      .where("id", "=", user)
      .select((eb) => [
        "id",
        eb.val(digestOfCode(user, code)).as("digest"),
        eb.val(purpose).as("purpose"),
        eb.lit(GUESSES).as("guesses"),
        eb.lit(expires).as("expires"),
        eb.lit(maker).as("maker_id"),
      ]);
    const insert = db
      .insertInto("auth_codes")
      .columns(["user_id", "digest", "purpose", "guesses", "expires", "maker_id"]);
    await insert.expression(row).execute();
  }
  return codes;
}

/** The code, if the user was ever given it for one of these purposes. */
export async function findCode(
  db: Db,
  user: number,
  purposes: readonly Purpose[],
  code: string,
): Promise<{ digest: string; works: boolean } | undefined> {
  const digest = digestOfCode(user, code);
  const codes = db.selectFrom("auth_codes").select(["guesses", "expires"]).where("purpose", "in", purposes);
  const row = await codes.where("digest", "=", digest).executeTakeFirst();
  return row && { digest, works: row.guesses > 0 && Number(row.expires) > Date.now() };
}

export async function countGuess(db: Db, user: number, purposes: readonly Purpose[]): Promise<void> {
  const codes = db.updateTable("auth_codes").set((eb) => ({ guesses: eb("guesses", "-", 1) }));
  await codes.where("user_id", "=", user).where("purpose", "in", purposes).where("guesses", ">", 0).execute();
}

/** When the user signs in, so that a year's slips of the finger do not add up against the emergency codes. */
export async function restoreGuesses(db: Db, user: number): Promise<void> {
  const codes = db.updateTable("auth_codes").set({ guesses: GUESSES }).where("user_id", "=", user);
  await codes.where("purpose", "=", "emergency").where("guesses", ">", 0).execute();
}
