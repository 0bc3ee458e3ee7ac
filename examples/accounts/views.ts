import { type Context, type Html, html, type Problem } from "pointsman";
import type { Session, User } from "pointsman/auth";
import { formStyles } from "pointsman/forms";
import { auth } from "./auth.ts";

/** Signing out changes something, so it is a POST and never a link. */
function button(action: string, label: string): Html {
  return html`<form method="post" action="${action}"><button class="plain">${label}</button></form>`;
}

export function layout(ctx: Context & { principal?: unknown }, title: string, content: Html): Html {
  const user = typeof ctx.principal === "object" ? (ctx.principal as User) : undefined;
  const links = user
    ? html`<a href="/reminders">Reminders</a><a href="/sessions">Sessions</a><a href="/password">Password</a>
${button("/sign-out", "Sign out")}`
    : html`<a href="${auth.withNext(ctx, "/sign-in")}">Sign in</a><a href="${auth.withNext(ctx, "/sign-up")}">Sign up</a>`;
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${(ctx.response.status ?? 200) >= 400 && "Error: "}${title}</title>
<style>
  :root { color-scheme: light dark; background: Canvas; font: 1rem/1.5 system-ui, sans-serif }
  :root { --pm-accent: light-dark(#1d4f91, #9cc3f5) }
  body { max-width: 38rem; margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: anywhere }
  a:not(.pm-summary a) { color: var(--pm-accent) }
  nav { display: flex; flex-wrap: wrap; gap: 0.25rem 1.25rem; padding-bottom: 1rem; border-bottom: 1px solid GrayText }
  nav > :first-child { margin-right: auto; font-weight: 600 }
  .plain { padding: 0; border: 0; background: none; color: var(--pm-accent); font: inherit }
  .plain { text-decoration: underline; cursor: pointer }
  .notice { padding: 0.5rem 1rem; border-left: 0.25rem solid var(--pm-accent) }
  .sessions { padding: 0; list-style: none }
  .sessions li { padding: 0.75rem 0; border-bottom: 1px solid GrayText }
  .sessions small { display: block }
  ${formStyles}
</style>
<nav><a href="/">Accounts</a>${links}</nav>
<main><h1>${title}</h1>${content}</main>
</html>`;
}

/** Under this, a form adds what was typed, and after a 401 the way to sign in and send it again. */
function problemView({ status, title, detail }: Problem, ctx: Context): Html {
  if (status === 401) return layout(ctx, "You have been signed out", html``);
  return layout(ctx, title, html`<p>${detail}</p>`);
}

/** Under every page: its errors are pages too, and it is no part of the API's OpenAPI document. */
export const page = { renderProblem: problemView, docs: { hidden: true } };

function timeOf(date: Date): string {
  return `${date.toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short", timeZone: "UTC" })} UTC`;
}

function sessionView({ id, kind, current, created, address, userAgent }: Session): Html {
  const name = current ? "This browser" : kind === "cookie" ? "Another browser" : "An API token";
  return html`<li><strong>${name}</strong>, signed in on ${timeOf(created)}${address && ` from ${address}`}
<small>${userAgent}</small>${!current && button(`/sessions/${id}/end`, "End this session")}</li>`;
}

export function sessionsView({ items, pages }: { items: Session[]; pages: number }, page: number): Html {
  return html`<ul class="sessions">${items.map(sessionView)}</ul>
${page < pages && html`<p><a href="/sessions?page=${page + 1}">Older sessions</a></p>`}
${button("/sign-out/all", "Sign out everywhere")}`;
}
