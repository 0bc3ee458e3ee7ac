// Single-use codes: to sign in, to restore a password, and for emergencies.
import { type Context, type Docs, type Routes, resource } from "../../index.ts";
import { NO_SENDER, requestCode, restore } from "../flows/restore.ts";
import { signIn, WRONG_CODE } from "../flows/sessions.ts";
import { checkReach, OUT_OF_REACH } from "../reach.ts";
import { integer, list, object, optional, refine, type Schema, text } from "../schema.ts";
import type { Service } from "../service.ts";
import { ClaimedLogin, ClaimedSecret, LONGEST_SECRET, password } from "../shapes.ts";
import { issueCodes } from "../store/codes.ts";
import { MAKES_CODES } from "../store/delegated-codes.ts";
import { effectivePermissionsOf } from "../store/effective-permissions.ts";
import type { Db } from "../store/tables.ts";
import { readUsers, type UserRef } from "../store/users.ts";
import {
  action,
  BUSY,
  ById,
  Expire,
  general,
  JSON_TYPE,
  NOT_CURRENT,
  secret,
  THROTTLED,
  Token,
  withOwnPassword,
} from "./common.ts";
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
  const restoring = (operationId: string): Docs => ({
    ...general,
    POST: {
      operationId,
      summary: "Have a code sent, or set a new password with that code",
      success: [204],
      responses: { 401: WRONG_CODE, ...sending, ...BUSY },
    },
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
    ...action,
    docs: {
      ...general,
      POST: { operationId: "requestCode", summary: "Have a sign-in code sent", success: [204], responses: sending },
    },
    isAuthorized: true,
    input: object({ login: ClaimedLogin }, { title: "CodeRequest" }),
    contentTypesAccepted: { [JSON_TYPE]: (ctx) => requestCode(service, ctx, { login: ctx.input.login }, "signin") },
  });

  const signin = resource({
    ...action,
    docs: {
      ...general,
      POST: {
        operationId: "signinWithCode",
        summary: "Get a token with a sent code or an emergency code",
        success: [200],
        responses: { 401: WRONG_CODE, ...THROTTLED },
      },
    },
    isAuthorized: true,
    input: object({ login: ClaimedLogin, code: ClaimedSecret, expire: Expire }, { title: "CodeSignin" }),
    output: Token,
    contentTypesAccepted: {
      [JSON_TYPE]: async (ctx) => {
        const { login, code, expire } = ctx.input;
        const { token } = await signIn(service, ctx, { login, code }, "token", expire);
        return secret(ctx, { token });
      },
    },
  });

  const restoreByLogin = resource({
    ...action,
    docs: restoring("restore"),
    isAuthorized: true,
    input: bothOrNeither(object({ login: ClaimedLogin, ...restoration }, { title: "Restore" })),
    contentTypesAccepted: { [JSON_TYPE]: (ctx) => restoreOrSend(ctx, { login: ctx.input.login }, ctx.input) },
  });

  const restoreById = resource({
    ...action,
    docs: restoring("restoreById"),
    params: ById,
    isAuthorized: true,
    input: optional(bothOrNeither(object(restoration, { title: "RestoreById" }))),
    contentTypesAccepted: { [JSON_TYPE]: (ctx) => restoreOrSend(ctx, ctx.params, ctx.input ?? {}) },
  });

  const emergency = resource({
    ...action,
    docs: {
      ...general,
      POST: {
        operationId: "createEmergencyCodes",
        summary: "Make a user's emergency codes, in place of any earlier ones",
        success: [200],
        responses: { 403: OUT_OF_REACH },
      },
    },
    params: ById,
    isAuthorized: service.require(MAKES_CODES),
    resourceExists: async (ctx) => (await store.read((db) => readUsers(db, [ctx.params.id])))[0],
    input: optional(object({ count: Count }, { title: "CodeCount" })),
    output: Codes,
    contentTypesAccepted: {
      [JSON_TYPE]: async (ctx) => {
        const codes = await service.administer(ctx, MAKES_CODES, async (db, { user: caller }) => {
          const { id } = await reread(db, ctx, readUsers);
          checkReach(caller, await effectivePermissionsOf(db, { users: [id] }));
          return makeEmergencyCodes(db, id, caller.id, ctx.input?.count);
        });
        service.emit(ctx, "codesCreated", { user: ctx.entity, actor: ctx.principal });
        return secret(ctx, { codes });
      },
    },
  });

  const ownEmergency = resource({
    ...action,
    docs: {
      ...general,
      POST: {
        operationId: "createOwnEmergencyCodes",
        summary: "Make your own emergency codes, in place of any earlier ones",
        success: [200],
        responses: { 403: NOT_CURRENT, ...THROTTLED, ...BUSY },
      },
    },
    isAuthorized: service.require(),
    input: object({ password: ClaimedSecret, count: Count }, { title: "OwnCodesRequest" }),
    output: Codes,
    contentTypesAccepted: {
      [JSON_TYPE]: async (ctx) => {
        const { password, count } = ctx.input;
        const codes = await withOwnPassword(service, ctx, { password }, (db, { user }) =>
          makeEmergencyCodes(db, user.id, user.id, count),
        );
        service.emit(ctx, "codesCreated", { user: ctx.principal });
        return secret(ctx, { codes });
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
