import { type Context, created, type Reply, type Routes, resource, updated, werrorWith } from "../../index.ts";
import { type Guard, tokenOf } from "../guard.ts";
import type { Principal, User } from "../principal.ts";
import { nullable, object, optional } from "../schema.ts";
import type { Service } from "../service.ts";
import { Email, grants, Id, Ids, Login, Permissions, password } from "../shapes.ts";
import { voidCodes } from "../store/codes.ts";
import { effectivePermissionsOf } from "../store/effective-permissions.ts";
import { pageOf } from "../store/pages.ts";
import type { Db } from "../store/tables.ts";
import { endOtherAccess } from "../store/tokens.ts";
import { deleteUser, insertUser, readUsers, type StoredUser, storeHash, updateUser } from "../store/users.ts";
import { Throttle } from "../throttle.ts";
import { action, BUSY, ById, base, JSON_TYPE, PATCH_TYPES, THROTTLED, tags } from "./common.ts";
import {
  changed,
  checkGrant,
  checkReach,
  etagOf,
  OUT_OF_REACH,
  Paging,
  pageSchema,
  reread,
  UserView,
} from "./records.ts";

type Fields = Omit<User, "id"> & { password: string };
type UserContext = Context & { params: { id: number }; entity: StoredUser | undefined };

const REFUSALS = { 403: OUT_OF_REACH, 409: "The login is taken, or no admin would be left.", ...BUSY };

async function checkGrants(db: Db, caller: User, { permissions, groups }: Omit<User, "id">): Promise<void> {
  checkGrant(caller, [...permissions, ...(await effectivePermissionsOf(db, { groups }))]);
}

async function register(service: Service, ctx: Context, { password, ...fields }: Fields): Promise<User> {
  const hash = await service.hashOf(ctx, password);
  return service.administer(ctx, "auth-register", async (db, caller) => {
    await checkGrants(db, caller, fields);
    return insertUser(db, { ...fields, hash });
  });
}

async function registerAnonymous(service: Service, ctx: Context, { password, ...fields }: Fields): Promise<User> {
  if (fields.permissions.length > 0 || fields.groups.length > 0) {
    werrorWith(403, 'To give a new user permissions or groups takes the permission "auth-register".');
  }
  const { store, settings } = service;
  const throttle = new Throttle(ctx, settings, "signup");
  await throttle.admit(await store.open());
  // In a write of its own, so that it counts even if the login is taken.
  await store.write(async (db) => (await throttle.admit(db))());
  const hash = await service.hashOf(ctx, password);
  return store.write((db) => insertUser(db, { ...fields, hash }));
}

async function reach(db: Db, ctx: UserContext, caller: User): Promise<StoredUser> {
  const user = await reread(db, ctx, readUsers);
  checkReach(caller, await effectivePermissionsOf(db, { users: [user.id] }));
  return user;
}

async function change(service: Service, ctx: UserContext, { password, ...changes }: Partial<Fields>): Promise<Reply> {
  const hash = password === undefined ? undefined : await service.hashOf(ctx, password);
  return service.administer(ctx, "auth-update", async (db, caller) => {
    const before = await reach(db, ctx, caller);
    const after = changed<Omit<User, "id">>(before, changes);
    await checkGrants(db, caller, after);
    await updateUser(db, before, after);
    // What was sent to the old address must stop working with it.
    if (after.email !== before.email) await voidCodes(db, before.id, ["signin", "restore"]);
    if (hash !== undefined) {
      await storeHash(db, before.id, hash);
      await endOtherAccess(db, before.id, tokenOf(ctx));
    }
    return updated((await readUsers(db, [before.id]))[0]);
  });
}

export function userRoutes(service: Service): Routes {
  const { store, settings } = service;
  const Password = password(settings.minPasswordLength);

  const signup = resource({
    ...action,
    docs: {
      tags,
      POST: {
        operationId: "signup",
        summary: "Create a user",
        success: [201],
        responses: { ...REFUSALS, 409: "The login is taken.", ...(settings.openSignup && THROTTLED) },
      },
    },
    isAuthorized: service.require({ POST: !settings.openSignup && "auth-register" }) as Guard<Principal | true>,
    input: object({ login: Login, password: Password, email: Email, ...grants }, { title: "Signup" }),
    output: object({ user: Id }, { title: "NewUser" }),
    contentTypesAccepted: {
      [JSON_TYPE]: async (ctx) => {
        const isRegistrar = ctx.principal !== true && ctx.principal.has("auth-register");
        const { id } = await (isRegistrar ? register : registerAnonymous)(service, ctx, ctx.input);
        return created(`${ctx.request.contextPath}/user/${id}`, { user: id });
      },
    },
  });

  const users = resource({
    ...base,
    docs: { tags, GET: { operationId: "listUsers", summary: "List users" } },
    query: Paging,
    isAuthorized: service.require("auth-info"),
    output: pageSchema(UserView, "UserPage"),
    contentTypesProvided: {
      [JSON_TYPE]: async (ctx) => pageOf(await store.open(), "auth_users", ctx.query, readUsers),
    },
  });

  // `id` is let through, and ignored, so that what GET gave can be sent back.
  const extras = { id: optional(Id), password: optional(Password) };
  const user = resource({
    ...base,
    docs: {
      tags,
      GET: { operationId: "getUser", summary: "Read a user" },
      PUT: { operationId: "replaceUser", summary: "Replace a user", success: [200, 204], responses: REFUSALS },
      PATCH: { operationId: "updateUser", summary: "Change part of a user", success: [200, 204], responses: REFUSALS },
      DELETE: {
        operationId: "deleteUser",
        summary: "Delete a user, with their tokens, codes and memberships",
        success: [204],
        responses: { 403: OUT_OF_REACH, 409: "No admin would be left." },
      },
    },
    params: ById,
    input: object(
      { login: Login, email: nullable(Email), ...grants, ...extras },
      { title: "UserReplacement", strict: true },
    ),
    patchInput: object(
      {
        login: optional(Login),
        email: optional(nullable(Email)),
        permissions: optional(Permissions),
        groups: optional(Ids),
        ...extras,
      },
      { title: "UserChanges", strict: true },
    ),
    output: UserView,
    allowedMethods: ["GET", "PUT", "PATCH", "DELETE"],
    isAuthorized: service.require({ GET: "auth-info", DELETE: "auth-delete", otherwise: "auth-update" }),
    resourceExists: async (ctx) => (await readUsers(await store.open(), [ctx.params.id]))[0],
    allowMissingPut: false,
    generateETag: (ctx) => etagOf(ctx.entity),
    contentTypesProvided: { [JSON_TYPE]: (ctx) => ctx.entity },
    contentTypesAccepted: { [JSON_TYPE]: (ctx) => change(service, ctx, ctx.input) },
    patchTypesAccepted: { [PATCH_TYPES]: (ctx) => change(service, ctx, ctx.input) },
    deleteResource: (ctx) =>
      service.administer(ctx, "auth-delete", async (db, caller) => deleteUser(db, (await reach(db, ctx, caller)).id)),
  });

  return { "/signup": signup, "/users": users, "/user/:id": user };
}
