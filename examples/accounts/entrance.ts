// The pages for people who are not signed in. `auth.withNext` keeps where they were going from one to the next.
import { type Context, html, type Routes, resource } from "pointsman";
import { field, formResource, group } from "pointsman/forms";
import { z } from "zod";
import { auth, openSignup } from "./auth.ts";
import { currentPassword, login, newPassword, shown } from "./fields.ts";
import { layout, page } from "./views.ts";

/** After signing up or a reset. If signing in is refused then, the sign-in page is where to try again. */
async function enter(ctx: Context, credentials: { login: string; password: string }): Promise<string> {
  const result = await auth.signIn(ctx, credentials);
  return result.ok ? result.next : auth.withNext(ctx, "/sign-in");
}

const signIn = formResource({
  ...page,
  form: group({ login: login(), password: currentPassword("Password") }),
  submit: "Sign in",
  page: (form, ctx) =>
    layout(
      ctx,
      "Sign in",
      html`${form}<p><a href="${auth.withNext(ctx, "/reset")}">Forgot your password?</a></p>
<p>New here? <a href="${auth.withNext(ctx, "/sign-up")}">Create an account</a>.</p>`,
    ),
  async action(ctx) {
    const result = await auth.signIn(ctx, ctx.input);
    return result.ok ? result.next : shown(result);
  },
});

const signUp = formResource({
  ...page,
  form: group({
    login: login(),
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
  form: group({ login: login("The name that you sign in with. We send the code to its email address.") }),
  submit: "Send me a code",
  page: (form, ctx) => layout(ctx, "Reset your password", form),
  async action(ctx) {
    const result = await auth.requestRestore(ctx, ctx.input);
    return result.ok ? auth.withNext(ctx, `/reset/code?${new URLSearchParams(ctx.input)}`) : shown(result);
  },
});

const sent = html`<p class="notice">If that login has an account, we have sent it a code, which works for 10 minutes.
This example prints its mail in the terminal.</p>`;

/** A login may be an address too, and nobody is told which logins exist, so this can only be a warning. */
function notByAddress(ctx: Context) {
  return html`<p class="notice">That looks like an email address. Accounts are found by their login, so if yours is
another name, no code will come. <a href="${auth.withNext(ctx, "/reset")}">Start again with your login</a>.</p>`;
}

const reset = formResource({
  ...page,
  query: z.object({ login: z.string().optional() }),
  form: group({
    login: login(),
    code: field.text("Code", { autocomplete: "one-time-code" }),
    password: newPassword("New password"),
  }),
  value: (ctx) => ({ login: ctx.query.login ?? "", code: "", password: "" }),
  submit: "Set the password",
  page: (form, ctx) =>
    layout(ctx, "Choose a new password", html`${ctx.query.login?.includes("@") && notByAddress(ctx)}${sent}${form}`),
  async action(ctx) {
    const result = await auth.restore(ctx, ctx.input);
    return result.ok ? enter(ctx, ctx.input) : shown(result);
  },
});

export const entrance: Routes = {
  "/sign-in": signIn,
  "/sign-up": openSignup ? signUp : noSignUp,
  "/reset": requestReset,
  "/reset/code": reset,
};
