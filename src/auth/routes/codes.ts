// Single-use codes: to sign in, to restore a password, and for emergencies.
import { type Context, type Docs, type Routes, resource, werrorWith } from "../../index.ts";
import { nameOf, verifyCode } from "../credentials.ts";
import type { CodeMessage } from "../options.ts";
import { integer, list, object, optional, refine, type Schema, text } from "../schema.ts";
import type { Service } from "../service.ts";
import { LONGEST_SECRET, password } from "../shapes.ts";
import { issueCodes, spendCode } from "../store/codes.ts";
import { effectivePermissionsOf } from "../store/effective-permissions.ts";
import { endOtherAccess, issueToken } from "../store/tokens.ts";
import { findAccount, NOBODY, readUsers, storeHash, type UserRef } from "../store/users.ts";
import { Throttle } from "../throttle.ts";
import {
  action,
  BUSY,
  ById,
  ClaimedLogin,
  ClaimedSecret,
  Expire,
  expiryOf,
  JSON_TYPE,
  secret,
  THROTTLED,
  Token,
  tags,
} from "./common.ts";
import { checkReach, OUT_OF_REACH, reread } from "./records.ts";

const USUAL_COUNT = 10;
const WRONG = "The code is wrong, used or out of date.";
const NO_SENDER = "This server sends no codes, since createAuth was given no sendCode.";

interface Restoration {
  code?: string;
  password?: string;
}

/** It runs after the response, whose time or status would otherwise tell who has an account. */
async function deliver(sendCode: (message: CodeMessage) => unknown, message: CodeMessage): Promise<void> {
  try {
    await sendCode(message);
  } catch (error) {
    // A mailer's error may quote the message, or carry the whole of it in a property.
    const reason = error instanceof Error ? error.stack : typeof error === "string" && error;
    const safe = String(reason || "It threw no Error.").replace(new RegExp(message.code, "gi"), "[code]");
    console.error(`pointsman/auth: sendCode failed for user ${message.user.id}. ${safe}`);
  }
}

async function requestCode(
  service: Service,
  ctx: Context,
  userRef: UserRef,
  purpose: CodeMessage["purpose"],
): Promise<void> {
  const { store, settings } = service;
  const sendCode = settings.sendCode ?? werrorWith(501, NO_SENDER);
  const throttle = new Throttle(ctx, settings, "sending", nameOf(userRef));
  await throttle.admit(await store.open());
  const message = await store.write(async (db) => {
    const count = await throttle.admit(db);
    await count();
    const account = await findAccount(db, userRef);
    const expires = Date.now() + settings.codeLifetime * 1000;
    const [code = ""] = await issueCodes(db, account?.id ?? NOBODY, { purpose, count: 1, expires });
    const user = account && { id: account.id, login: account.login, email: account.email };
    return user && { user, code, purpose, expires: new Date(expires) };
  });
  if (message !== undefined) setImmediate(deliver, sendCode, message);
}

async function restore(
  service: Service,
  ctx: Context,
  userRef: UserRef,
  { code, password }: Restoration,
): Promise<void> {
  if (code === undefined || password === undefined) return requestCode(service, ctx, userRef, "restore");
  const claim = { ...userRef, code, purposes: ["restore"] } as const;
  // The code is tried twice: first so that a stranger gets no hashing done, and then in the write that spends it.
  if (!(await verifyCode(service, ctx, claim, async () => true))) werrorWith(401, WRONG);
  const hash = await service.hashOf(ctx, password);
  const isRestored = await verifyCode(service, ctx, claim, async (db, user) => {
    await storeHash(db, user, hash);
    await endOtherAccess(db, user);
    return true;
  });
  if (!isRestored) werrorWith(401, WRONG);
}

function bothOrNeither<Input extends Restoration>(schema: Schema<Input>): Schema<Input> {
  const holds = ({ code, password }: Restoration): boolean => (code === undefined) === (password === undefined);
  return refine(schema, holds, "Give both code and password to set the password, or neither to be sent a code.");
}

export function codeRoutes(service: Service): Routes {
  const { store, settings } = service;
  const sending = settings.sendCode === undefined ? { ...THROTTLED, 501: NO_SENDER } : THROTTLED;
  const restoration = { code: optional(ClaimedSecret), password: optional(password(settings.minPasswordLength)) };
  const restoring = (operationId: string): Docs => ({
    tags,
    POST: {
      operationId,
      summary: "Have a code sent, or set a new password with that code",
      success: [204],
      responses: { 401: WRONG, ...sending, ...BUSY },
    },
  });

  const request = resource({
    ...action,
    docs: {
      tags,
      POST: { operationId: "requestCode", summary: "Have a sign-in code sent", success: [204], responses: sending },
    },
    isAuthorized: true,
    input: object({ login: ClaimedLogin }, { title: "CodeRequest" }),
    contentTypesAccepted: { [JSON_TYPE]: (ctx) => requestCode(service, ctx, { login: ctx.input.login }, "signin") },
  });

  const signin = resource({
    ...action,
    docs: {
      tags,
      POST: {
        operationId: "signinWithCode",
        summary: "Get a token with a sent code or an emergency code",
        success: [200],
        responses: { 401: WRONG, ...THROTTLED },
      },
    },
    isAuthorized: true,
    input: object({ login: ClaimedLogin, code: ClaimedSecret, expire: Expire }, { title: "CodeSignin" }),
    output: Token,
    contentTypesAccepted: {
      [JSON_TYPE]: async (ctx) => {
        const { login, code, expire } = ctx.input;
        const claim = { login, code, purposes: ["signin", "emergency"] } as const;
        const token = await verifyCode(service, ctx, claim, async (db, user, digest) => {
          await spendCode(db, digest);
          return issueToken(db, user, expiryOf(settings, expire));
        });
        return token === undefined ? werrorWith(401, WRONG) : secret(ctx, { token });
      },
    },
  });

  const restoreByLogin = resource({
    ...action,
    docs: restoring("restore"),
    isAuthorized: true,
    input: bothOrNeither(object({ login: ClaimedLogin, ...restoration }, { title: "Restore" })),
    contentTypesAccepted: { [JSON_TYPE]: (ctx) => restore(service, ctx, { login: ctx.input.login }, ctx.input) },
  });

  const restoreById = resource({
    ...action,
    docs: restoring("restoreById"),
    params: ById,
    isAuthorized: true,
    input: optional(bothOrNeither(object(restoration, { title: "RestoreById" }))),
    contentTypesAccepted: { [JSON_TYPE]: (ctx) => restore(service, ctx, ctx.params, ctx.input ?? {}) },
  });

  const emergency = resource({
    ...action,
    docs: {
      tags,
      POST: {
        operationId: "createEmergencyCodes",
        summary: "Make a user's emergency codes, and void the earlier ones",
        success: [200],
        responses: { 403: OUT_OF_REACH },
      },
    },
    params: ById,
    isAuthorized: service.require("auth-single-codes"),
    resourceExists: async (ctx) => (await readUsers(await store.open(), [ctx.params.id]))[0],
    input: optional(object({ count: optional(integer(1, 100), USUAL_COUNT) }, { title: "CodeCount" })),
    output: object({ codes: list(text(1, LONGEST_SECRET)) }, { title: "Codes" }),
    contentTypesAccepted: {
      [JSON_TYPE]: (ctx) =>
        service.administer(ctx, "auth-single-codes", async (db, caller) => {
          const { id } = await reread(db, ctx, readUsers);
          checkReach(caller, await effectivePermissionsOf(db, { users: [id] }));
          const expires = Date.now() + settings.emergencyCodeLifetime * 1000;
          return secret(ctx, {
            codes: await issueCodes(db, id, { purpose: "emergency", count: ctx.input?.count ?? USUAL_COUNT, expires }),
          });
        }),
    },
  });

  return {
    "/signin/code/request": request,
    "/signin/code": signin,
    "/restore": restoreByLogin,
    "/restore/:id": restoreById,
    "/codes/:id": emergency,
  };
}
