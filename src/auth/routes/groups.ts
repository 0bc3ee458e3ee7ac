import { type Context, created, type Routes, resource, updated } from "../../index.ts";
import type { Caller } from "../callers.ts";
import type { User } from "../principal.ts";
import { checkGrant, checkNotOwn, checkReach, OUT_OF_REACH } from "../reach.ts";
import { nullable, object, optional } from "../schema.ts";
import type { Service } from "../service.ts";
import { Id, Ids, Name, Paging, Permissions } from "../shapes.ts";
import { changingPermissions } from "../store/delegated-codes.ts";
import { effectivePermissionsOf, usersUnder } from "../store/effective-permissions.ts";
import {
  childrenOf,
  deleteGroup,
  type Group,
  insertGroup,
  parentsOf,
  readGroups,
  type StoredGroup,
  updateGroup,
} from "../store/groups.ts";
import { pageOf } from "../store/pages.ts";
import { type Db, without } from "../store/tables.ts";
import { ById, Identifier, versioned, writable } from "./common.ts";
import { changed, etagOf, PermissionList, pageSchema, reread } from "./records.ts";

type GroupContext = Context & { params: { id: number }; principal: User; entity: StoredGroup | undefined };

const REFUSALS = { 403: OUT_OF_REACH, 409: "The group would be its own ancestor, or no admin would be left." };

const shown = { name: Name, users: Ids, permissions: PermissionList, parent: nullable(Id) };

// `id` is let through, and ignored, so that an item of the list can be sent back.
const GroupDraft = object(
  {
    name: Name,
    users: optional(Ids, []),
    permissions: optional(Permissions, []),
    parent: optional(nullable(Id), null),
    id: optional(Id),
  },
  { title: "GroupDraft", strict: true },
);

const GroupChanges = object(
  {
    name: optional(Name),
    users: optional(Ids),
    permissions: optional(Permissions),
    parent: optional(nullable(Id)),
    id: optional(Id),
  },
  { title: "GroupChanges", strict: true },
);

/** To add or remove a member changes that user too, so the caller must hold all that they hold. */
async function checkDraft(db: Db, caller: Caller, draft: Group, members: readonly number[]): Promise<void> {
  const users = [...without(draft.users, members), ...without(members, draft.users)];
  checkNotOwn(caller, users);
  checkGrant(caller.user, [...draft.permissions, ...(await effectivePermissionsOf(db, { groups: parentsOf(draft) }))]);
  checkReach(caller.user, await effectivePermissionsOf(db, { users }));
}

async function create(service: Service, ctx: Context & { principal: User }, draft: Group): Promise<number> {
  const id = await service.administer(ctx, "auth-update", async (db, caller) => {
    await checkDraft(db, caller, draft, []);
    return changingPermissions(db, draft.users, () => insertGroup(db, draft));
  });
  service.emit(ctx, "groupCreated", { group: id, actor: ctx.principal });
  return id;
}

async function change(service: Service, ctx: GroupContext, changes: Partial<Group>): Promise<StoredGroup> {
  const { id } = ctx.params;
  const group = await service.administer(ctx, "auth-update", async (db, caller) => {
    const before = await reread(db, ctx, readGroups);
    const after = changed<Group>(before, changes);
    checkReach(caller.user, await effectivePermissionsOf(db, { groups: [id] }));
    await checkDraft(db, caller, after, before.users);
    await changingPermissions(db, [...(await usersUnder(db, id)), ...after.users], () =>
      updateGroup(db, before, after),
    );
    return (await readGroups(db, [id]))[0] as StoredGroup;
  });
  service.emit(ctx, "groupUpdated", { group: id, actor: ctx.principal });
  return group;
}

/** Its members and its children change with it. */
async function remove(service: Service, ctx: GroupContext): Promise<void> {
  await service.administer(ctx, "auth-delete", async (db, caller) => {
    const { id, users } = await reread(db, ctx, readGroups);
    checkNotOwn(caller, users);
    checkReach(caller.user, await effectivePermissionsOf(db, { users, groups: [id, ...(await childrenOf(db, id))] }));
    await changingPermissions(db, await usersUnder(db, id), () => deleteGroup(db, id));
  });
  service.emit(ctx, "groupDeleted", { group: ctx.params.id, actor: ctx.principal });
}

export function groupRoutes(service: Service): Routes {
  const { store } = service;

  const groups = resource({
    ...writable,
    isAuthorized: service.require({ GET: "auth-info", POST: "auth-update" }),
    GET: {
      docs: { operationId: "listGroups", summary: "List groups" },
      query: Paging,
      output: pageSchema(object({ id: Id, ...shown }, { title: "ListedGroup" }), "GroupPage"),
      handle: (ctx) => store.read((db) => pageOf(db, "auth_groups", ctx.query, readGroups)),
    },
    POST: {
      docs: { operationId: "createGroup", summary: "Create a group", responses: { 403: OUT_OF_REACH } },
      input: GroupDraft,
      output: Identifier,
      success: [201],
      async handle(ctx) {
        const id = await create(service, ctx, ctx.input);
        return created(`${ctx.request.contextPath}/group/${id}`, { id });
      },
    },
  });

  const group = resource({
    ...versioned,
    params: ById,
    output: object(shown, { title: "Group" }),
    isAuthorized: service.require({ GET: "auth-info", DELETE: "auth-delete", otherwise: "auth-update" }),
    resourceExists: async (ctx) => (await store.read((db) => readGroups(db, [ctx.params.id])))[0],
    generateETag: (ctx) => etagOf(ctx.entity),
    GET: { docs: { operationId: "getGroup", summary: "Read a group" }, handle: (ctx) => ctx.entity },
    PUT: {
      docs: { operationId: "replaceGroup", summary: "Replace a group", responses: REFUSALS },
      input: GroupDraft,
      success: [200, 204],
      handle: async (ctx) => updated(await change(service, ctx, ctx.input)),
    },
    PATCH: {
      docs: { operationId: "updateGroup", summary: "Change part of a group", responses: REFUSALS },
      input: GroupChanges,
      success: [200, 204],
      handle: async (ctx) => updated(await change(service, ctx, ctx.input)),
    },
    DELETE: {
      docs: {
        operationId: "deleteGroup",
        summary: "Delete a group, and leave its children with no parent",
        responses: { 403: OUT_OF_REACH, 409: "No admin would be left." },
      },
      success: [204],
      handle: (ctx) => remove(service, ctx),
    },
  });

  return { "/group": groups, "/group/:id": group };
}
