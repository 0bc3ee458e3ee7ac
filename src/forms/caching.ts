// A page's token is for one person and one submission, so no cache may share the page or show it again unasked.
import { cacheByDefault, DEFAULT_CACHING, forbidsSharing } from "../http/caching.ts";
import type { Context, EntityContext } from "../index.ts";
import { answerOf } from "./versions.ts";

const NO_STORE = /\bno-store\b/i;
const FOR_SHARING = /^(?:public|s-maxage=.*)$/i;

function madePrivate(directives: string): string {
  if (forbidsSharing(directives)) return directives;
  return ["private", ...directives.split(/\s*,\s*/).filter((directive) => !FOR_SHARING.test(directive))].join(", ");
}

/** The page's `cacheControl`. Of an inherited one, which was written for data, only `no-store` holds. */
export function privateCaching(entry: unknown, isOwn: boolean): unknown {
  if (isOwn && entry && typeof entry === "string") return madePrivate(entry);
  return async (ctx: EntityContext) => {
    const given = await answerOf<unknown>(entry, ctx);
    // What is no string is a mistake, which the graph reports.
    if (given && (isOwn || NO_STORE.test(`${given}`))) return typeof given === "string" ? madePrivate(given) : given;
    if (NO_STORE.test((ctx.response as { [DEFAULT_CACHING]?: string })[DEFAULT_CACHING] ?? "")) return undefined;
    cacheByDefault(ctx.response, "private");
    cacheByDefault(ctx.response, "no-cache");
    return undefined;
  };
}

/** Or else signing out, going Back and signing in would repeat the first submission, and get its ended session. */
export function keepOutOfHistory({ response }: Context): void {
  cacheByDefault(response, "no-store");
}
