// Getting a token with a password, and what a token's holder can do with it.
import { type Context, ok, postProcess, type Routes, resource, werrorWith } from "../../index.ts";
import { verifyPassword } from "../credentials.ts";
import { tokenOf } from "../guard.ts";
import { missingPermissions } from "../principal.ts";
import { boolean, object, optional } from "../schema.ts";
import type { Service } from "../service.ts";
import { Permissions, password } from "../shapes.ts";
import { endOtherAccess, endToken, extendToken, issueToken } from "../store/tokens.ts";
import {
  action,
  BUSY,
  base,
  ClaimedLogin,
  ClaimedSecret,
  Expire,
  expiryOf,
  Identifier,
  JSON_TYPE,
  secret,
  THROTTLED,
  Token,
  tags,
} from "./common.ts";
import { UserView } from "./records.ts";

const WRONG = "The login or the password is wrong.";
const NOT_CURRENT = "The current password is wrong.";

export function tokenRoutes(service: Service): Routes {
  const { store, settings } = service;

  const signin = resource({
    ...action,
    docs: {
      tags,
      POST: {
        operationId: "signin",
        summary: "Get a token with a password",
        success: [200],
        responses: { 401: WRONG, ...THROTTLED, ...BUSY },
      },
    },
    isAuthorized: true,
    input: object({ login: ClaimedLogin, password: ClaimedSecret, expire: Expire }, { title: "Signin" }),
    output: Token,
    contentTypesAccepted: {
      [JSON_TYPE]: async (ctx) => {
        const { login, password, expire } = ctx.input;
        const token = await verifyPassword(service, ctx, { login, password }, (db, user) =>
          issueToken(db, user, expiryOf(settings, expire)),
        );
        return token === undefined ? werrorWith(401, WRONG) : secret(ctx, { token });
      },
    },
  });

  const touch = resource({
    ...action,
    docs: { tags, POST: { operationId: "touch", summary: "Extend the token", success: [204] } },
    isAuthorized: service.require(),
    input: optional(object({ expire: Expire }, { title: "Touch" })),
    contentTypesAccepted: {
      [JSON_TYPE]: (ctx) =>
        store.write(async (db) => {
          await service.confirm(db, ctx);
          await extendToken(db, tokenOf(ctx) ?? "", expiryOf(settings, ctx.input?.expire));
        }),
    },
  });

  const signout = resource({
    ...action,
    docs: { tags, POST: { operationId: "signout", summary: "End the token", success: [204] } },
    isAuthorized: service.require(),
    postAction: postProcess((ctx: Context) => store.write((db) => endToken(db, tokenOf(ctx) ?? ""))),
  });

  const ownPassword = resource({
    ...action,
    docs: {
      tags,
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
        const { id, login } = ctx.principal;
        const claim = { id, login, password: ctx.input.current, replacement: ctx.input.password };
        const isChanged = await verifyPassword(service, ctx, claim, async (db) => {
          await service.confirm(db, ctx);
          await endOtherAccess(db, id, tokenOf(ctx));
          return true;
        });
        // Not 401, which would tell the client that its token is no good.
        return isChanged ?? werrorWith(403, NOT_CURRENT);
      },
    },
  });

  const token = resource({
    ...base,
    docs: { tags, GET: { operationId: "getTokenUser", summary: "Read the token's user, with all that they hold" } },
    isAuthorized: service.require(),
    output: UserView,
    contentTypesProvided: { [JSON_TYPE]: (ctx) => ctx.principal },
  });

  const check = resource({
    ...action,
    docs: {
      tags,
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
    docs: { tags, GET: { operationId: "getUserId", summary: "Read the id of the token's user" } },
    isAuthorized: service.require("auth-userid"),
    output: Identifier,
    contentTypesProvided: { [JSON_TYPE]: (ctx) => ({ id: ctx.principal.id }) },
  });

  return {
    "/signin": signin,
    "/touch": touch,
    "/signout": signout,
    "/password": ownPassword,
    "/token": token,
    "/check": check,
    "/userid": userid,
  };
}
