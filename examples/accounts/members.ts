// The home page, and the pages behind a session.
import { html, optionalAuth, type Reply, type Routes, resource, seeOther, werrorWith } from "pointsman";
import type { Auth, Refusal } from "pointsman/auth";
import { field, formResource, group } from "pointsman/forms";
import { z } from "zod";
import { layout, page, sessionsView } from "./views.ts";

/** Each user's latest twenty, for as long as the process runs. */
const reminders = new Map<number, string[]>();

function leadTo(path: string, result: { ok: true } | Refusal): Reply {
  return result.ok ? seeOther(path) : werrorWith(result.status, result.message);
}

export function members(auth: Auth): Routes {
  const signedIn = auth.require();

  const home = resource({
    ...page,
    isAuthorized: optionalAuth(signedIn),
    GET: {
      provides: ["text/html"],
      handle: (ctx) =>
        layout(
          ctx,
          ctx.principal ? `Hello, ${ctx.principal.login}` : "Welcome",
          html`<p>This site keeps <a href="/reminders">your reminders</a>, which only you can see.</p>`,
        ),
    },
  });

  const remind = formResource({
    ...page,
    isAuthorized: signedIn,
    form: group({ text: field.text("New reminder", { maxLength: 200 }) }),
    submit: "Add",
    page(form, ctx) {
      const items = reminders.get(ctx.principal.id)?.map((text) => html`<li>${text}</li>`);
      return layout(ctx, "Your reminders", html`${items ? html`<ul>${items}</ul>` : html`<p>None yet.</p>`}${form}`);
    },
    action({ principal, input }) {
      reminders.set(principal.id, [...(reminders.get(principal.id) ?? []), input.text].slice(-20));
    },
  });

  const sessions = resource({
    ...page,
    isAuthorized: signedIn,
    GET: {
      query: z.object({ page: z.number().int().min(1).default(1) }),
      provides: ["text/html"],
      handle: async (ctx) =>
        layout(ctx, "Where you are signed in", sessionsView(await auth.listSessions(ctx, ctx.query), ctx.query.page)),
    },
  });

  const endSession = resource({
    ...page,
    params: z.object({ id: z.string() }),
    isAuthorized: signedIn,
    POST: { handle: async (ctx) => leadTo("/sessions", await auth.endSession(ctx, ctx.params.id)) },
  });

  // With no guard, so that it works on a page whose session has ended already.
  const signOut = resource({ ...page, POST: { handle: async (ctx) => leadTo("/", await auth.signOut(ctx)) } });

  const signOutAll = resource({
    ...page,
    isAuthorized: signedIn,
    POST: { handle: async (ctx) => leadTo("/", await auth.signOut(ctx, { all: true })) },
  });

  return {
    "/": home,
    "/reminders": remind,
    "/sessions": sessions,
    "/sessions/:id/end": endSession,
    "/sign-out": signOut,
    "/sign-out/all": signOutAll,
  };
}
