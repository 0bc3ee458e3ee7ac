// Getting a token with a password, and what a token's holder can do with it.
import { ok, type Routes, resource } from "../../index.ts";
import { changePassword, NOT_CURRENT, passwordChangeSchema } from "../flows/password.ts";
import { signIn, WRONG_PASSWORD } from "../flows/sessions.ts";
import { missingPermissions } from "../principal.ts";
import { boolean, object, optional } from "../schema.ts";
import type { Service } from "../service.ts";
import { ClaimedLogin, ClaimedSecret, Permissions } from "../shapes.ts";
import { BUSY, Expire, Identifier, readable, THROTTLED, Token, writable } from "./common.ts";
import { UserView } from "./records.ts";

export function tokenRoutes(service: Service): Routes {
  const { store, callers } = service;

  const signin = resource({
    ...writable,
    isAuthorized: true,
    POST: {
      cacheControl: "no-store",
      docs: {
        operationId: "signin",
        summary: "Get a token with a password",
        responses: { 401: WRONG_PASSWORD, ...THROTTLED, ...BUSY },
      },
      input: object({ login: ClaimedLogin, password: ClaimedSecret, expire: Expire }, { title: "Signin" }),
      output: Token,
      success: [200],
      async handle(ctx) {
        const { login, password, expire } = ctx.input;
        const { token } = await signIn(service, ctx, { login, password }, "token", expire);
        return { token };
      },
    },
  });

  const touch = resource({
    ...writable,
    isAuthorized: service.requireOwner(),
    POST: {
      docs: { operationId: "touch", summary: "Extend the token" },
      input: optional(object({ expire: Expire }, { title: "Touch" })),
      success: [204],
      handle: (ctx) =>
        store.write(async (db) => callers.extend(db, await callers.confirmOwner(db, ctx), ctx.input?.expire)),
    },
  });

  const ownPassword = resource({
    ...writable,
    isAuthorized: service.requireOwner(),
    POST: {
      docs: {
        operationId: "changePassword",
        summary: "Change your own password, and end your other tokens",
        responses: { 403: NOT_CURRENT, ...THROTTLED, ...BUSY },
      },
      input: passwordChangeSchema(service),
      success: [204],
      handle: (ctx) => changePassword(service, ctx, ctx.input),
    },
  });

  const token = resource({
    ...readable,
    isAuthorized: service.require(),
    GET: {
      docs: { operationId: "getTokenUser", summary: "Read the signed-in user, with inherited permissions too" },
      output: UserView,
      handle: (ctx) => ctx.principal,
    },
  });

  const check = resource({
    ...writable,
    isAuthorized: service.require("auth-check"),
    POST: {
      cacheControl: "no-store",
      docs: { operationId: "checkPermissions", summary: "Ask whether the token has all of these" },
      input: object({ permissions: Permissions }, { title: "PermissionCheck" }),
      output: boolean,
      success: [200],
      handle: (ctx) => ok(missingPermissions(ctx.principal, ctx.input.permissions).length === 0),
    },
  });

  const userid = resource({
    ...readable,
    isAuthorized: service.require("auth-userid"),
    GET: {
      docs: { operationId: "getUserId", summary: "Read the id of the token's user" },
      output: Identifier,
      handle: (ctx) => ({ id: ctx.principal.id }),
    },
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
