// What the routes do, for an app's own pages. They take the page's `ctx`, so the throttles see the real client.
import type { Context } from "../index.ts";
import { nextOf, refuseOtherOrigins, setCookie, withNext } from "./browser.ts";
import { changePassword, passwordChangeSchema } from "./flows/password.ts";
import { requestCode, restore } from "./flows/restore.ts";
import { endSession, listSessions, type Session, signIn, signOut, signOutEverywhere } from "./flows/sessions.ts";
import { signUp, signupSchema } from "./flows/signup.ts";
import type { User } from "./principal.ts";
import { type Refusal, refusalOf, refuseField } from "./problems.ts";
import { object, parseOrThrow, type Schema } from "./schema.ts";
import type { Service } from "./service.ts";
import { ClaimedLogin, ClaimedSecret, Paging, password, SessionId } from "./shapes.ts";

type Result<Success = unknown> = Promise<({ readonly ok: true } & Success) | Refusal>;

/** For your own pages. Those that change something refuse a request from another origin, and return a refusal as a value. */
export interface Actions {
  /**
   * Checks a password, or a sent or an emergency code, and starts a new cookie session. It needs the `session` option.
   * `next` is where to redirect: the request's `?next=` if that is a path on this site, and otherwise `/`.
   *
   * @example
   * const result = await auth.signIn(ctx, ctx.input);
   * return result.ok ? result.next : invalid(result.message);
   */
  signIn(
    ctx: Context,
    credentials: { login: string; password: string } | { login: string; code: string },
  ): Result<{ readonly user: Pick<User, "id" | "login" | "email">; readonly next: string }>;
  /** Ends the request's session, if it has one. With `all`, it ends every session and token of the signed-in user. */
  signOut(ctx: Context, options?: { all?: boolean }): Result;
  /** Creates a user, and does not sign them in. It needs `openSignup`, or a signed-in user with `auth-register`. */
  signUp(
    ctx: Context,
    user: {
      login: string;
      password: string;
      email: string;
      permissions?: readonly string[];
      groups?: readonly number[];
    },
  ): Result<{ readonly user: User }>;
  /** Sends a code for `restore` to `sendCode`. The result is the same whether or not the login exists. */
  requestRestore(ctx: Context, user: { login: string }): Result;
  /** Sets a new password with that code, and ends all of the user's sessions. It does not sign them in. */
  restore(ctx: Context, input: { login: string; code: string; password: string }): Result;
  /** Sets the signed-in user's password. It ends their other sessions and tokens, and without `keepKeys` their keys. */
  changePassword(ctx: Context, input: { current: string; password: string; keepKeys?: boolean }): Result;
  /** One page of the signed-in user's sessions and tokens, the newest first. With no user, the request ends in 401. */
  listSessions(ctx: Context, paging?: { page?: number; size?: number }): Promise<{ items: Session[]; pages: number }>;
  /** Ends one of the signed-in user's sessions or tokens, by the `id` that `listSessions` gave. */
  endSession(ctx: Context, id: string): Result;
  /** Adds the request's `?next=` to a path, for a link or a redirect on the way to signing in. */
  withNext(ctx: Context, path: string): string;
}

const WithPassword = object({ login: ClaimedLogin, password: ClaimedSecret });
const WithCode = object({ login: ClaimedLogin, code: ClaimedSecret });
const WithLogin = object({ login: ClaimedLogin });
const WithId = object({ id: SessionId });

/** A field that does not fit is the user's mistake. Input that is no object at all is the programmer's. */
function parse<T>(schema: Schema<T>, input: unknown, name: string): T {
  return schema.read(input, [], (message, [field], rule) => {
    if (field === undefined) throw new TypeError(`auth.${name}: Give an object as the second argument.`);
    refuseField(String(field), rule ? `The ${field} ${rule}.` : `Check the ${field}. ${message}`);
  });
}

function checkContext(ctx: Context, name: string): void {
  if (typeof ctx?.request?.method !== "string") throw new TypeError(`auth.${name}: Give ctx as the first argument.`);
}

export function actionsOf(service: Service): Actions {
  const { session, minPasswordLength } = service.settings;
  const Signup = signupSchema(service);
  const PasswordChange = passwordChangeSchema(service);
  const Restoration = object({ login: ClaimedLogin, code: ClaimedSecret, password: password(minPasswordLength) });

  async function act<Success>(name: string, ctx: Context, work: () => Promise<Success>): Result<Success> {
    checkContext(ctx, name);
    try {
      refuseOtherOrigins(ctx, session);
      return { ok: true, ...(await work()) };
    } catch (error) {
      return refusalOf(error);
    }
  }

  return {
    signIn: (ctx, credentials) =>
      act("signIn", ctx, async () => {
        if (session === undefined) {
          throw new TypeError(
            'auth.signIn: Turn on sessions, as in createAuth({ db, session: { signInPage: "/sign-in" } }).',
          );
        }
        const given: { password?: unknown; code?: unknown } = credentials ?? {};
        const claim =
          given.password === undefined && given.code !== undefined
            ? parse(WithCode, credentials, "signIn")
            : parse(WithPassword, credentials, "signIn");
        const { token, user } = await signIn(service, ctx, claim, "cookie");
        setCookie(ctx, session, token);
        return { user, next: nextOf(ctx) };
      }),
    signOut: (ctx, options) => act("signOut", ctx, () => (options?.all ? signOutEverywhere : signOut)(service, ctx)),
    signUp: (ctx, user) =>
      act("signUp", ctx, async () => ({ user: await signUp(service, ctx, parse(Signup, user, "signUp")) })),
    requestRestore: (ctx, user) =>
      act("requestRestore", ctx, () => requestCode(service, ctx, parse(WithLogin, user, "requestRestore"), "restore")),
    restore: (ctx, input) =>
      act("restore", ctx, () => {
        const { login, ...secrets } = parse(Restoration, input, "restore");
        return restore(service, ctx, { login }, secrets);
      }),
    changePassword: (ctx, input) =>
      act("changePassword", ctx, () => changePassword(service, ctx, parse(PasswordChange, input, "changePassword"))),
    async listSessions(ctx, paging = {}) {
      checkContext(ctx, "listSessions");
      return listSessions(service, ctx, parseOrThrow(Paging, paging, "auth.listSessions"));
    },
    endSession: (ctx, id) =>
      act("endSession", ctx, () => endSession(service, ctx, parse(WithId, { id }, "endSession").id)),
    withNext(ctx, path) {
      checkContext(ctx, "withNext");
      return withNext(ctx, path);
    },
  };
}
