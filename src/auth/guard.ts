import { naming } from "../base/errors.ts";
import { guardedMethod } from "../base/inside.ts";
import { checkKeys } from "../base/keys.ts";
import { WITHOUT_REDIRECT } from "../base/marks.ts";
import { cacheByDefault, varyResponseBy } from "../http/caching.ts";
import { traitsOf } from "../http/methods.ts";
import type { Context, Docs } from "../index.ts";
import { redirectToSignIn, secureName } from "./browser.ts";
import { type Callers, challengeFor, NOT_BY_KEY, named, refuseKey, requirePermissions } from "./callers.ts";
import type { SessionSettings } from "./options.ts";
import { type Certain, type Principal, principalOf } from "./principal.ts";
import { refuse } from "./problems.ts";
import { parseOrThrow } from "./schema.ts";
import { Permissions } from "./shapes.ts";

/**
 * A function for `isAuthorized`. It returns the principal, or else the challenge for a 401. It ends the request itself
 * with 403 for a missing permission, and with 303 to the sign-in page.
 */
export type Guard<Admitted = Principal> = ((ctx: Context) => Promise<Admitted | string>) & { readonly docs: Docs };

/** A permission, or several, or `[]` for any signed-in user, or `false` for anyone. */
type Need = string | readonly string[] | false;

const METHODS = ["GET", "QUERY", "POST", "PUT", "PATCH", "DELETE"] as const;
const KEYS = [...METHODS, "HEAD", "OPTIONS", "otherwise"] as const;

export type Needs = { readonly [Key in (typeof KEYS)[number]]?: Need };

type AllOf<Names> = Names extends readonly [infer First extends string, ...infer Rest]
  ? Certain<First> | AllOf<Rest>
  : never;

/** Inferring from a union of parameters gives their intersection: the names that every one of the needs has. */
type CommonTo<N> = (N extends unknown ? (name: AllOf<N extends string ? [N] : N>) => void : never) extends (
  name: infer Name extends string,
) => void
  ? Name
  : never;

/** `ctx.principal` where one of these needs was met. A declaration file must be able to name it. */
export type PrincipalFor<N> = Principal<CommonTo<N>> | (false extends N ? true : never);

type Rule = readonly string[] | false;

function readNeed(need: unknown, where: string): Rule {
  return need !== false && parseOrThrow(Permissions, Array.isArray(need) ? need : [need], where);
}

/** What every one of the rules asks for. */
function leastOf(rules: readonly Rule[]): Rule {
  return rules.reduce((least, rule) => least && rule && least.filter((name) => rule.includes(name)));
}

/** Each method's rule. A method with none is closed, so that allowing a new method never opens it by mistake. */
function readNeeds(needs: readonly unknown[]): Record<string, Rule | undefined> {
  const [table] = needs;
  if (needs.length !== 1 || typeof table !== "object" || table === null || Array.isArray(table)) {
    return { otherwise: readNeed(needs.flat(), "auth.require") };
  }
  // It compiles as a guard, since any function may be one, and is then called with a request's ctx.
  if ("request" in table && "response" in table)
    throw new TypeError("auth.require makes a guard, and is not one. Call it: isAuthorized: auth.require().");
  naming("auth.require", () => checkKeys({ ...table }, KEYS));
  const given = Object.entries(table).map(([key, need]) => [key, readNeed(need, `auth.require: ${key}`)] as const);
  if (given.length === 0) throw new TypeError('auth.require: Name a method, as in { GET: "notes-read" }.');
  const rules = Object.fromEntries(given);
  return { HEAD: rules.GET, OPTIONS: leastOf(Object.values(rules)), ...rules };
}

export const DATABASE_BUSY = "The database is busy. Retry-After says how long to wait.";

function securityOf(session: SessionSettings): Docs["security"] {
  const cookie = { type: "apiKey", in: "cookie" } as const;
  return {
    bearer: { type: "http", scheme: "bearer" },
    cookie: { ...cookie, name: session.cookieName, description: "The session of a browser, over HTTP." },
    secureCookie: { ...cookie, name: secureName(session), description: "The session of a browser, over HTTPS." },
  };
}

function docsOf(
  method: string,
  rule: Rule | undefined,
  session: SessionSettings | undefined,
  { redirects, admitsKeys }: { redirects: boolean; admitsKeys: boolean },
): Docs {
  const refusals = [
    rule === undefined && "Nobody may use this method.",
    rule && rule.length > 0 && `The user lacks ${named(rule)}.`,
    !admitsKeys && NOT_BY_KEY,
    session && !traitsOf(method).safe && "A page on another origin sent the request with the session cookie.",
  ].filter(Boolean);
  const responses: Record<number, string> = { 503: DATABASE_BUSY };
  if (refusals.length > 0) responses[403] = refusals.join(" ");
  if (rule === false) return { public: true, responses };
  if (method === "GET" && redirects) responses[303] = "A browser that is not signed in must sign in first.";
  return { responses };
}

export function makeGuard(
  callers: Callers,
  session: SessionSettings | undefined,
  needs: readonly unknown[],
  { admitsKeys } = { admitsKeys: true },
): Guard<Principal | true> {
  const rules = readNeeds(needs);
  const isByMethod = Object.keys(rules).length > 1;
  const ruleFor = (method: string): Rule | undefined => rules[method] ?? rules.otherwise;

  async function admit(ctx: Context): Promise<Principal | true | string> {
    const { response } = ctx;
    // A guard that asks for the method is asked again by a child that names it, which one rule for all does not need.
    const method = isByMethod ? guardedMethod(ctx) : ctx.request.method;
    const rule = ruleFor(method);
    // Where a token is optional, a cache must not give the anonymous answer to a user, who may get another.
    if (rule === false) varyResponseBy(response, "Authorization");
    if (session !== undefined) varyResponseBy(response, "Cookie");
    const caller = await callers.identify(ctx);
    if (caller === undefined) return rule === false || challengeFor(ctx);
    // Without no-store, the Back button would show the page again after signing out.
    cacheByDefault(response, caller.kind === "cookie" ? "no-store" : "private");
    if (rule === undefined) refuse(403, `Nobody may use ${method} here, since the guard has no rule for it.`);
    if (rule !== false) requirePermissions(caller, rule);
    if (!admitsKeys) refuseKey(caller);
    return principalOf(caller.user, caller.key?.id);
  }

  const describe = (redirects: boolean): Docs => ({
    headers: { "Cache-Control": "How the response may be cached. By default, no shared cache may keep a user's." },
    security: session && securityOf(session),
    ...Object.fromEntries(
      METHODS.map((method) => [method, docsOf(method, ruleFor(method), session, { redirects, admitsKeys })]),
    ),
  });
  const signInPage = session?.signInPage;
  if (signInPage === undefined) return Object.assign(admit, { docs: describe(false) });

  const guard = async (ctx: Context): Promise<Principal | true | string> => {
    const answer = await admit(ctx);
    if (typeof answer !== "string" || (callers.credentialOf(ctx)?.kind ?? "cookie") !== "cookie") return answer;
    varyResponseBy(ctx.response, "Accept");
    redirectToSignIn(ctx, signInPage);
    return answer;
  };
  const docs = { ...describe(true), [WITHOUT_REDIRECT]: describe(false) };
  return Object.assign(guard, { docs, [WITHOUT_REDIRECT]: admit });
}
