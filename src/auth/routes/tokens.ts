// Getting a token with a password, and what a token's holder can do with it.
import { ok, type Routes, resource } from "../../index.ts";
import { signIn, WRONG_PASSWORD } from "../flows/sessions.ts";
import { missingPermissions } from "../principal.ts";
import { boolean, object, optional } from "../schema.ts";
import type { Service } from "../service.ts";
import { ClaimedLogin, ClaimedSecret, Permissions, password } from "../shapes.ts";
import { endOtherAccess } from "../store/tokens.ts";
import {
  action,
  BUSY,
  base,
  Expire,
  general,
  Identifier,
  JSON_TYPE,
  NOT_CURRENT,
  secret,
  THROTTLED,
  Token,
  withOwnPassword,
} from "./common.ts";
import { UserView } from "./records.ts";

export function tokenRoutes(service: Service): Routes {
  const { store, callers, settings } = service;

  const signin = resource({
    ...action,
    docs: {
      ...general,
      POST: {
        operationId: "signin",
        summary: "Get a token with a password",
        success: [200],
        responses: { 401: WRONG_PASSWORD, ...THROTTLED, ...BUSY },
      },
    },
    isAuthorized: true,
    input: object({ login: ClaimedLogin, password: ClaimedSecret, expire: Expire }, { title: "Signin" }),
    output: Token,
    contentTypesAccepted: {
      [JSON_TYPE]: async (ctx) => {
        const { login, password, expire } = ctx.input;
        const { token } = await signIn(service, ctx, { login, password }, "token", expire);
        return secret(ctx, { token });
      },
    },
  });

  const touch = resource({
    ...action,
    docs: { ...general, POST: { operationId: "touch", summary: "Extend the token", success: [204] } },
    isAuthorized: service.require(),
    input: optional(object({ expire: Expire }, { title: "Touch" })),
    contentTypesAccepted: {
      [JSON_TYPE]: (ctx) =>
        store.write(async (db) => callers.extend(db, await callers.confirm(db, ctx), ctx.input?.expire)),
    },
  });

  const ownPassword = resource({
    ...action,
    docs: {
      ...general,
      POST: {
        operationId: "changePassword",
        summary: "Change your own password, and end your other tokens",
        success: [204],
        responses: { 403: NOT_CURRENT, ...THROTTLED, ...BUSY },
      },
    },
    isAuthorized: service.require(),
    input: object(
      { current: ClaimedSecret, password: password(settings.minPasswordLength) },
      { title: "PasswordChange" },
    ),
    contentTypesAccepted: {
      [JSON_TYPE]: async (ctx) => {
        const { current, password } = ctx.input;
        await service.checkPassword(password, ctx.principal);
        await withOwnPassword(service, ctx, { password: current, replacement: password }, (db, { user, digest }) =>
          endOtherAccess(db, user.id, digest),
        );
        service.emit(ctx, "passwordChanged", { user: ctx.principal });
      },
    },
  });

  const token = resource({
    ...base,
    docs: {
      ...general,
      GET: { operationId: "getTokenUser", summary: "Read the signed-in user, with inherited permissions too" },
    },
    isAuthorized: service.require(),
    output: UserView,
    contentTypesProvided: { [JSON_TYPE]: (ctx) => ctx.principal },
  });

  const check = resource({
    ...action,
    docs: {
      ...general,
      POST: { operationId: "checkPermissions", summary: "Ask whether the token has all of these", success: [200] },
    },
    isAuthorized: service.require("auth-check"),
    input: object({ permissions: Permissions }, { title: "PermissionCheck" }),
    output: boolean,
    contentTypesAccepted: {
      [JSON_TYPE]: (ctx) => ok(missingPermissions(ctx.principal, ctx.input.permissions).length === 0),
    },
  });

  const userid = resource({
    ...base,
    docs: { ...general, GET: { operationId: "getUserId", summary: "Read the id of the token's user" } },
    isAuthorized: service.require("auth-userid"),
    output: Identifier,
    contentTypesProvided: { [JSON_TYPE]: (ctx) => ({ id: ctx.principal.id }) },
  });

  return {
    "/signin": signin,
    "/touch": touch,
    "/password": ownPassword,
    "/token": token,
    "/check": check,
    "/userid": userid,
  };
}
