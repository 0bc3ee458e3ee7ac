import type { Context } from "../../index.ts";
import { principalOf, type User } from "../principal.ts";
import { refuse } from "../problems.ts";
import { checkUserGrants } from "../reach.ts";
import { object, type Schema } from "../schema.ts";
import type { Service } from "../service.ts";
import { Email, grants, Login, password } from "../shapes.ts";
import { insertUser } from "../store/users.ts";
import { Throttle } from "../throttle.ts";

export const REGISTERS = "auth-register";

export type Applicant = Omit<User, "id" | "disabled"> & { password: string };

export function signupSchema({ settings }: Service): Schema<Applicant> {
  const members = { login: Login, password: password(settings.minPasswordLength), email: Email, ...grants };
  return object(members, { title: "Signup" });
}

async function register(service: Service, ctx: Context, { password, ...fields }: Applicant): Promise<User> {
  await service.checkPassword(password, fields);
  const hash = await service.hashOf(ctx, password);
  return service.administer(ctx, REGISTERS, async (db, caller) => {
    await checkUserGrants(db, caller.user, fields);
    return insertUser(db, { ...fields, hash });
  });
}

async function registerOneself(service: Service, ctx: Context, { password, ...fields }: Applicant): Promise<User> {
  if (!service.settings.openSignup) refuse(403, "Signing up is closed. Ask an administrator for an account.");
  if (fields.permissions.length > 0 || fields.groups.length > 0) {
    refuse(403, `You need the permission "${REGISTERS}" to give a new user permissions or groups.`);
  }
  const throttle = new Throttle(service, ctx, "signup");
  await throttle.check();
  // In a write of its own, so that it counts even if the login is taken.
  await throttle.write((_, count) => count());
  await service.checkPassword(password, fields);
  const hash = await service.hashOf(ctx, password);
  return service.store.write((db) => insertUser(db, { ...fields, hash }));
}

export async function signUp(service: Service, ctx: Context, applicant: Applicant): Promise<User> {
  const caller = await service.callers.identify(ctx);
  const principal = caller && principalOf(caller.user, caller.key?.id);
  const actor = principal?.has(REGISTERS) ? principal : undefined;
  const user = await (actor ? register : registerOneself)(service, ctx, applicant);
  service.emit(ctx, "signUp", { user, actor });
  return user;
}
