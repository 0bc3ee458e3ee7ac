import { type Context, werrorWith } from "../index.ts";
import { challengeFor, type Guard, makeGuard, requirePermissions, tokenOf } from "./guard.ts";
import type { Settings } from "./options.ts";
import { hashPassword } from "./passwords.ts";
import { ADMIN, type Principal, type User } from "./principal.ts";
import { Semaphore } from "./semaphore.ts";
import { adminExists } from "./store/effective-permissions.ts";
import type { ConstraintError } from "./store/errors.ts";
import { Store } from "./store/store.ts";
import type { Db } from "./store/tables.ts";

/** At the usual cost, the last of these waits for some tens of seconds. */
const WAITING_PER_SLOT = 100;

const STATUSES: Record<ConstraintError["constraint"], number> = { uniqueLogin: 409, noGroupCycle: 409, knownId: 422 };

/** This serves `createUser` too, so that an app's own resource that calls it answers as our routes do. */
function refuse({ constraint, message }: ConstraintError): never {
  return werrorWith(STATUSES[constraint], message);
}

/** What the routes have in common. */
export class Service {
  readonly settings: Settings;
  readonly store: Store;
  /** Every use of scrypt runs under this. Never wait for it inside a write, which would hold all other writes up. */
  readonly hashing: Semaphore;

  constructor(settings: Settings) {
    this.settings = settings;
    this.store = new Store(settings.db, refuse);
    this.hashing = new Semaphore(settings.hashConcurrency);
  }

  require(...needs: unknown[]): Guard {
    return makeGuard(this.store, needs) as Guard<Principal>;
  }

  /** Runs a request's hashing when a slot is free, or refuses it at once if the queue is full. */
  hashFor<T>(ctx: Context, task: () => Promise<T>): Promise<T> {
    if (this.hashing.waiting < WAITING_PER_SLOT * this.settings.hashConcurrency) return this.hashing.run(task);
    ctx.response.headers.set("retry-after", "5");
    return werrorWith(503, "Too many passwords are waiting to be checked. Try again shortly.");
  }

  hashOf(ctx: Context, password: string): Promise<string> {
    return this.hashFor(ctx, () => hashPassword(password, this.settings.scryptCost));
  }

  /** Asks the guard's question again inside a write, since the answer may have changed while the request waited. */
  async confirm(db: Db, ctx: Context, permissions: readonly string[] = []): Promise<User> {
    const caller = await this.store.findBearer(db, tokenOf(ctx) ?? "");
    if (caller === undefined) {
      ctx.response.headers.set("www-authenticate", challengeFor(ctx));
      werrorWith(401, "The token has ended.");
    }
    requirePermissions(ctx, caller, permissions);
    return caller;
  }

  /** A change to users or groups, by a caller who holds the permission at that very moment. */
  administer<T>(ctx: Context, permission: string, change: (db: Db, caller: User) => Promise<T>): Promise<T> {
    return this.store.write(async (db) => {
      const caller = await this.confirm(db, ctx, [permission]);
      const result = await change(db, caller);
      // Only an admin can change an admin. Looking at the outcome covers every way: user, membership, group and parent.
      if (caller.permissions.includes(ADMIN) && !(await adminExists(db))) {
        werrorWith(409, "That would leave no admin. Make another user an admin first.");
      }
      return result;
    });
  }
}
