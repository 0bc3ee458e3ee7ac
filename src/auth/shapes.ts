// The values that accounts are made of.
import { integer, list, nullable, object, optional, refine, type Schema, text } from "./schema.ts";
import { foldLogin } from "./secrets.ts";

export const LONGEST_SECRET = 1024;

/** Text that is safe to show on one line of a log or a mail's header. */
function line(longest: number): Schema<string> {
  const isPlain = (value: string): boolean => value === value.trim() && !/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_C}]/u.test(value);
  return refine(text(1, longest), isPlain, "Leave out control characters, and spaces at either end.");
}

/** The most is what PostgreSQL's `integer` holds. */
export const Id = integer(0, 2 ** 31 - 1);
export const Ids = list(Id);
export const Name = line(254);
export const Login = refine(Name, (login) => foldLogin(login) !== "", "Give at least one visible character.");
export const Email = refine(Name, (email) => /^[^\s@]+@[^\s@]+$/.test(email), "Give an address, as in a@example.com.");
export const Permissions = list(line(100), 1000);

/** A password of at least this many characters. */
export function password(shortest: number): Schema<string> {
  return text(shortest, LONGEST_SECRET, { format: "password" });
}

/** The part of a user that is empty where it is left out. */
export const grants = { permissions: optional(Permissions, []), groups: optional(Ids, []) };

/** What `createUser` takes. Set-up code is trusted with a short password. */
export const SetUpUser = object(
  { login: Login, password: password(1), email: optional(nullable(Email), null), ...grants },
  { strict: true, suggest: true },
);
