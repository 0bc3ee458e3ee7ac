// Where a user is signed in, and signing out.
import { type Context, postProcess, type Routes, resource } from "../../index.ts";
import { endSession, listSessions, NO_SESSION, signOut, signOutEverywhere } from "../flows/sessions.ts";
import { boolean, nullable, object, oneOf, text } from "../schema.ts";
import type { Service } from "../service.ts";
import { Paging, SessionId } from "../shapes.ts";
import { action, base, general, JSON_TYPE, writable } from "./common.ts";
import { pageSchema } from "./records.ts";

const Time = text(20, 30, { format: "date-time" });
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
  const isAuthorized = service.require();

  const headers = service.settings.session && { "Set-Cookie": "Removes the session cookie, if its session ended." };

  const signout = resource({
    ...action,
    docs: {
      ...general,
      headers,
      POST: { operationId: "signout", summary: "End this session or token", success: [204] },
    },
    isAuthorized,
    postAction: postProcess((ctx: Context) => signOut(service, ctx)),
  });

  const signoutAll = resource({
    ...action,
    docs: {
      ...general,
      headers,
      POST: { operationId: "signoutAll", summary: "End all of your sessions and tokens, this one too", success: [204] },
    },
    isAuthorized,
    postAction: postProcess((ctx: Context) => signOutEverywhere(service, ctx)),
  });

  const sessions = resource({
    ...base,
    docs: { ...general, GET: { operationId: "listSessions", summary: "List your sessions and tokens, newest first" } },
    query: Paging,
    isAuthorized,
    output: pageSchema(SessionView, "SessionPage"),
    contentTypesProvided: {
      [JSON_TYPE]: async (ctx) => {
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

  const session = resource({
    ...writable,
    docs: {
      ...general,
      headers,
      DELETE: {
        operationId: "endSession",
        summary: "End one of your sessions or tokens",
        success: [204],
        responses: { 404: NO_SESSION },
      },
    },
    params: object({ id: SessionId }),
    allowedMethods: ["DELETE"],
    isAuthorized,
    contentTypesProvided: {},
    deleteResource: (ctx) => endSession(service, ctx, ctx.params.id),
  });

  return { "/signout": signout, "/signout/all": signoutAll, "/sessions": sessions, "/sessions/:id": session };
}
