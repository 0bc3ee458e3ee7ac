import { type Context, created, type Reply, type Routes, resource, updated } from "../../index.ts";
import type { User } from "../principal.ts";
import { checkGrant, checkReach, OUT_OF_REACH } from "../reach.ts";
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
import { ById, general, Identifier, JSON_TYPE, PATCH_TYPES, writable } from "./common.ts";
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
async function checkDraft(db: Db, caller: User, draft: Group, members: readonly number[]): Promise<void> {
  checkGrant(caller, [...draft.permissions, ...(await effectivePermissionsOf(db, { groups: parentsOf(draft) }))]);
  checkReach(
    caller,
    await effectivePermissionsOf(db, { users: [...without(draft.users, members), ...without(members, draft.users)] }),
  );
}

async function create(service: Service, ctx: Context & { principal: User }, draft: Group): Promise<Reply> {
  const id = await service.administer(ctx, "auth-update", async (db, { user: caller }) => {
    await checkDraft(db, caller, draft, []);
    return changingPermissions(db, draft.users, () => insertGroup(db, draft));
  });
  service.emit(ctx, "groupCreated", { group: id, actor: ctx.principal });
  return created(`${ctx.request.contextPath}/group/${id}`, { id });
}

async function change(service: Service, ctx: GroupContext, changes: Partial<Group>): Promise<Reply> {
  const { id } = ctx.params;
  const group = await service.administer(ctx, "auth-update", async (db, { user: caller }) => {
    const before = await reread(db, ctx, readGroups);
    const after = changed<Group>(before, changes);
    checkReach(caller, await effectivePermissionsOf(db, { groups: [id] }));
    await checkDraft(db, caller, after, before.users);
    await changingPermissions(db, [...(await usersUnder(db, id)), ...after.users], () =>
      updateGroup(db, before, after),
    );
    return (await readGroups(db, [id]))[0];
  });
  service.emit(ctx, "groupUpdated", { group: id, actor: ctx.principal });
  return updated(group);
}

/** Its members and its children change with it. */
async function remove(service: Service, ctx: GroupContext): Promise<void> {
  await service.administer(ctx, "auth-delete", async (db, { user: caller }) => {
    const { id, users } = await reread(db, ctx, readGroups);
    checkReach(caller, await effectivePermissionsOf(db, { users, groups: [id, ...(await childrenOf(db, id))] }));
    await changingPermissions(db, await usersUnder(db, id), () => deleteGroup(db, id));
  });
  service.emit(ctx, "groupDeleted", { group: ctx.params.id, actor: ctx.principal });
}

export function groupRoutes(service: Service): Routes {
  const { store } = service;

  const groups = resource({
    ...writable,
    docs: {
      ...general,
      GET: { operationId: "listGroups", summary: "List groups" },
      POST: { operationId: "createGroup", summary: "Create a group", success: [201], responses: { 403: OUT_OF_REACH } },
    },
    query: Paging,
    input: GroupDraft,
    output: pageSchema(object({ id: Id, ...shown }, { title: "ListedGroup" }), "GroupPage"),
    postOutput: Identifier,
    allowedMethods: ["GET", "POST"],
    isAuthorized: service.require({ GET: "auth-info", POST: "auth-update" }),
    contentTypesProvided: {
      [JSON_TYPE]: (ctx) => store.read((db) => pageOf(db, "auth_groups", ctx.query, readGroups)),
    },
    contentTypesAccepted: { [JSON_TYPE]: (ctx) => create(service, ctx, ctx.input) },
  });

  const group = resource({
    ...writable,
    docs: {
      ...general,
      GET: { operationId: "getGroup", summary: "Read a group" },
      PUT: { operationId: "replaceGroup", summary: "Replace a group", success: [200, 204], responses: REFUSALS },
      PATCH: {
        operationId: "updateGroup",
        summary: "Change part of a group",
        success: [200, 204],
        responses: REFUSALS,
      },
      DELETE: {
        operationId: "deleteGroup",
        summary: "Delete a group, and leave its children with no parent",
        success: [204],
        responses: { 403: OUT_OF_REACH, 409: "No admin would be left." },
      },
    },
    params: ById,
    input: GroupDraft,
    patchInput: GroupChanges,
    output: object(shown, { title: "Group" }),
    allowedMethods: ["GET", "PUT", "PATCH", "DELETE"],
    isAuthorized: service.require({ GET: "auth-info", DELETE: "auth-delete", otherwise: "auth-update" }),
    resourceExists: async (ctx) => (await store.read((db) => readGroups(db, [ctx.params.id])))[0],
    allowMissingPut: false,
    generateETag: (ctx) => etagOf(ctx.entity),
    contentTypesProvided: { [JSON_TYPE]: (ctx) => ctx.entity },
    contentTypesAccepted: { [JSON_TYPE]: (ctx) => change(service, ctx, ctx.input) },
    patchTypesAccepted: { [PATCH_TYPES]: (ctx) => change(service, ctx, ctx.input) },
    deleteResource: (ctx) => remove(service, ctx),
  });

  return { "/group": groups, "/group/:id": group };
}
