import { networkOf } from "../base/addresses.ts";
import { isError } from "../base/errors.ts";
import { uncounted } from "../base/inside.ts";
import type { Context } from "../index.ts";
import { type Caller, Callers } from "./callers.ts";
import { type AuthEvent, eventOf, type Subjects } from "./events.ts";
import { type Guard, makeGuard } from "./guard.ts";
import { HashQueue } from "./hash-queue.ts";
import type { PasswordOwner, Settings } from "./options.ts";
import { hashPassword } from "./passwords.ts";
import { ADMIN, type Principal } from "./principal.ts";
import { refuse, refuseField, refuseFor, unavailable } from "./problems.ts";
import { adminExists } from "./store/effective-permissions.ts";
import { BusyError, type ConstraintError } from "./store/errors.ts";
import { Store } from "./store/store.ts";
import type { Db } from "./store/tables.ts";

/** This serves `createUser` too, so that an app's own resource that calls it answers as our routes do. */
function refuseStoreError(error: ConstraintError | BusyError): never {
  if (error instanceof BusyError) unavailable("The database is busy. Try again in a few seconds.", error);
  if (error.constraint === "uniqueLogin") refuseFor("login", 409, error.message);
  return refuse(error.constraint === "knownId" ? 422 : 409, error.message);
}

/** What the routes and the actions have in common. */
export class Service {
  readonly settings: Settings;
  readonly store: Store;
  readonly callers: Callers;
  readonly #hashing: HashQueue;

  constructor(settings: Settings) {
    this.settings = settings;
    this.store = new Store(settings.db, refuseStoreError);
    this.callers = new Callers(this.store, settings);
    this.#hashing = new HashQueue(settings.hashConcurrency);
  }

  require(...needs: unknown[]): Guard {
    return makeGuard(this.callers, this.settings.session, needs) as Guard<Principal>;
  }

  /** A guard for what a user does to their own account, which an API key may not. */
  requireOwner(): Guard {
    return makeGuard(this.callers, this.settings.session, [], { admitsKeys: false }) as Guard<Principal>;
  }

  /** Every use of scrypt runs under this. Never wait for it inside a write, which would hold all other writes up. */
  hashFor<T>(ctx: Context | undefined, task: () => Promise<T>): Promise<T> {
    if (ctx === undefined) return this.#hashing.run(undefined, task);
    const { remoteAddress, signal } = ctx.request;
    return uncounted(ctx, this.#hashing.run({ address: networkOf(remoteAddress), signal }, task));
  }

  hashOf(ctx: Context | undefined, password: string): Promise<string> {
    return this.hashFor(ctx, () => hashPassword(password, this.settings.scryptCost));
  }

  /** Halts with 422 if the app's `checkPassword` refuses a new password. */
  async checkPassword(password: string, { id, login, email }: PasswordOwner): Promise<void> {
    const answer = await this.settings.checkPassword?.(password, { ...(id !== undefined && { id }), login, email });
    if (answer === undefined || answer === null || answer === true) return;
    if (answer === false || typeof answer === "string") refuseField("password", answer || "Choose another password.");
    throw new TypeError("checkPassword: Return true or nothing to accept the password, or else a message or false.");
  }

  /** Tells `onEvent`, which is neither awaited nor able to fail the request. Call it after the write has committed. */
  emit(ctx: Context | undefined, type: AuthEvent["type"], subjects: Subjects = {}): void {
    const { onEvent } = this.settings;
    if (onEvent === undefined) return;
    (async () => onEvent(eventOf(ctx, type, subjects)))().catch((error: unknown) => {
      console.error(`pointsman/auth: onEvent failed for ${type}.`, isError(error) ? error.stack : error);
    });
  }

  /** A change to users or groups, by a caller who holds the permission at that very moment. */
  administer<T>(ctx: Context, permission: string, change: (db: Db, caller: Caller) => Promise<T>): Promise<T> {
    return this.store.write(async (db) => {
      const caller = await this.callers.confirm(db, ctx, [permission]);
      const result = await change(db, caller);
      // Only an admin can change an admin. Looking at the outcome covers every way: user, membership, group and parent.
      if (caller.user.permissions.includes(ADMIN) && !(await adminExists(db))) {
        refuse(409, "That would leave no admin. Make another user an admin first.");
      }
      return result;
    });
  }
}
