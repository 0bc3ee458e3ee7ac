// Single-use codes: to sign in, to restore a password, and for emergencies.
import { type Context, type Docs, type Routes, resource } from "../../index.ts";
import { NOT_CURRENT, withOwnPassword } from "../flows/password.ts";
import { NO_SENDER, requestCode, restore } from "../flows/restore.ts";
import { signIn, WRONG_CODE } from "../flows/sessions.ts";
import { checkNotOwn, checkReach, OUT_OF_REACH } from "../reach.ts";
import { integer, list, object, optional, refine, type Schema, text } from "../schema.ts";
import type { Service } from "../service.ts";
import { ClaimedLogin, ClaimedSecret, LONGEST_SECRET, password } from "../shapes.ts";
import { issueCodes } from "../store/codes.ts";
import { MAKES_CODES } from "../store/delegated-codes.ts";
import { effectivePermissionsOf } from "../store/effective-permissions.ts";
import type { Db } from "../store/tables.ts";
import { readUsers, type UserRef } from "../store/users.ts";
import { BUSY, ById, Expire, THROTTLED, Token, writable } from "./common.ts";
import { reread } from "./records.ts";

const USUAL_COUNT = 10;
const Count = optional(integer(1, 100), USUAL_COUNT);
const Codes = object({ codes: list(text(1, LONGEST_SECRET), 100) }, { title: "Codes" });

interface Restoration {
  code?: string;
  password?: string;
}

function bothOrNeither<Input extends Restoration>(schema: Schema<Input>): Schema<Input> {
  const holds = ({ code, password }: Restoration): boolean => (code === undefined) === (password === undefined);
  return refine(schema, holds, "Give both code and password to set the password, or neither to be sent a code.", {
    dependentRequired: { code: ["password"], password: ["code"] },
  });
}

export function codeRoutes(service: Service): Routes {
  const { store, settings } = service;
  const sending = settings.sendCode === undefined ? { ...THROTTLED, 501: NO_SENDER } : THROTTLED;
  const restoration = { code: optional(ClaimedSecret), password: optional(password(settings.minPasswordLength)) };
  const restoring = (operationId: string): Docs["POST"] => ({
    operationId,
    summary: "Have a code sent, or set a new password with that code",
    responses: { 401: WRONG_CODE, ...sending, ...BUSY },
  });

  function restoreOrSend(ctx: Context, userRef: UserRef, { code, password }: Restoration): Promise<void> {
    if (code === undefined || password === undefined) return requestCode(service, ctx, userRef, "restore");
    return restore(service, ctx, userRef, { code, password });
  }

  function makeEmergencyCodes(db: Db, user: number, maker: number, count = USUAL_COUNT): Promise<string[]> {
    const expires = Date.now() + settings.emergencyCodeLifetime * 1000;
    return issueCodes(db, user, { purpose: "emergency", count, expires, maker });
  }

  const request = resource({
    ...writable,
    isAuthorized: true,
    POST: {
      docs: { operationId: "requestCode", summary: "Have a sign-in code sent", responses: sending },
      input: object({ login: ClaimedLogin }, { title: "CodeRequest" }),
      success: [204],
      handle: (ctx) => requestCode(service, ctx, { login: ctx.input.login }, "signin"),
    },
  });

  const signin = resource({
    ...writable,
    isAuthorized: true,
    POST: {
      cacheControl: "no-store",
      docs: {
        operationId: "signinWithCode",
        summary: "Get a token with a sent code or an emergency code",
        responses: { 401: WRONG_CODE, ...THROTTLED },
      },
      input: object({ login: ClaimedLogin, code: ClaimedSecret, expire: Expire }, { title: "CodeSignin" }),
      output: Token,
      success: [200],
      async handle(ctx) {
        const { login, code, expire } = ctx.input;
        const { token } = await signIn(service, ctx, { login, code }, "token", expire);
        return { token };
      },
    },
  });

  const restoreByLogin = resource({
    ...writable,
    isAuthorized: true,
    POST: {
      docs: restoring("restore"),
      input: bothOrNeither(object({ login: ClaimedLogin, ...restoration }, { title: "Restore" })),
      success: [204],
      handle: (ctx) => restoreOrSend(ctx, { login: ctx.input.login }, ctx.input),
    },
  });

  const restoreById = resource({
    ...writable,
    params: ById,
    isAuthorized: true,
    POST: {
      docs: restoring("restoreById"),
      input: optional(bothOrNeither(object(restoration, { title: "RestoreById" }))),
      success: [204],
      handle: (ctx) => restoreOrSend(ctx, ctx.params, ctx.input ?? {}),
    },
  });

  const emergency = resource({
    ...writable,
    params: ById,
    isAuthorized: service.require(MAKES_CODES),
    resourceExists: async (ctx) => (await store.read((db) => readUsers(db, [ctx.params.id])))[0],
    POST: {
      cacheControl: "no-store",
      docs: {
        operationId: "createEmergencyCodes",
        summary: "Make a user's emergency codes, in place of any earlier ones",
        responses: { 403: OUT_OF_REACH },
      },
      input: optional(object({ count: Count }, { title: "CodeCount" })),
      output: Codes,
      success: [200],
      async handle(ctx) {
        const codes = await service.administer(ctx, MAKES_CODES, async (db, caller) => {
          const { id } = await reread(db, ctx, readUsers);
          checkNotOwn(caller, [id]);
          checkReach(caller.user, await effectivePermissionsOf(db, { users: [id] }));
          return makeEmergencyCodes(db, id, caller.user.id, ctx.input?.count);
        });
        service.emit(ctx, "codesCreated", { user: ctx.entity, actor: ctx.principal });
        return { codes };
      },
    },
  });

  const ownEmergency = resource({
    ...writable,
    isAuthorized: service.requireOwner(),
    POST: {
      cacheControl: "no-store",
      docs: {
        operationId: "createOwnEmergencyCodes",
        summary: "Make your own emergency codes, in place of any earlier ones",
        responses: { 403: NOT_CURRENT, ...THROTTLED, ...BUSY },
      },
      input: object({ password: ClaimedSecret, count: Count }, { title: "OwnCodesRequest" }),
      output: Codes,
      success: [200],
      async handle(ctx) {
        const { password, count } = ctx.input;
        const codes = await withOwnPassword(service, ctx, ctx.principal, { password }, (db, { user }) =>
          makeEmergencyCodes(db, user.id, user.id, count),
        );
        service.emit(ctx, "codesCreated", { user: ctx.principal });
        return { codes };
      },
    },
  });

  return {
    "/signin/code/request": request,
    "/signin/code": signin,
    "/restore": restoreByLogin,
    "/restore/:id": restoreById,
    "/codes": ownEmergency,
    "/codes/:id": emergency,
  };
}
