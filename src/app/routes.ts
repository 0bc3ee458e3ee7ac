import { isRecord } from "../base/kinds.ts";
import { isResource, type Resource } from "../resource/resource.ts";

/** Paths such as `/notes/:id` or `/files/*` with their resources, and prefixes with more routes. */
export interface Routes {
  readonly [path: string]: Resource | Routes;
}

export interface Route {
  /** The whole path, with its prefixes. */
  pattern: string;
  resource: Resource;
  /** How many of its segments are prefixes. */
  depth: number;
}

const PARAMETER = /^:[A-Za-z_]\w*$/;

function checkPattern(pattern: string): void {
  const segments = pattern.split("/").slice(1);
  const refuse = (fix: string): never => {
    throw new TypeError(`Route "${pattern}": ${fix}`);
  };
  segments.forEach((segment, index) => {
    const isLast = index === segments.length - 1;
    if (segment.includes("*") && (segment !== "*" || !isLast)) refuse("A * must be the whole of the last segment.");
    if (segment.startsWith(":") && (!PARAMETER.test(segment) || segment === ":__proto__")) {
      refuse('A parameter is a whole segment with a plain name, as in "/notes/:id". Check its value with params.');
    }
    if (/^\{.*\}$/.test(segment)) refuse(`Write a parameter as ":${segment.slice(1, -1)}".`);
    if (/[?#%]/.test(segment)) refuse("Write a path alone and unescaped, with no ?, # or %.");
    if (/^\.\.?$/.test(segment) || (segment === "" && !isLast)) refuse('No segment may be empty, "." or "..".');
    if (segment.startsWith(":") && segments.indexOf(segment) < index) refuse(`${segment} is named twice.`);
  });
}

/** Lists nested routes by their whole paths. Under a prefix, `/` is the prefix itself. */
export function flattenRoutes(routes: Routes, prefix = ""): Route[] {
  if (!isRecord(routes) || isResource(routes)) throw new TypeError('Give routes, as in { "/notes/:id": note }.');
  return Object.entries(routes).flatMap(([path, target]): Route[] => {
    if (!path.startsWith("/")) throw new TypeError(`Route "${path}": A path starts with a slash. Write "/${path}".`);
    const pattern = prefix !== "" && path === "/" ? prefix : prefix + path;
    checkPattern(pattern);
    if (isResource(target)) return [{ pattern, resource: target, depth: prefix.split("/").length - 1 }];
    if (!isRecord(target)) throw new TypeError(`Route "${pattern}": Give what resource() returns, or more routes.`);
    const inner = pattern.replace(/\/$/, "");
    const stray = Object.keys(target).find((key) => !key.startsWith("/"));
    if (stray === undefined) return flattenRoutes(target as Routes, inner);
    throw new TypeError(`Route "${pattern}": "${stray}" is not a path. Wrap a definition in resource().`);
  });
}
