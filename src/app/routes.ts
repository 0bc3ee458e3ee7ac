import { naming } from "../base/errors.ts";
import type { Awaitable } from "../base/eventual.ts";
import { isRecord } from "../base/kinds.ts";
import { GIVES_WAY } from "../base/marks.ts";
import { parsePattern, type Segment } from "../http/patterns.ts";
import { checkDefaults } from "../resource/compile/checks.ts";
import { inGroup } from "../resource/compile/groups.ts";
import { isResource, type Resource } from "../resource/define/brand.ts";
import type { AnyDefinition } from "../resource/define/definition.ts";
import type { GroupDefinition } from "../resource/define/group-types.ts";
import type { Admission } from "../resource/define/inference.ts";

/** Paths such as `/notes/:id` or `/files/*` with their resources, and prefixes with more routes. */
export interface Routes {
  readonly [path: string]: Resource | Routes;
}

export interface Route {
  /** The whole path, with its prefixes. */
  pattern: string;
  segments: readonly Segment[];
  resource: Resource;
  /** How many of its segments are prefixes. */
  depth: number;
}

/** Lists nested routes by their whole paths. Under a prefix, `/` is the prefix itself. */
export function flattenRoutes(routes: Routes): Route[] {
  const all = routesUnder(routes, "");
  const shapeOf = ({ pattern }: Route): string => pattern.replace(/(?<=\/):[^/]+|\{[^}]+\}/g, ":");
  const own = new Set(all.filter(({ resource }) => !(GIVES_WAY in resource)).map(shapeOf));
  return all.filter((route) => !(GIVES_WAY in route.resource && own.has(shapeOf(route))));
}

function routesUnder(routes: Routes, prefix: string): Route[] {
  if (!isRecord(routes) || isResource(routes)) throw new TypeError('Give routes, as in { "/notes/:id": note }.');
  return Object.entries(routes).flatMap(([path, target]): Route[] => {
    if (!path.startsWith("/")) throw new TypeError(`Route "${path}": A path starts with a slash. Write "/${path}".`);
    const pattern = prefix !== "" && path === "/" ? prefix : prefix + path;
    const segments = naming(`Route "${pattern}"`, parsePattern, pattern);
    if (isResource(target)) return [{ pattern, segments, resource: target, depth: prefix.split("/").length - 1 }];
    if (!isRecord(target)) throw new TypeError(`Route "${pattern}": Give what resource() returns, or more routes.`);
    const inner = pattern.replace(/\/$/, "");
    const stray = Object.keys(target).find((key) => !key.startsWith("/"));
    if (stray === undefined) return routesUnder(target as Routes, inner);
    throw new TypeError(`Route "${pattern}": "${stray}" is not a path. Wrap a definition in resource().`);
  });
}

function underGroup(defaults: AnyDefinition, target: unknown): unknown {
  if (isResource(target)) return inGroup(defaults, target);
  // Whatever else is here is a mistake, which `flattenRoutes` will name with its whole path.
  if (!isRecord(target)) return target;
  return Object.fromEntries(Object.entries(target).map(([path, inner]) => [path, underGroup(defaults, inner)]));
}

/**
 * Gives a group of routes shared entries. The group's `isAuthorized` and `forbidden` are always asked, first and with
 * their own principal, so a resource or a block inside can add guards but never remove one.
 *
 * @example
 * createApp({
 *   "/admin": withDefaults({ isAuthorized: signedIn, forbidden: (ctx) => !ctx.principal.isAdmin }, routes),
 * });
 */
export function withDefaults<Inner extends Routes, Auth extends Awaitable<Admission> = object | true, Own = unknown>(
  defaults: GroupDefinition<Own, Auth>,
  routes: Inner,
): Inner {
  naming("withDefaults", () => {
    checkDefaults(defaults as AnyDefinition);
    if (!isRecord(routes) || isResource(routes))
      throw new TypeError('Give the defaults, and then routes, as in { "/users": users }.');
  });
  return underGroup({ ...defaults } as AnyDefinition, routes) as Inner;
}
