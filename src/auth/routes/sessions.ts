// Where a user is signed in, signing in for the cookie, and signing out.
import { type Routes, resource } from "../../index.ts";
import { OTHER_ORIGIN, refuseOtherOrigins, setCookie } from "../browser.ts";
import {
  endSession,
  listSessions,
  NO_SESSION,
  signIn,
  signOut,
  signOutEverywhere,
  WRONG_PASSWORD,
} from "../flows/sessions.ts";
import { refuse } from "../problems.ts";
import { boolean, nullable, object, oneOf, text } from "../schema.ts";
import type { Service } from "../service.ts";
import { ClaimedLogin, ClaimedSecret, Paging, SessionId } from "../shapes.ts";
import { BUSY, readable, replaceable, THROTTLED, Time, writable } from "./common.ts";
import { pageSchema } from "./records.ts";

const NO_COOKIES = "This server has no cookie sessions, since createAuth was given no session option.";

const Said = nullable(text(0, 1000));

const SessionView = object(
  {
    id: SessionId,
    kind: oneOf("cookie", "token"),
    current: boolean,
    created: Time,
    expires: Time,
    address: Said,
    userAgent: Said,
  },
  { title: "Session" },
);

export function sessionRoutes(service: Service): Routes {
  const isAuthorized = service.requireOwner();
  const { session } = service.settings;
  const headers = session && { "Set-Cookie": "Removes the session cookie, if its session ended." };

  const start = resource({
    ...writable,
    ...replaceable,
    isAuthorized: true,
    POST: {
      docs: {
        operationId: "startSession",
        summary: "Get the session cookie with a password",
        headers: { "Set-Cookie": "The session cookie." },
        responses: session ? { 401: WRONG_PASSWORD, 403: OTHER_ORIGIN, ...THROTTLED, ...BUSY } : { 501: NO_COOKIES },
      },
      input: object({ login: ClaimedLogin, password: ClaimedSecret }, { title: "SessionStart" }),
      success: [204],
      async handle(ctx) {
        if (session === undefined) refuse(501, NO_COOKIES);
        refuseOtherOrigins(ctx, session);
        setCookie(ctx, session, (await signIn(service, ctx, ctx.input, "cookie")).token);
      },
    },
  });

  const signout = resource({
    ...writable,
    isAuthorized,
    POST: {
      docs: { operationId: "signout", summary: "End this session or token", headers },
      success: [204],
      handle: (ctx) => signOut(service, ctx),
    },
  });

  const signoutAll = resource({
    ...writable,
    isAuthorized,
    POST: {
      docs: { operationId: "signoutAll", summary: "End all of your sessions and tokens, this one too", headers },
      success: [204],
      handle: (ctx) => signOutEverywhere(service, ctx),
    },
  });

  const all = resource({
    ...readable,
    isAuthorized,
    GET: {
      docs: { operationId: "listSessions", summary: "List your sessions and tokens, newest first" },
      query: Paging,
      output: pageSchema(SessionView, "SessionPage"),
      async handle(ctx) {
        const { items, pages } = await listSessions(service, ctx, ctx.query);
        const shown = items.map((item) => ({
          ...item,
          created: item.created.toISOString(),
          expires: item.expires.toISOString(),
        }));
        return { items: shown, pages };
      },
    },
  });

  const one = resource({
    ...writable,
    params: object({ id: SessionId }),
    isAuthorized,
    DELETE: {
      docs: {
        operationId: "endSession",
        summary: "End one of your sessions or tokens",
        headers,
        responses: { 404: NO_SESSION },
      },
      success: [204],
      handle: (ctx) => endSession(service, ctx, ctx.params.id),
    },
  });

  return { "/session": start, "/signout": signout, "/signout/all": signoutAll, "/sessions": all, "/sessions/:id": one };
}
