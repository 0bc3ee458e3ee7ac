// Signing in and out. The routes and the actions both come here, so they cannot differ in their rules.
import type { Context } from "../../index.ts";
import { setCookie } from "../browser.ts";
import { refuseKey } from "../callers.ts";
import { verifyCode, verifyPassword } from "../credentials.ts";
import type { User } from "../principal.ts";
import { refuse } from "../problems.ts";
import type { Service } from "../service.ts";
import { spendCode } from "../store/codes.ts";
import type { Page } from "../store/pages.ts";
import type { Db, SessionKind } from "../store/tables.ts";
import { endToken, endTokens, liveTokens, pageOfTokens } from "../store/tokens.ts";
import type { Account } from "../store/users.ts";

export const WRONG_PASSWORD = "The login or the password is wrong.";
export const WRONG_CODE = "The code is wrong, has been used, or has expired.";
export const NO_SESSION = "You have no such session. It may have ended already.";

/** One place where a user is signed in: a browser with the session cookie, or a client with a bearer token. */
export interface Session {
  /** It names the session in order to end it, and is no use for signing in. */
  readonly id: string;
  readonly kind: "cookie" | "token";
  /** Whether this request was made with it. */
  readonly current: boolean;
  readonly created: Date;
  /** When it ends, unless it is used or extended before then. */
  readonly expires: Date;
  /** The client's address when it signed in. */
  readonly address: string | null;
  /** The `User-Agent` that the client sent when it signed in. */
  readonly userAgent: string | null;
}

export type Claim = { login: string } & ({ password: string } | { code: string });

/** Halts with 401 for a wrong password or code. `expire` is the number of seconds that the client has asked for. */
export async function signIn(
  service: Service,
  ctx: Context,
  claim: Claim,
  kind: SessionKind,
  expire?: number,
): Promise<{ token: string; user: Pick<User, "id" | "login" | "email"> }> {
  const { callers } = service;
  const { login } = claim;

  async function issue(db: Db, account: Account): Promise<string> {
    // The browser is about to forget its old cookie, so nobody who has a copy should be left with a working one.
    const replaced = kind === "cookie" ? callers.cookieOf(ctx) : undefined;
    if (replaced !== undefined) await endToken(db, replaced.digest);
    return callers.issue(db, ctx, account, kind, expire);
  }
  async function spendAndIssue(db: Db, account: Account, digest: string): Promise<string> {
    await spendCode(db, digest);
    return issue(db, account);
  }

  const verdict = await ("password" in claim
    ? verifyPassword(service, ctx, { login, password: claim.password }, issue)
    : verifyCode(service, ctx, { login, code: claim.code, purposes: ["signin", "emergency"] }, spendAndIssue));
  service.emit(ctx, verdict.isRight ? "signIn" : "signInFailed", { user: verdict.account });
  if (!verdict.isRight) refuse(401, "password" in claim ? WRONG_PASSWORD : WRONG_CODE);
  const { account, result } = verdict;
  return { token: result, user: { id: account.id, login: account.login, email: account.email } };
}

function dropCookie({ callers, settings }: Service, ctx: Context): void {
  if (settings.session && callers.credentialOf(ctx)?.kind === "cookie") setCookie(ctx, settings.session);
}

/** A client that is not signed in has what it asked for already. */
export async function signOut(service: Service, ctx: Context): Promise<void> {
  const { store, callers } = service;
  const caller = await callers.identify(ctx);
  if (caller !== undefined) {
    refuseKey(caller);
    await store.write((db) => endToken(db, caller.digest));
    service.emit(ctx, "signOut", { user: caller.user });
  }
  dropCookie(service, ctx);
}

export async function signOutEverywhere(service: Service, ctx: Context): Promise<void> {
  const user = await service.store.write(async (db) => {
    const caller = await service.callers.confirmOwner(db, ctx);
    await endTokens(db, caller.user.id, { keys: true });
    return caller.user;
  });
  service.emit(ctx, "signOutAll", { user });
  dropCookie(service, ctx);
}

/** Halts with 404 unless it is one of the caller's own. */
export async function endSession(service: Service, ctx: Context, id: string): Promise<void> {
  const { store, callers } = service;
  const { user, isCurrent } = await store.write(async (db) => {
    const { user, digest } = await callers.confirmOwner(db, ctx);
    const tokens = liveTokens(db, user.id, callers.lifetimes);
    const found = (await tokens.select("digest").where("id", "=", id).executeTakeFirst()) ?? refuse(404, NO_SESSION);
    await endToken(db, found.digest);
    return { user, isCurrent: found.digest === digest };
  });
  service.emit(ctx, "sessionEnded", { user });
  if (isCurrent) dropCookie(service, ctx);
}

/** One page of the caller's sessions, the newest first. */
export function listSessions(
  { store, callers }: Service,
  ctx: Context,
  paging: { page: number; size: number },
): Promise<Page<Session>> {
  return store.read(async (db) => {
    const caller = await callers.confirmOwner(db, ctx);
    const { items: rows, pages } = await pageOfTokens(liveTokens(db, caller.user.id, callers.lifetimes), paging);
    const items = rows.map((row) => {
      const created = Number(row.created);
      return {
        id: row.id,
        kind: row.kind as SessionKind,
        current: row.digest === caller.digest,
        created: new Date(created),
        expires: new Date(callers.endOf(row.kind, { created, expires: Number(row.expires) })),
        address: row.address,
        userAgent: row.user_agent,
      };
    });
    return { items, pages };
  });
}
