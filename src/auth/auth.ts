import type { Routes } from "../index.ts";
import { type Guard, makeGuard, type Needs, type PrincipalFor } from "./guard.ts";
import { type AuthOptions, readOptions } from "./options.ts";
import { hashPassword } from "./passwords.ts";
import type { User } from "./principal.ts";
import { codeRoutes } from "./routes/codes.ts";
import { groupRoutes } from "./routes/groups.ts";
import { tokenRoutes } from "./routes/tokens.ts";
import { userRoutes } from "./routes/users.ts";
import { parseOrThrow } from "./schema.ts";
import { Service } from "./service.ts";
import { SetUpUser } from "./shapes.ts";
import { purgeExpired } from "./store/tables.ts";
import { hasUsers, insertUser } from "./store/users.ts";

/** What `createUser` takes. */
export interface NewUser {
  login: string;
  password: string;
  email?: string | null;
  permissions?: readonly string[];
  /** The ids of groups to join. */
  groups?: readonly number[];
}

/** What `createAuth` gives. Each member works without `this`. */
export interface Auth {
  /** The ready resources. Mount them under a prefix, as in `createApp({ "/auth": auth.routes })`. */
  readonly routes: Routes;
  /**
   * A guard that asks every method for a valid token with all of these permissions.
   *
   * @example resource({ isAuthorized: auth.require("notes-write"), … })
   */
  require<const Names extends readonly string[]>(...permissions: Names): Guard<PrincipalFor<Names>>;
  require<const Names extends readonly string[]>(permissions: Names): Guard<PrincipalFor<Names>>;
  /**
   * A guard with a need for each method: a permission, a list of them, `[]` for any valid token, or `false` to admit
   * anyone. HEAD follows GET. A method that is not named follows `otherwise`, and without that is 403.
   *
   * @example auth.require({ GET: "notes-read", otherwise: ["notes-read", "notes-write"] })
   */
  require<const ByMethod extends Needs>(needs: ByMethod): Guard<PrincipalFor<ByMethod[keyof ByMethod]>>;
  /** Creates a user with any permissions, for set-up code. It rejects if the login is taken. */
  createUser(user: NewUser): Promise<User>;
  /** As `createUser` if there is no user yet, and otherwise gives `undefined`. Of processes that race, one creates. */
  createFirstUser(user: NewUser): Promise<User | undefined>;
  /** Creates or upgrades the tables, and rejects if they are from a newer release. The first use does this anyway. */
  migrate(): Promise<void>;
  /** Deletes expired tokens, codes and throttle counts now. Writes do so by themselves every ten minutes. */
  purge(): Promise<void>;
}

/**
 * Users, groups, permissions and bearer tokens, kept in your database. Nothing touches it before the first use.
 *
 * @example
 * const auth = createAuth({ db });
 * const report = resource({ isAuthorized: auth.require("reports"), contentTypesProvided: { "text/plain": "Fine." } });
 * const app = createApp({ "/auth": auth.routes, "/report": report });
 */
export function createAuth<Database>(options: AuthOptions<Database>): Auth {
  const service = new Service(readOptions(options));
  const { store, hashing, settings } = service;

  async function prepare(user: NewUser, where: string): Promise<Parameters<typeof insertUser>[1]> {
    const { password, ...fields } = parseOrThrow(SetUpUser, user, where);
    return { ...fields, hash: await hashing.run(() => hashPassword(password, settings.scryptCost)) };
  }

  return {
    routes: { ...tokenRoutes(service), ...codeRoutes(service), ...userRoutes(service), ...groupRoutes(service) },
    require: (...needs: unknown[]) => makeGuard(store, needs) as never,
    async createUser(user) {
      const fields = await prepare(user, "createUser");
      return store.write((db) => insertUser(db, fields));
    },
    async createFirstUser(user) {
      if (await hasUsers(await store.open())) return undefined;
      const fields = await prepare(user, "createFirstUser");
      return store.write(async (db) => ((await hasUsers(db)) ? undefined : insertUser(db, fields)));
    },
    migrate: async () => void (await store.open()),
    purge: () => store.write(purgeExpired),
  };
}
