// How a client proves who it is. The result is reached in the same write that counts it, so however many requests
// race, in however many processes, no more of them learn an answer than the throttle allows.
import type { Context } from "../index.ts";
import { hashPassword, isPassword, strengthened } from "./passwords.ts";
import { fingerprintOf } from "./secrets.ts";
import type { Service } from "./service.ts";
import { countGuess, findCode, type Purpose, restoreGuesses } from "./store/codes.ts";
import type { Db } from "./store/tables.ts";
import { type Account, findAccount, findAnyAccount, NOBODY, storeHash, type UserRef } from "./store/users.ts";
import { Throttle } from "./throttle.ts";

/** The account is there after a failure too, if there is one, for the audit log. */
export type Verdict<T> = { isRight: true; account: Account; result: T } | { isRight: false; account?: Account };

/** An id and a login count apart even for one user, or the throttle would tell which login goes with which id. */
export function nameOf(userRef: UserRef): string {
  return userRef.login === undefined ? `#${userRef.id}` : fingerprintOf(userRef.login);
}

async function recordSuccess(db: Db, throttle: Throttle, account: Account): Promise<void> {
  await throttle.trust(db, account.fingerprint);
  await restoreGuesses(db, account.id);
}

/** For the right password, it stores any `replacement` and runs `onSuccess`, in one write. */
export async function verifyPassword<T>(
  service: Service,
  ctx: Context,
  claim: UserRef & { password: string; replacement?: string },
  onSuccess: (db: Db, account: Account) => Promise<T>,
): Promise<Verdict<T>> {
  const { store, settings } = service;
  const { password, replacement } = claim;
  const throttle = new Throttle(service, ctx, "password", nameOf(claim));

  async function hashIfRight(stored: string | undefined): Promise<string | undefined> {
    const cost = settings.scryptCost;
    if (!(await isPassword(password, stored, cost)) || stored === undefined) return undefined;
    return replacement === undefined ? strengthened(password, stored, cost) : hashPassword(replacement, cost);
  }

  // The first two looks at the throttle only save work: a place in the queue, and then a hash.
  await throttle.check();
  return service.hashFor(ctx, async () => {
    await throttle.check();
    const stored = (await store.readApart((db) => findAccount(db, claim)))?.hash;
    const hash = await hashIfRight(stored);
    return throttle.write(async (db, count): Promise<Verdict<T>> => {
      const account = await findAnyAccount(db, claim);
      // A password that was replaced while it was being checked is a wrong one.
      if (hash === undefined || account === undefined || account.disabled || ![stored, hash].includes(account.hash)) {
        await count();
        return { isRight: false, account };
      }
      if (account.hash !== hash) await storeHash(db, account.id, hash);
      await recordSuccess(db, throttle, account);
      return { isRight: true, account, result: await onSuccess(db, account) };
    });
  });
}

/** `onSuccess` gets the digest of a code that works, and may spend it. */
export async function verifyCode<T>(
  service: Service,
  ctx: Context,
  claim: UserRef & { code: string; purposes: readonly Purpose[] },
  onSuccess: (db: Db, account: Account, digest: string) => Promise<T>,
): Promise<Verdict<T>> {
  const throttle = new Throttle(service, ctx, "code", nameOf(claim));
  await throttle.check();
  return throttle.write(async (db, count): Promise<Verdict<T>> => {
    const account = await findAnyAccount(db, claim);
    const user = account === undefined || account.disabled ? NOBODY : account.id;
    const code = await findCode(db, user, claim.purposes, claim.code);
    if (account === undefined || account.disabled || code === undefined) {
      await count();
      await countGuess(db, user, claim.purposes);
      return { isRight: false, account };
    }
    // A code that did work once is no guess, so a double click costs the user none of their other codes.
    if (!code.works) return { isRight: false, account };
    await recordSuccess(db, throttle, account);
    return { isRight: true, account, result: await onSuccess(db, account, code.digest) };
  });
}
