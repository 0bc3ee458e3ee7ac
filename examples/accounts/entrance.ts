// The pages for people who are not signed in.
import { type Context, html, type Routes, resource } from "pointsman";
import type { Auth, Refusal } from "pointsman/auth";
import { field, formResource, group, invalid } from "pointsman/forms";
import { z } from "zod";
import { layout, page } from "./views.ts";

const login = field.text("Login", { autocomplete: "username", attributes: { autocapitalize: "none" } });
const newPassword = (label: string) =>
  field.password(label, { hint: "At least 8 characters.", minLength: 8, autocomplete: "new-password" });

/** Shows the message beside the field that is at fault, or else above the form. */
function shown({ field, message }: Refusal) {
  return field === undefined ? invalid(message) : invalid<never>({ [field]: message });
}

/** Keeps `?next=` on the way from one of these pages to another. `auth.signIn` checks it at the end. */
function link(ctx: Context, path: string, more: Record<string, string> = {}): string {
  const next = new URLSearchParams(ctx.request.queryString).get("next");
  const query = String(new URLSearchParams({ ...more, ...(next !== null && { next }) }));
  return query === "" ? path : `${path}?${query}`;
}

export function entrance(auth: Auth, openSignup: boolean): Routes {
  /** After signing up or a reset. If signing in is refused then, the sign-in page is where to try again. */
  async function enter(ctx: Context, credentials: { login: string; password: string }): Promise<string> {
    const result = await auth.signIn(ctx, credentials);
    return result.ok ? result.next : link(ctx, "/sign-in");
  }

  const signIn = formResource({
    ...page,
    form: group({ login, password: field.password("Password", { autocomplete: "current-password" }) }),
    submit: "Sign in",
    page: (form, ctx) =>
      layout(
        ctx,
        "Sign in",
        html`${form}<p><a href="${link(ctx, "/reset")}">Forgot your password?</a></p>
<p>New here? <a href="${link(ctx, "/sign-up")}">Create an account</a>.</p>`,
      ),
    async action(ctx) {
      const result = await auth.signIn(ctx, ctx.input);
      return result.ok ? result.next : shown(result);
    },
  });

  const signUp = formResource({
    ...page,
    form: group({
      login,
      email: field.email("Email address", { autocomplete: "email" }),
      password: newPassword("Password"),
    }),
    submit: "Sign up",
    page: (form, ctx) => layout(ctx, "Sign up", form),
    async action(ctx) {
      const result = await auth.signUp(ctx, ctx.input);
      return result.ok ? enter(ctx, ctx.input) : shown(result);
    },
  });

  const closed = html`<p>Signing up is closed. To open it, start this example with <code>OPEN_SIGNUP=true</code>.</p>`;
  const noSignUp = resource({
    ...page,
    GET: { provides: ["text/html"], handle: (ctx) => layout(ctx, "Sign up", closed) },
  });

  const requestReset = formResource({
    ...page,
    form: group({ login }),
    submit: "Send me a code",
    page: (form, ctx) => layout(ctx, "Reset your password", form),
    async action(ctx) {
      const result = await auth.requestRestore(ctx, ctx.input);
      return result.ok ? link(ctx, "/reset/code", ctx.input) : shown(result);
    },
  });

  const sent = html`<p class="notice">If that login has an account, we have sent it a code, which works for 10 minutes.
This example prints its mail in the terminal.</p>`;
  const reset = formResource({
    ...page,
    query: z.object({ login: z.string().optional() }),
    form: group({
      login,
      code: field.text("Code", { autocomplete: "one-time-code" }),
      password: newPassword("New password"),
    }),
    value: (ctx) => ({ login: ctx.query.login ?? "", code: "", password: "" }),
    submit: "Set the password",
    page: (form, ctx) => layout(ctx, "Choose a new password", html`${sent}${form}`),
    async action(ctx) {
      const result = await auth.restore(ctx, ctx.input);
      return result.ok ? enter(ctx, ctx.input) : shown(result);
    },
  });

  return {
    "/sign-in": signIn,
    "/sign-up": openSignup ? signUp : noSignUp,
    "/reset": requestReset,
    "/reset/code": reset,
  };
}
