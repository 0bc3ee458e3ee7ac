// API keys, which a user makes for scripts.
import { created, type Routes, resource } from "../../index.ts";
import { NOT_CURRENT, withOwnPassword } from "../flows/password.ts";
import { refuse } from "../problems.ts";
import { checkGrant } from "../reach.ts";
import { nullable, object, optional, text } from "../schema.ts";
import type { Service } from "../service.ts";
import { ClaimedSecret, LONGEST_SECRET, Name, Paging, Permissions, Seconds, SessionId } from "../shapes.ts";
import { endKey, insertKey, pageOfKeys } from "../store/keys.ts";
import { BUSY, replaceable, THROTTLED, Time, writable } from "./common.ts";
import { PermissionList, pageSchema } from "./records.ts";

const NO_KEY = "You have no such key. It may have ended already.";

const KeyDraft = object(
  { name: Name, password: ClaimedSecret, permissions: optional(Permissions, []), expire: optional(Seconds) },
  // A misspelt `expire` would make a key that never ends.
  { title: "KeyDraft", strict: true },
);

const KeyView = object(
  {
    id: SessionId,
    name: Name,
    permissions: PermissionList,
    created: Time,
    expires: nullable(Time),
    lastUsed: nullable(Time),
  },
  { title: "Key" },
);

export function keyRoutes(service: Service): Routes {
  const { store, callers } = service;

  const keys = resource({
    ...writable,
    ...replaceable,
    isAuthorized: service.requireOwner(),
    GET: {
      docs: { operationId: "listKeys", summary: "List your API keys, newest first" },
      query: Paging,
      output: pageSchema(KeyView, "KeyPage"),
      async handle(ctx) {
        const { items, pages } = await store.read((db) => pageOfKeys(db, ctx.principal.id, ctx.query));
        const shown = items.map((item) => ({
          ...item,
          created: item.created.toISOString(),
          expires: item.expires?.toISOString() ?? null,
          lastUsed: item.lastUsed?.toISOString() ?? null,
        }));
        return { items: shown, pages };
      },
    },
    POST: {
      cacheControl: "no-store",
      docs: {
        operationId: "createKey",
        summary: "Make an API key, which is shown only this once",
        responses: { 403: `${NOT_CURRENT} Nobody may give a key a permission that they lack.`, ...THROTTLED, ...BUSY },
      },
      input: KeyDraft,
      output: object({ id: SessionId, key: text(1, LONGEST_SECRET) }, { title: "NewKey" }),
      success: [201],
      async handle(ctx) {
        const { password, ...draft } = ctx.input;
        const made = await withOwnPassword(service, ctx, ctx.principal, { password }, (db, { user }) => {
          checkGrant(user, draft.permissions);
          return insertKey(db, user.id, draft);
        });
        service.emit(ctx, "keyCreated", { user: ctx.principal, keyId: made.id });
        return created(`${ctx.request.contextPath}/keys/${made.id}`, made);
      },
    },
  });

  const key = resource({
    ...writable,
    ...replaceable,
    params: object({ id: SessionId }),
    isAuthorized: service.requireOwner(),
    DELETE: {
      docs: { operationId: "endKey", summary: "End one of your API keys", responses: { 404: NO_KEY } },
      success: [204],
      async handle(ctx) {
        await store.write(async (db) => {
          const { user } = await callers.confirmOwner(db, ctx);
          if (!(await endKey(db, user.id, ctx.params.id))) refuse(404, NO_KEY);
        });
        service.emit(ctx, "keyEnded", { user: ctx.principal, keyId: ctx.params.id });
      },
    },
  });

  return { "/keys": keys, "/keys/:id": key };
}
