import { naming } from "../base/errors.ts";
import { checkKeys } from "../base/keys.ts";
import { type Context, type Docs, werrorWith } from "../index.ts";
import { type Certain, missingPermissions, type Principal, principalOf, type User } from "./principal.ts";
import { parseOrThrow } from "./schema.ts";
import { Permissions } from "./shapes.ts";
import type { Store } from "./store/store.ts";

/** An answer to `isAuthorized`. It gives the principal, or else the challenge for a 401, and itself halts with 403. */
export type Guard<Admitted = Principal> = ((ctx: Context) => Promise<Admitted | string>) & { readonly docs: Docs };

/** A permission, or several, or `[]` for any valid token, or `false` for not even that. */
type Need = string | readonly string[] | false;

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"] as const;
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

/** `ctx.principal` where one of these needs was met. */
export type PrincipalFor<N> = Principal<CommonTo<N>> | (false extends N ? true : never);

type Rule = readonly string[] | false;

const CHALLENGE = 'Bearer realm="api"';
const CREDENTIALS = /^(?:Bearer +)?([\w.~+/-]+=*)$/i;
/** What RFC 6750 §3 lets `scope` hold. */
const SCOPE = /^[!#-[\]-~]+$/;

/** The request's token, with or without its scheme (RFC 6750 §2.1). */
export function tokenOf(ctx: Context): string | undefined {
  return CREDENTIALS.exec(ctx.request.headers.get("authorization") ?? "")?.[1];
}

/** A request that tried no token is told of no error (RFC 6750 §3.1). */
export function challengeFor(ctx: Context): string {
  const tried = tokenOf(ctx) !== undefined || /^Bearer /i.test(ctx.request.headers.get("authorization") ?? "");
  return tried ? `${CHALLENGE}, error="invalid_token"` : CHALLENGE;
}

/** Halts with 403 unless the user holds all of these. */
export function requirePermissions(ctx: Context, user: User, permissions: readonly string[]): void {
  const missing = missingPermissions(user, permissions);
  if (missing.length === 0) return;
  const scope = permissions.every((name) => SCOPE.test(name)) ? `, scope="${permissions.join(" ")}"` : "";
  ctx.response.headers.set("www-authenticate", `${CHALLENGE}, error="insufficient_scope"${scope}`);
  werrorWith(403, `The token lacks ${named(missing)}.`);
}

export function named(permissions: readonly string[]): string {
  return `the permission${permissions.length > 1 ? "s" : ""} ${permissions.map((name) => `"${name}"`).join(", ")}`;
}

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
  naming("auth.require", () => checkKeys({ ...table }, KEYS));
  const given = Object.entries(table).map(([key, need]) => [key, readNeed(need, `auth.require: ${key}`)] as const);
  if (given.length === 0) throw new TypeError('auth.require: Name a method, as in { GET: "notes-read" }.');
  const rules = Object.fromEntries(given);
  return { HEAD: rules.GET, OPTIONS: leastOf(Object.values(rules)), ...rules };
}

function docsOf(rule: Rule | undefined): Docs {
  if (rule === false) return { public: true };
  if (rule === undefined) return { responses: { 403: "No token may use this method." } };
  return rule.length === 0 ? {} : { responses: { 403: `The token lacks ${named(rule)}.` } };
}

export function makeGuard(store: Store, needs: readonly unknown[]): Guard<Principal | true> {
  const rules = readNeeds(needs);
  const ruleFor = (method: string): Rule | undefined => rules[method] ?? rules.otherwise;

  async function guard(ctx: Context): Promise<Principal | true | string> {
    const { method } = ctx.request;
    const rule = ruleFor(method);
    const token = tokenOf(ctx);
    const user = token === undefined ? undefined : await store.bearerOf(token);
    // Where a token is optional, a cache must not give the anonymous answer to a user, who may get another.
    if (rule === false) ctx.response.headers.append("vary", "Authorization");
    if (user === undefined) return rule === false || challengeFor(ctx);
    if (rule === undefined) werrorWith(403, `No token may use ${method} here, since the guard has no rule for it.`);
    if (rule !== false) requirePermissions(ctx, user, rule);
    return principalOf(user);
  }

  return Object.assign(guard, { docs: Object.fromEntries(METHODS.map((method) => [method, docsOf(ruleFor(method))])) });
}
