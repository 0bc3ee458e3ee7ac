// Having a code sent, and setting a forgotten password with it.
import type { Context } from "../../index.ts";
import { nameOf, verifyCode } from "../credentials.ts";
import type { CodeMessage } from "../options.ts";
import { refuse, refuseFor } from "../problems.ts";
import type { Service } from "../service.ts";
import { issueCodes } from "../store/codes.ts";
import type { Db } from "../store/tables.ts";
import { endOtherAccess } from "../store/tokens.ts";
import { type Account, findAccount, NOBODY, storeHash, type UserRef } from "../store/users.ts";
import { Throttle } from "../throttle.ts";
import { WRONG_CODE } from "./sessions.ts";

export const NO_SENDER = "This server sends no codes, since createAuth was given no sendCode.";

/** It runs after the response, whose time or status would otherwise tell who has an account. */
async function deliver(sendCode: (message: CodeMessage) => unknown, message: CodeMessage): Promise<void> {
  try {
    await sendCode(message);
  } catch (error) {
    // A mailer's error may quote the message, or carry the whole of it in a property.
    const reason = error instanceof Error ? error.stack : typeof error === "string" && error;
    const safe = String(reason || "It threw no Error.").replace(new RegExp(message.code, "gi"), "[code]");
    console.error(`pointsman/auth: sendCode failed for user ${message.user.id}. ${safe}`);
  }
}

export async function requestCode(
  service: Service,
  ctx: Context,
  userRef: UserRef,
  purpose: CodeMessage["purpose"],
): Promise<void> {
  const { settings } = service;
  const sendCode = settings.sendCode ?? refuse(501, NO_SENDER);
  const throttle = new Throttle(service, ctx, "sending", nameOf(userRef));
  await throttle.check();
  const message = await throttle.write(async (db, count) => {
    await count();
    const account = await findAccount(db, userRef);
    const expires = Date.now() + settings.codeLifetime * 1000;
    const [code = ""] = await issueCodes(db, account?.id ?? NOBODY, { purpose, count: 1, expires });
    const user = account && { id: account.id, login: account.login, email: account.email };
    return user && { user, code, purpose, expires: new Date(expires) };
  });
  service.emit(ctx, "codeRequested", { user: message?.user });
  if (message !== undefined) setImmediate(deliver, sendCode, message);
}

/** Halts with 401 for a code that does not work. A password that is refused leaves the code for another try. */
export async function restore(
  service: Service,
  ctx: Context,
  userRef: UserRef,
  { code, password }: { code: string; password: string },
): Promise<void> {
  async function tryCode(onSuccess: (db: Db, account: Account) => Promise<void>): Promise<Account> {
    const verdict = await verifyCode(service, ctx, { ...userRef, code, purposes: ["restore"] }, onSuccess);
    if (verdict.isRight) return verdict.account;
    service.emit(ctx, "restoreFailed", { user: verdict.account });
    // It says nothing of the login, so a form may show it beside the code.
    return refuseFor("code", 401, WRONG_CODE);
  }

  // The code is tried twice: first so that a stranger gets no hashing done, and then in the write that spends it.
  await service.checkPassword(password, await tryCode(async () => undefined));
  const hash = await service.hashOf(ctx, password);
  const user = await tryCode(async (db, { id }) => {
    await storeHash(db, id, hash);
    await endOtherAccess(db, id);
  });
  service.emit(ctx, "passwordRestored", { user });
}
