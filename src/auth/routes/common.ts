import { type Context, ok, type Reply } from "../../index.ts";
import type { Settings } from "../options.ts";
import { integer, object, optional, text } from "../schema.ts";
import { Id, LONGEST_SECRET, password } from "../shapes.ts";

export const JSON_TYPE = "application/json";
export const PATCH_TYPES = "application/json, application/merge-patch+json";

/** Under every route, in place of those of the app's `defaults` that would do harm here. */
export const base = {
  cacheControl: "no-store",
  // The app's transaction would hold the one connection that SQLite has, while ours waited for it.
  transaction: (_: Context, run: () => Promise<void>): Promise<void> => run(),
};

/** A route that takes only POST, and answers in JSON. */
export const action = { ...base, allowedMethods: ["POST"], contentTypesProvided: {} } as const;

/** A reply that no cache may keep. `cacheControl` covers only what a GET would send. */
export function secret(ctx: Context, body: object): Reply {
  ctx.response.headers.set("cache-control", "no-store");
  return ok(body);
}

export const tags = ["auth"];
export const THROTTLED: Record<number, string> = {
  429: "There have been too many tries. Retry-After says how long to wait.",
};
export const BUSY = { 503: "Too many passwords are waiting to be checked." };

export const ById = object({ id: Id });
export const Identifier = object({ id: Id }, { title: "Identifier" });

/** What a client says that it knows. The rules for new ones do not apply: one that breaks them is simply wrong. */
export const ClaimedLogin = text(0, LONGEST_SECRET);
export const ClaimedSecret = password(0);

export const Expire = optional(
  integer(1, undefined, { description: "Seconds from now. More than the cap is the cap." }),
);
export const Token = object({ token: text(1, LONGEST_SECRET) }, { title: "Token" });

export function expiryOf({ tokenLifetime, maxTokenLifetime }: Settings, expire = tokenLifetime): number {
  return Date.now() + Math.min(expire, maxTokenLifetime) * 1000;
}
