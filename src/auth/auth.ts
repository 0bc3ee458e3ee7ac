import { type Actions, actionsOf } from "./actions.ts";
import type { Guard, Needs, PrincipalFor } from "./guard.ts";
import { type AuthOptions, readOptions } from "./options.ts";
import type { User } from "./principal.ts";
import { codeRoutes } from "./routes/codes.ts";
import { groupRoutes } from "./routes/groups.ts";
import { keyRoutes } from "./routes/keys.ts";
import { sessionRoutes } from "./routes/sessions.ts";
import { tokenRoutes } from "./routes/tokens.ts";
import type { AuthRoutes } from "./routes/types.ts";
import { userRoutes } from "./routes/users.ts";
import { parseOrThrow } from "./schema.ts";
import { Service } from "./service.ts";
import { SetUpUser } from "./shapes.ts";
import { purgeExpired } from "./store/tables.ts";
import { findAccount, hasUsers, insertUser } from "./store/users.ts";

/** What `createUser` takes. */
export interface NewUser {
  login: string;
  password: string;
  email?: string | null;
  permissions?: readonly string[];
  /** The ids of groups to join. */
  groups?: readonly number[];
  /** Creates a user who cannot sign in yet. */
  disabled?: boolean;
}

/** What `createAuth` returns. Its members can be destructured. */
export interface Auth extends Actions {
  /** The JSON routes. Mount them under a prefix, as in `createApp({ "/auth": auth.routes })`. */
  readonly routes: AuthRoutes;
  /**
   * A guard that admits only a signed-in user who has all of these permissions.
   *
   * @example resource({ isAuthorized: auth.require("notes-write"), … })
   */
  require<const Names extends readonly string[]>(...permissions: Names): Guard<PrincipalFor<Names>>;
  require<const Names extends readonly string[]>(permissions: Names): Guard<PrincipalFor<Names>>;
  /**
   * A guard with a rule for each method: a permission, a list of them, `[]` for any signed-in user, or `false` for
   * anyone. HEAD follows GET. A method that is not named follows `otherwise`, and without that is 403. As a
   * parent's guard it applies GET's rule.
   *
   * @example auth.require({ GET: "notes-read", otherwise: ["notes-read", "notes-write"] })
   */
  require<const ByMethod extends Needs>(needs: ByMethod): Guard<PrincipalFor<ByMethod[keyof ByMethod]>>;
  /** Creates a user with any permissions, for set-up code. It rejects if the login is taken. */
  createUser(user: NewUser): Promise<User>;
  /** Creates a user only if there is none yet, and otherwise returns `undefined`. Several processes may call it at once. */
  createFirstUser(user: NewUser): Promise<User | undefined>;
  /**
   * The user who has this login, compared as at sign-in, or this id. A disabled user is not found. It checks no permission.
   *
   * @example const invited = await auth.findUser("ann");
   */
  findUser(loginOrId: string | number): Promise<Pick<User, "id" | "login" | "email"> | undefined>;
  /** Creates or upgrades the tables, and rejects if they are from a newer release. The first use does this anyway. */
  migrate(): Promise<void>;
  /** Deletes expired tokens, codes and throttle counts now. Writes do so by themselves every ten minutes. */
  purge(): Promise<void>;
}

/**
 * Users, groups, permissions, bearer tokens, API keys and cookie sessions, kept in your database. It connects at the first use.
 *
 * @example
 * const auth = createAuth({ db });
 * const report = resource({ isAuthorized: auth.require("reports"), contentTypesProvided: { "text/plain": "Fine." } });
 * const app = createApp({ "/auth": auth.routes, "/report": report });
 */
export function createAuth<Database>(options: AuthOptions<Database>): Auth {
  const service = new Service(readOptions(options));
  const { store } = service;

  async function prepare(user: NewUser, where: string): Promise<Parameters<typeof insertUser>[1]> {
    const { password, ...fields } = parseOrThrow(SetUpUser, user, where);
    return { ...fields, hash: await service.hashOf(undefined, password) };
  }

  function announce<Created extends User | undefined>(user: Created): Created {
    if (user !== undefined) service.emit(undefined, "signUp", { user });
    return user;
  }

  return {
    ...actionsOf(service),
    routes: {
      ...tokenRoutes(service),
      ...sessionRoutes(service),
      ...keyRoutes(service),
      ...codeRoutes(service),
      ...userRoutes(service),
      ...groupRoutes(service),
    } as AuthRoutes,
    require: (...needs: unknown[]) => service.require(...needs) as never,
    async createUser(user) {
      const fields = await prepare(user, "createUser");
      return announce(await store.write((db) => insertUser(db, fields)));
    },
    async createFirstUser(user) {
      if (await store.read(hasUsers)) return undefined;
      const fields = await prepare(user, "createFirstUser");
      return announce(await store.write(async (db) => ((await hasUsers(db)) ? undefined : insertUser(db, fields))));
    },
    async findUser(who) {
      if (typeof who !== "string" && typeof who !== "number") throw new TypeError("findUser: Give a login or an id.");
      // PostgreSQL would refuse a number that does not fit the column.
      if (typeof who === "number" && (who | 0) !== who) return undefined;
      const found = await store.read((db) => findAccount(db, typeof who === "string" ? { login: who } : { id: who }));
      return found && { id: found.id, login: found.login, email: found.email };
    },
    migrate: () => store.open(),
    purge: () => store.write(purgeExpired),
  };
}
