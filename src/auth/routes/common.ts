import { AMENDS_DEFAULTS, GIVES_WAY } from "../../base/marks.ts";
import { traitsOf } from "../../http/methods.ts";
import type { Context, Definition } from "../../index.ts";
import { DATABASE_BUSY } from "../guard.ts";
import { refuse } from "../problems.ts";
import { integer, object, optional, text } from "../schema.ts";
import { Id, LONGEST_SECRET } from "../shapes.ts";

/**
 * What the app's `defaults` say of its own entities and writes. What says who may call, or how errors look, is inherited.
 * An idempotency record, above all, would hold a token in clear, and a fast hash of a password.
 */
const NOT_INHERITED: readonly (keyof Definition)[] = [
  "idempotency",
  "lockKey",
  "reuseBodies",
  "expires",
  "lastModified",
  "input",
  "patchInput",
  "contentTypesProvided",
  "isConflict",
  "multipleChoices",
  "deleteCompleted",
  "previouslyExisted",
  "movedPermanently",
  "allowMissingPut",
  "allowMissingPost",
];

function leavingOut(keys: readonly string[]): object {
  const amend = (merged: object): object =>
    Object.fromEntries(Object.entries(merged).filter(([key]) => !keys.includes(key)));
  return { [AMENDS_DEFAULTS]: amend };
}

const own = {
  docs: { tags: ["auth"], responses: { 503: DATABASE_BUSY } },
  cacheControl: "no-store",
  // The store has transactions of its own. On SQLite, the app's would hold the one connection while they waited for it.
  transaction: false,
} as const;

/** The keys of the routes' request bodies, and `codes-count`, which other account services have for `count`. */
const BODY_KEYS = new Set(
  `login password current keepKeys email disabled code expire count codes-count
  permissions groups name users parent`.split(/\s+/),
);

/** Most keys are optional, so a write with one in its URL would otherwise succeed, and ignore what it was asked. */
function refuseBodyKeysInQuery({ request }: Context): false {
  if (traitsOf(request.method).safe) return false;
  for (const name of new URLSearchParams(request.queryString).keys()) {
    const key = name.replace(/\[.*/s, "");
    if (!BODY_KEYS.has(key)) continue;
    const example = `{ "${key === "codes-count" ? "count" : key}": … }`;
    refuse(400, `"${key}" belongs in the request body, not in the URL. Send it as JSON content: ${example}.`);
  }
  return false;
}

/** Under a user and a group, which have ETags. */
export const versioned = { ...own, ...leavingOut(NOT_INHERITED), malformedRequest: refuseBodyKeysInQuery };

/** Under a route that is only read. With no version, a client could meet no precondition. */
export const readable = { ...own, ...leavingOut([...NOT_INHERITED, "generateETag", "preconditionRequired"]) };

/** Under any other route. */
export const writable = { ...readable, malformedRequest: refuseBodyKeysInQuery };

/** For a path that an app may serve itself, as one that was written before `auth.routes` had it does. */
export const replaceable: object = { [GIVES_WAY]: true };

export const THROTTLED: Record<number, string> = {
  429: "There have been too many attempts. Retry-After says how long to wait.",
};
export const BUSY = { 503: "Too many passwords are waiting to be checked." };

export const ById = object({ id: Id });
export const Identifier = object({ id: Id }, { title: "Identifier" });
export const Time = text(20, 30, { format: "date-time" });

export const Expire = optional(
  integer(1, undefined, { description: "Seconds from now. The server shortens a time that is over its limit." }),
);
export const Token = object({ token: text(1, LONGEST_SECRET) }, { title: "Token" });
