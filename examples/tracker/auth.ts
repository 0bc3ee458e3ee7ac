import { createAuth } from "pointsman/auth";
import { db } from "./database.ts";
import type { Role } from "./schemas.ts";

export const auth = createAuth({ db, openSignup: true, session: {} });

/** It admits a browser's cookie, and a script's API key. */
export const signedIn = auth.require();

type InOrg = { parents: { org: { role: Role } } };
type Authored = InOrg & { principal: { login: string }; entity: { author: string } };

export const isViewer = (ctx: InOrg) => ctx.parents.org.role === "viewer";
export const isNotOwner = (ctx: InOrg) => ctx.parents.org.role !== "owner";
export const isNotAuthorOrOwner = (ctx: Authored) => isNotOwner(ctx) && ctx.entity.author !== ctx.principal.login;

/** The terminal stands in for a mail server. */
export async function notify(login: string, message: string): Promise<void> {
  const user = await auth.findUser(login);
  if (user?.email) console.log(`Mail to ${user.email}: ${message}`);
}
