// How a response may be cached. It becomes headers only once the status is known to be a success.
import type { Walk } from "../walk/walk.ts";

export function keepExpires(walk: Walk, seconds: number | undefined): void {
  walk.expires = seconds;
}

export function keepCacheControl(walk: Walk, directives: string | undefined): void {
  walk.cacheControl = directives;
}
