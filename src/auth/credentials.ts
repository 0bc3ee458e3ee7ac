// How a client proves who it is. The result is reached in the same write that counts it, so however many requests
// race, in however many processes, no more of them learn an answer than the throttle allows.
import type { Context } from "../index.ts";
import { hashPassword, isPassword, strengthened } from "./passwords.ts";
import { fingerprintOf } from "./secrets.ts";
import type { Service } from "./service.ts";
import { countGuess, findCode, type Purpose, restoreGuesses } from "./store/codes.ts";
import type { Db } from "./store/tables.ts";
import { type Account, findAccount, NOBODY, storeHash, type UserRef } from "./store/users.ts";
import { Throttle } from "./throttle.ts";

/** An id and a login count apart even for one user, or the throttle would tell which login goes with which id. */
export function nameOf(userRef: UserRef): string {
  return userRef.login === undefined ? `#${userRef.id}` : fingerprintOf(userRef.login);
}

async function recordSuccess(db: Db, throttle: Throttle, account: Account): Promise<void> {
  await throttle.trust(db, account.fingerprint);
  await restoreGuesses(db, account.id);
}

/** Gives `undefined` for a wrong password. For the right one it stores any `replacement`, and runs `onSuccess`. */
export async function verifyPassword<T>(
  service: Service,
  ctx: Context,
  claim: UserRef & { password: string; replacement?: string },
  onSuccess: (db: Db, user: number) => Promise<T>,
): Promise<T | undefined> {
  const { store, settings } = service;
  const { password, replacement } = claim;
  const throttle = new Throttle(ctx, settings, "password", nameOf(claim));
  const reader = await store.open();

  async function hashIfRight(stored: string | undefined): Promise<string | undefined> {
    const cost = settings.scryptCost;
    if (!(await isPassword(password, stored, cost)) || stored === undefined) return undefined;
    return replacement === undefined ? strengthened(password, stored, cost) : hashPassword(replacement, cost);
  }

  // The first two looks at the throttle only save work: a place in the queue, and then a hash.
  await throttle.admit(reader);
  return service.hashFor(ctx, async () => {
    await throttle.admit(reader);
    const stored = (await findAccount(reader, claim))?.hash;
    const hash = await hashIfRight(stored);
    return store.write(async (db) => {
      const count = await throttle.admit(db);
      const account = await findAccount(db, claim);
      // A password that was replaced while it was being checked is a wrong one.
      if (hash === undefined || account === undefined || ![stored, hash].includes(account.hash)) {
        await count();
        return undefined;
      }
      if (account.hash !== hash) await storeHash(db, account.id, hash);
      await recordSuccess(db, throttle, account);
      return onSuccess(db, account.id);
    });
  });
}

/** Gives `undefined` for a code that does not work. `onSuccess` gets the digest of one that does, and may spend it. */
export async function verifyCode<T>(
  { store, settings }: Service,
  ctx: Context,
  claim: UserRef & { code: string; purposes: readonly Purpose[] },
  onSuccess: (db: Db, user: number, digest: string) => Promise<T>,
): Promise<T | undefined> {
  const throttle = new Throttle(ctx, settings, "code", nameOf(claim));
  await throttle.admit(await store.open());
  return store.write(async (db) => {
    const count = await throttle.admit(db);
    const account = await findAccount(db, claim);
    const user = account?.id ?? NOBODY;
    const code = await findCode(db, user, claim.purposes, claim.code);
    if (account === undefined || code === undefined) {
      await count();
      await countGuess(db, user, claim.purposes);
      return undefined;
    }
    // A code that did work once is no guess, so a double click costs the user none of their other codes.
    if (!code.works) return undefined;
    await recordSuccess(db, throttle, account);
    return onSuccess(db, account.id, code.digest);
  });
}
