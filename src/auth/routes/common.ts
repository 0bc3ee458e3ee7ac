import { traitsOf } from "../../http/methods.ts";
import { type Context, ok, type Reply } from "../../index.ts";
import type { Caller } from "../callers.ts";
import { verifyPassword } from "../credentials.ts";
import { DATABASE_BUSY } from "../guard.ts";
import type { User } from "../principal.ts";
import { refuse } from "../problems.ts";
import { integer, object, optional, text } from "../schema.ts";
import type { Service } from "../service.ts";
import { Id, LONGEST_SECRET } from "../shapes.ts";
import type { Db } from "../store/tables.ts";

export const JSON_TYPE = "application/json";
export const PATCH_TYPES = "application/json, application/merge-patch+json";

/** Under every route, in place of those of the app's `defaults` that would do harm here. */
export const base = {
  cacheControl: "no-store",
  // The app's transaction would hold the one connection that SQLite has, while ours waited for it.
  transaction: (_: Context, run: () => Promise<void>): Promise<void> => run(),
};

/** The keys of the routes' request bodies, and `codes-count`, which other account services have for `count`. */
const BODY_KEYS = new Set(
  "login password current email disabled code expire count codes-count permissions groups name users parent".split(" "),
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

/** Under every route that takes a write. */
export const writable = { ...base, malformedRequest: refuseBodyKeysInQuery };

/** A route that takes only POST, and answers in JSON. */
export const action = { ...writable, allowedMethods: ["POST"], contentTypesProvided: {} } as const;

/** A reply that no cache may keep. `cacheControl` covers only what a GET would send. */
export function secret(ctx: Context, body: object): Reply {
  ctx.response.headers.set("cache-control", "no-store");
  return ok(body);
}

/** The docs of every route. */
export const general = { tags: ["auth"], responses: { 503: DATABASE_BUSY } };
export const THROTTLED: Record<number, string> = {
  429: "There have been too many attempts. Retry-After says how long to wait.",
};
export const BUSY = { 503: "Too many passwords are waiting to be checked." };

export const ById = object({ id: Id });
export const Identifier = object({ id: Id }, { title: "Identifier" });

export const Expire = optional(
  integer(1, undefined, { description: "Seconds from now. The server shortens a time that is over its limit." }),
);
export const Token = object({ token: text(1, LONGEST_SECRET) }, { title: "Token" });

export const NOT_CURRENT = "The current password is wrong.";

/** For what a stolen token must not be enough to do. `work` runs in the write that accepts the password. */
export async function withOwnPassword<T>(
  service: Service,
  ctx: Context & { principal: User },
  passwords: { password: string; replacement?: string },
  work: (db: Db, caller: Caller) => Promise<T>,
): Promise<T> {
  const { id, login } = ctx.principal;
  const verdict = await verifyPassword(service, ctx, { id, login, ...passwords }, async (db) =>
    work(db, await service.callers.confirm(db, ctx)),
  );
  if (verdict.isRight) return verdict.result;
  service.emit(ctx, "passwordCheckFailed", { user: ctx.principal });
  // Not 401, which would tell the client that its token is no good.
  return refuse(403, NOT_CURRENT);
}
