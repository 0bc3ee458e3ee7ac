// The home page, and the pages behind a session.
import { html, optionalAuth, type Reply, type Routes, resource, seeOther, werrorWith } from "pointsman";
import type { Refusal } from "pointsman/auth";
import { field, formResource, group } from "pointsman/forms";
import { z } from "zod";
import { auth } from "./auth.ts";
import { currentPassword, newPassword, shown } from "./fields.ts";
import { addReminder, remindersOf } from "./reminders.ts";
import { layout, page, sessionsView } from "./views.ts";

function leadTo(path: string, result: { ok: true } | Refusal): Reply {
  return result.ok ? seeOther(path) : werrorWith(result.status, result.message);
}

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
  async page(form, ctx) {
    const items = (await remindersOf(ctx.principal.id)).map((text) => html`<li>${text}</li>`);
    const list = items.length > 0 ? html`<ul>${items}</ul>` : html`<p>None yet.</p>`;
    return layout(ctx, "Your reminders", html`${list}${form}`);
  },
  action: (ctx) => addReminder(ctx.principal.id, ctx.input.text),
});

const changed = html`<p class="notice">Your password has been changed, and your other sessions have ended.</p>`;
const changePassword = formResource({
  ...page,
  isAuthorized: signedIn,
  form: group({ current: currentPassword("Current password"), password: newPassword("New password") }),
  submit: "Change the password",
  page: (form, ctx) => layout(ctx, "Change your password", "changed" in ctx.query ? changed : form),
  async action(ctx) {
    const result = await auth.changePassword(ctx, ctx.input);
    return result.ok ? "/password?changed" : shown(result);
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

export const members: Routes = {
  "/": home,
  "/reminders": remind,
  "/password": changePassword,
  "/sessions": sessions,
  "/sessions/:id/end": endSession,
  "/sign-out": signOut,
  "/sign-out/all": signOutAll,
};
