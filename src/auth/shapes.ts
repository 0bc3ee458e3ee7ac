// The values that accounts are made of.
import { boolean, integer, list, matching, nullable, object, optional, refine, type Schema, text } from "./schema.ts";
import { foldLogin } from "./secrets.ts";

export const LONGEST_SECRET = 1024;

// These are spelt out because they go into OpenAPI, and Python, for one, does not know \p{…}.
/** Control characters, line separators, and the marks that change the direction of text. */
const CONTROL = String.raw`\u0000-\u001F\u007F-\u009F\u061C\u200E\u200F\u2028-\u202E\u2066-\u2069`;
const SPACE = String.raw` \u00A0\u1680\u2000-\u200A\u202F\u205F\u3000\uFEFF`;
/** Unicode's default ignorable code points. Languages agree on no escape above U+FFFF, so those are literal. */
const INVISIBLE =
  String.raw`\u00AD\u034F\u115F\u1160\u17B4\u17B5\u180B-\u180F\u200B-\u200D\u2060-\u206F\u3164\uFE00-\uFE0F\uFFA0` +
  "\\uFFF0-\\uFFF8\u{1BCA0}-\u{1BCA3}\u{1D173}-\u{1D17A}\u{E0000}-\u{E0FFF}";

/** Text that is safe to show on one line of a log or a mail's header. */
function line(longest: number): Schema<string> {
  const edge = `[^${CONTROL}${SPACE}]`;
  const pattern = `^${edge}(?:[^${CONTROL}]*${edge})?$`;
  return matching(text(1, longest), pattern, "Leave out control characters, and spaces at either end.");
}

/** The most is what PostgreSQL's `integer` holds. */
export const Id = integer(0, 2 ** 31 - 1);
export const Ids = list(Id);
export const Name = line(254);
export const Login = refine(Name, (login) => foldLogin(login) !== "", "Give at least one visible character.", {
  not: { pattern: `^[${SPACE}${INVISIBLE}]*$` },
});
export const Email = matching(
  Name,
  `^[^${CONTROL}${SPACE}@]+@[^${CONTROL}${SPACE}@]+$`,
  "Give an email address, such as name@example.com.",
);
export const Permissions = list(line(100), 1000);

/** A password of at least this many characters. */
export function password(shortest: number): Schema<string> {
  return text(shortest, LONGEST_SECRET, { format: "password" });
}

/** What a client says that it knows. The rules for new ones do not apply: one that breaks them is simply wrong. */
export const ClaimedLogin = text(0, LONGEST_SECRET);
export const ClaimedSecret = password(0);

export const DAY = 86_400;
export const Seconds = integer(1, 36_500 * DAY);

export const SessionId = text(1, 100);
export const Paging = object({ page: optional(integer(1), 1), size: optional(integer(1, 1000), 20) });

/** The part of a user that is empty where it is left out. */
export const grants = { permissions: optional(Permissions, []), groups: optional(Ids, []) };

/** What `createUser` takes. Set-up code is trusted with a short password. */
export const SetUpUser = object(
  {
    login: Login,
    password: password(1),
    email: optional(nullable(Email), null),
    ...grants,
    disabled: optional(boolean),
  },
  { strict: true, suggest: true },
);
