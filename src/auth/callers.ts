// Who has sent a request, by its bearer token, its API key or its session cookie.
import { insideOf } from "../base/inside.ts";
import { within } from "../base/timers.ts";
import { traitsOf } from "../http/methods.ts";
import type { Context } from "../index.ts";
import { cookieOf, refuseOtherOrigins } from "./browser.ts";
import type { Settings } from "./options.ts";
import { missingPermissions, type User } from "./principal.ts";
import { refuse } from "./problems.ts";
import { bearerKindOf, digestOfToken, newToken } from "./secrets.ts";
import { type Bearer, findBearer } from "./store/bearers.ts";
import { recordUse } from "./store/keys.ts";
import type { Store } from "./store/store.ts";
import type { Db, SessionKind, TokenKind } from "./store/tables.ts";
import { extendToken, insertToken } from "./store/tokens.ts";

/** What a request has sent, whether or not it is valid. */
export interface Credential {
  readonly kind: TokenKind;
  readonly digest: string;
}

export interface Caller extends Credential, Bearer {}

const CHALLENGE = 'Bearer realm="api"';
const CREDENTIALS = /^(?:Bearer +)?([\w.~+/-]+=*)$/i;
/** What RFC 6750 §3 lets `scope` hold. */
const SCOPE = /^[!#-[\]-~]+$/;

/** In milliseconds. The use of a session or a key is recorded no more often than this, so that most pages cost no write. */
const RENEW_EVERY = 60_000;
/** A page does not wait longer than this for that write. */
const RENEW_WAIT = 250;
const LONGEST_USER_AGENT = 300;

/** The request's token, with or without its scheme (RFC 6750 §2.1). One that is malformed is "", which nobody has. */
function tokenOf(ctx: Context): string | undefined {
  const header = ctx.request.headers.get("authorization") ?? "";
  return CREDENTIALS.exec(header)?.[1] ?? (/^Bearer /i.test(header) ? "" : undefined);
}

/** A request that tried no token is told of no error (RFC 6750 §3.1). */
export function challengeFor(ctx: Context): string {
  return tokenOf(ctx) === undefined ? CHALLENGE : `${CHALLENGE}, error="invalid_token"`;
}

export function named(permissions: readonly string[]): string {
  return `the permission${permissions.length > 1 ? "s" : ""} ${permissions.map((name) => `"${name}"`).join(", ")}`;
}

/** Halts with 403 unless the caller holds all of these. */
export function requirePermissions({ user, kind }: Caller, permissions: readonly string[]): void {
  const missing = missingPermissions(user, permissions);
  if (missing.length === 0) return;
  if (kind === "cookie") refuse(403, `Your account lacks ${named(missing)}.`);
  const scope = permissions.every((name) => SCOPE.test(name)) ? `, scope="${permissions.join(" ")}"` : "";
  const challenge = `${CHALLENGE}, error="insufficient_scope"${scope}`;
  refuse(403, `The token lacks ${named(missing)}.`, { "www-authenticate": challenge });
}

export const NOT_BY_KEY = "An API key cannot manage its own account.";

export function refuseKey({ kind }: Credential): void {
  if (kind === "key") refuse(403, `${NOT_BY_KEY} Sign in to do that.`);
}

export class Callers {
  readonly #store: Store;
  readonly #settings: Settings;
  /** Each kind's absolute lifetime, in milliseconds. */
  readonly lifetimes: Readonly<Record<TokenKind, number>>;
  /**
   * What was found for each write request. `updated` asks GET's guard again inside the app's transaction, which may
   * hold the only connection.
   */
  readonly #found = new WeakMap<object, Caller | undefined>();
  /** The digests whose use is being recorded. */
  readonly #recording = new Set<string>();

  constructor(store: Store, settings: Settings) {
    this.#store = store;
    this.#settings = settings;
    const { absoluteTokenLifetime = Infinity, session } = settings;
    this.lifetimes = {
      key: Infinity,
      token: absoluteTokenLifetime * 1000,
      cookie: (session?.absoluteLifetime ?? 0) * 1000,
    };
  }

  /** A token comes first, even a bad one. Another scheme, such as a proxy's Basic, leaves the cookie to count. */
  credentialOf(ctx: Context): Credential | undefined {
    const token = tokenOf(ctx);
    if (token === undefined) return this.cookieOf(ctx);
    const kind = bearerKindOf(token);
    return { kind, digest: digestOfToken(kind, token) };
  }

  cookieOf(ctx: Context): Credential | undefined {
    const { session } = this.#settings;
    const token = session && cookieOf(ctx, session);
    return token === undefined ? undefined : { kind: "cookie", digest: digestOfToken("cookie", token) };
  }

  /** The caller, if it is signed in. It halts with 403 for a write that another origin sends with the cookie. */
  async identify(ctx: Context): Promise<Caller | undefined> {
    const credential = this.credentialOf(ctx);
    if (credential === undefined) return undefined;
    if (this.#found.has(ctx.request)) return this.#found.get(ctx.request);
    const caller = await this.#store.read((db) => this.find(db, credential));
    const isWrite = !traitsOf(ctx.request.method).safe;
    if (caller?.kind === "cookie") {
      if (isWrite) refuseOtherOrigins(ctx, this.#settings.session);
      // A tab that is left open on a watch must not keep its session alive.
      if (!insideOf(ctx)?.isRepeat) await this.#renew(caller);
    }
    if (caller?.key !== undefined && Date.now() - caller.key.used >= RENEW_EVERY) {
      await this.#record(caller, (db) => recordUse(db, caller.digest));
    }
    if (isWrite) this.#found.set(ctx.request, caller);
    return caller;
  }

  async find(db: Db, credential: Credential | undefined): Promise<Caller | undefined> {
    if (credential === undefined) return undefined;
    const { kind, digest } = credential;
    const bearer = await findBearer(db, this.#store.dialect, digest);
    if (bearer === undefined || this.endOf(kind, bearer) <= Date.now()) return undefined;
    return { kind, digest, user: bearer.user, created: bearer.created, expires: bearer.expires, key: bearer.key };
  }

  /** Halts with 401 unless the caller is signed in. A write asks this, since the guard's answer may be out of date. */
  async confirm(db: Db, ctx: Context, permissions: readonly string[] = []): Promise<Caller> {
    const caller = await this.find(db, this.credentialOf(ctx));
    if (caller === undefined) refuse(401, "You are not signed in.", { "www-authenticate": challengeFor(ctx) });
    requirePermissions(caller, permissions);
    return caller;
  }

  /** The same for what a user does to their own account. It halts with 403 for an API key. */
  async confirmOwner(db: Db, ctx: Context): Promise<Caller> {
    const caller = await this.confirm(db, ctx);
    refuseKey(caller);
    return caller;
  }

  /** When a token ends. The absolute lifetime is applied at each use, so a shorter setting reaches existing tokens. */
  endOf(kind: TokenKind, { created, expires }: Pick<Bearer, "created" | "expires">): number {
    return Math.min(expires, created + this.lifetimes[kind]);
  }

  /** Makes a token. `expire` is the number of seconds that the client has asked for. */
  async issue(db: Db, ctx: Context, user: Pick<User, "id">, kind: SessionKind, expire?: number): Promise<string> {
    const token = newToken();
    const created = Date.now();
    await insertToken(db, {
      digest: digestOfToken(kind, token),
      user_id: user.id,
      kind,
      created,
      expires: this.#expiryFor(kind, created, expire),
      address: ctx.request.remoteAddress ?? null,
      user_agent:
        ctx.request.headers
          .get("user-agent")
          ?.replace(/\p{Cc}/gu, " ")
          .slice(0, LONGEST_USER_AGENT) ?? null,
    });
    return token;
  }

  extend(db: Db, { kind, digest, created }: Caller, expire?: number): Promise<void> {
    return extendToken(db, digest, this.#expiryFor(kind, created, expire));
  }

  /** A cookie has no say in how long it lasts. */
  #expiryFor(kind: TokenKind, created: number, expire = this.#settings.tokenLifetime): number {
    const { session, maxTokenLifetime } = this.#settings;
    const seconds = kind === "cookie" && session ? session.idleLifetime : Math.min(expire, maxTokenLifetime);
    return this.endOf(kind, { created, expires: Date.now() + seconds * 1000 });
  }

  /** Starts a session's idle time again. */
  async #renew(caller: Caller): Promise<void> {
    const { digest, created, expires } = caller;
    const renewed = this.#expiryFor("cookie", created);
    const step = Math.min(RENEW_EVERY, ((this.#settings.session?.idleLifetime ?? 0) * 1000) / 10);
    const isLast = renewed === created + this.lifetimes.cookie;
    if (renewed - expires >= (isLast ? 1 : step)) await this.#record(caller, (db) => extendToken(db, digest, renewed));
  }

  /** If the write fails, the request is still served and the next one tries again. */
  async #record({ digest }: Caller, write: (db: Db) => Promise<void>): Promise<void> {
    if (this.#recording.has(digest)) return;
    this.#recording.add(digest);
    const done = (): boolean => this.#recording.delete(digest);
    await within(RENEW_WAIT, this.#store.write(write).then(done, done));
  }
}
