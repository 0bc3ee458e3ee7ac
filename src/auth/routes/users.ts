import { type Context, created, type Routes, resource, updated } from "../../index.ts";
import type { Caller } from "../callers.ts";
import { REGISTERS, signUp, signupSchema } from "../flows/signup.ts";
import type { User } from "../principal.ts";
import { checkNotOwn, checkReach, checkUserGrants, OUT_OF_REACH } from "../reach.ts";
import { boolean, nullable, object, optional } from "../schema.ts";
import type { Service } from "../service.ts";
import { Email, grants, Id, Ids, Login, Paging, Permissions, password } from "../shapes.ts";
import { voidCodes, voidCodesMadeBy } from "../store/codes.ts";
import { changingPermissions } from "../store/delegated-codes.ts";
import { effectivePermissionsOf } from "../store/effective-permissions.ts";
import { pageOf } from "../store/pages.ts";
import type { Db } from "../store/tables.ts";
import { endOtherAccess } from "../store/tokens.ts";
import { deleteUser, readUsers, type StoredUser, storeHash, updateUser } from "../store/users.ts";
import { BUSY, ById, readable, THROTTLED, versioned, writable } from "./common.ts";
import { changed, etagOf, pageSchema, reread, UserView } from "./records.ts";

type Fields = Omit<User, "id">;
type UserContext = Context & { params: { id: number }; principal: User; entity: StoredUser | undefined };

const REFUSALS = { 403: OUT_OF_REACH, 409: "The login is taken, or no admin would be left.", ...BUSY };

async function reach(db: Db, ctx: UserContext, caller: Caller): Promise<StoredUser> {
  const user = await reread(db, ctx, readUsers);
  checkNotOwn(caller, [user.id]);
  checkReach(caller.user, await effectivePermissionsOf(db, { users: [user.id] }));
  return user;
}

async function change(
  service: Service,
  ctx: UserContext,
  input: Partial<Fields> & { password?: string },
): Promise<StoredUser> {
  const { password, ...changes } = input;
  const { id } = ctx.params;
  if (password !== undefined) await service.checkPassword(password, { ...changed(ctx.entity as Fields, changes), id });
  const hash = password === undefined ? undefined : await service.hashOf(ctx, password);

  const { before, user } = await service.administer(ctx, "auth-update", async (db, caller) => {
    const before = await reach(db, ctx, caller);
    const after = changed<Fields>(before, changes);
    await checkUserGrants(db, caller.user, after);
    await changingPermissions(db, [id], () => updateUser(db, before, after));
    // What was sent to the old address must stop working with it.
    if (after.email !== before.email) await voidCodes(db, id, ["signin", "restore"]);
    if (hash !== undefined) {
      await storeHash(db, id, hash);
      await endOtherAccess(db, id, { digest: caller.digest });
    }
    if (after.disabled && !before.disabled) {
      await endOtherAccess(db, id);
      await voidCodesMadeBy(db, id);
    }
    return { before, user: (await readUsers(db, [id]))[0] as StoredUser };
  });

  const subjects = { user, actor: ctx.principal };
  service.emit(ctx, "userUpdated", subjects);
  if (hash !== undefined) service.emit(ctx, "passwordChanged", subjects);
  if (user.disabled !== before.disabled) service.emit(ctx, user.disabled ? "userDisabled" : "userEnabled", subjects);
  return user;
}

async function remove(service: Service, ctx: UserContext): Promise<void> {
  await service.administer(ctx, "auth-delete", async (db, caller) => deleteUser(db, (await reach(db, ctx, caller)).id));
  service.emit(ctx, "userDeleted", { user: ctx.entity, actor: ctx.principal });
}

export function userRoutes(service: Service): Routes {
  const { store, settings } = service;
  const Password = password(settings.minPasswordLength);

  const signup = resource({
    ...writable,
    isAuthorized: service.require({ POST: !settings.openSignup && REGISTERS }),
    POST: {
      cacheControl: "no-store",
      docs: {
        operationId: "signup",
        summary: "Create a user",
        responses: { ...REFUSALS, 409: "The login is taken.", ...(settings.openSignup && THROTTLED) },
      },
      input: signupSchema(service),
      output: object({ user: Id }, { title: "NewUser" }),
      success: [201],
      async handle(ctx) {
        const { id } = await signUp(service, ctx, ctx.input);
        return created(`${ctx.request.contextPath}/user/${id}`, { user: id });
      },
    },
  });

  const users = resource({
    ...readable,
    isAuthorized: service.require("auth-info"),
    GET: {
      docs: { operationId: "listUsers", summary: "List users" },
      query: Paging,
      output: pageSchema(UserView, "UserPage"),
      handle: (ctx) => store.read((db) => pageOf(db, "auth_users", ctx.query, readUsers)),
    },
  });

  // `id` is let through, and ignored, so that what GET gave can be sent back. A PUT keeps the others if it omits them.
  const extras = { id: optional(Id), password: optional(Password), disabled: optional(boolean) };
  const user = resource({
    ...versioned,
    params: ById,
    output: UserView,
    isAuthorized: service.require({ GET: "auth-info", DELETE: "auth-delete", otherwise: "auth-update" }),
    resourceExists: async (ctx) => (await store.read((db) => readUsers(db, [ctx.params.id])))[0],
    generateETag: (ctx) => etagOf(ctx.entity),
    GET: { docs: { operationId: "getUser", summary: "Read a user" }, handle: (ctx) => ctx.entity },
    PUT: {
      docs: { operationId: "replaceUser", summary: "Replace a user", responses: REFUSALS },
      input: object(
        { login: Login, email: nullable(Email), ...grants, ...extras },
        { title: "UserReplacement", strict: true },
      ),
      success: [200, 204],
      handle: async (ctx) => updated(await change(service, ctx, ctx.input)),
    },
    PATCH: {
      docs: { operationId: "updateUser", summary: "Change part of a user", responses: REFUSALS },
      input: object(
        {
          login: optional(Login),
          email: optional(nullable(Email)),
          permissions: optional(Permissions),
          groups: optional(Ids),
          ...extras,
        },
        { title: "UserChanges", strict: true },
      ),
      success: [200, 204],
      handle: async (ctx) => updated(await change(service, ctx, ctx.input)),
    },
    DELETE: {
      docs: {
        operationId: "deleteUser",
        summary: "Delete a user, with their tokens, codes and memberships",
        responses: { 403: OUT_OF_REACH, 409: "No admin would be left." },
      },
      success: [204],
      handle: (ctx) => remove(service, ctx),
    },
  });

  return { "/signup": signup, "/users": users, "/user/:id": user };
}
