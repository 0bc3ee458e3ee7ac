// What only a browser has: the session cookie, other origins' pages, and the way to the sign-in page and back.
import { SIGN_IN_URL } from "../base/marks.ts";
import { cacheByDefault } from "../http/caching.ts";
import { prefersHtml } from "../http/negotiation.ts";
import { isCrossOrigin } from "../http/origins.ts";
import { type Context, halt } from "../index.ts";
import type { SessionSettings } from "./options.ts";
import { localPath } from "./paths.ts";
import { refuse } from "./problems.ts";

/** A longer `next` could make the sign-in page's own URL too long. */
const LONGEST_NEXT = 4000;

export const OTHER_ORIGIN = "This request came from another site's page, so it was refused.";

/** A browser lets neither a sibling subdomain nor a page over plain HTTP set a cookie with this prefix. */
export function secureName({ cookieName }: SessionSettings): string {
  return `__Host-${cookieName}`;
}

export function cookieOf({ request }: Context, session: SessionSettings): string | undefined {
  const { cookies } = request;
  return cookies[secureName(session)] || (!request.secure && cookies[session.cookieName]) || undefined;
}

/** With no token, it tells the browser to drop the cookie. */
export function setCookie({ request, response }: Context, session: SessionSettings, token?: string): void {
  const name = request.secure ? secureName(session) : session.cookieName;
  const attributes = { httpOnly: true, sameSite: "lax", secure: request.secure } as const;
  if (token === undefined) response.cookies.expire(name, attributes);
  else response.cookies.set(name, token, { ...attributes, maxAge: session.absoluteLifetime });
  cacheByDefault(response, "no-store");
}

export function refuseOtherOrigins({ request }: Context, session: SessionSettings | undefined): void {
  if (isCrossOrigin(request) && !session?.trustedOrigins.includes(request.headers.get("origin") ?? "")) {
    refuse(403, OTHER_ORIGIN);
  }
}

/** Where the request's `?next=` leads, if that is a path on this site, and otherwise `/`. */
export function nextOf({ request }: Context): string {
  return localPath(new URLSearchParams(request.queryString).get("next") ?? "") ?? "/";
}

function leadingTo(path: string, next: string): string {
  const page = new URL(path, "http://localhost");
  page.searchParams.set("next", encodeURIComponent(next).length > LONGEST_NEXT ? "/" : next);
  return page.pathname + page.search + page.hash;
}

/** Halts with 303 if this is a browser that asks for a page. For any other request, a form may show the way. */
export function redirectToSignIn({ request, response }: Context, signInPage: string): void {
  // A guard in the app's defaults covers the sign-in page too, which would redirect to itself for ever.
  if (request.path === new URL(signInPage, "http://localhost").pathname) return;
  const url = leadingTo(signInPage, localPath(request.url) ?? "/");
  Object.assign(response, { [SIGN_IN_URL]: url });
  if (!["GET", "HEAD"].includes(request.method) || !prefersHtml(request.headers.get("accept"))) return;
  response.headers.set("location", url);
  cacheByDefault(response, "no-store");
  halt(303);
}

/** The path with the request's `?next=` added, if that leads anywhere on this site. */
export function withNext(ctx: Context, path: string): string {
  if (typeof path !== "string" || localPath(path) === undefined) {
    throw new TypeError('auth.withNext: Give a path on this site, such as "/sign-up".');
  }
  const next = nextOf(ctx);
  return next === "/" ? path : leadingTo(path, next);
}
