import { type Auth, createAuth } from "pointsman/auth";
import { db } from "./database.ts";

export const openSignup: boolean = process.env.OPEN_SIGNUP === "true";

/** A real site checks against a long list of passwords that have leaked. */
const GUESSED_FIRST = /^(?:p[a@]ssw[o0]rd|qwerty(?:uiop)?|letmein|iloveyou|welcome|admin|abc)?[\d!]*$|^(.)\1+$/i;

export const auth: Auth = createAuth({
  db,
  openSignup,
  session: { signInPage: "/sign-in" },
  checkPassword(password, { login, email }) {
    const isOwnName = [login, email].some((name) => name?.toLowerCase() === password.toLowerCase());
    return (
      !(isOwnName || GUESSED_FIRST.test(password)) || "That password is too easy to guess. Try a few unrelated words."
    );
  },
  // The terminal stands in for a mailbox. A real app mails the code, and never logs it.
  sendCode: ({ user, purpose, code }) => console.log(`Mail to ${user.email ?? user.login}: ${purpose} code ${code}`),
});
