import { isCrossOrigin } from "../http/origins.ts";
import type { Context } from "../index.ts";

export function readOrigins(origins: readonly string[]): ReadonlySet<string> {
  const fix = 'Give a list of origins such as "https://example.com", with no path or wildcard.';
  if (!Array.isArray(origins)) throw new TypeError(`trustedOrigins: ${fix}`);
  return new Set(
    origins.map((origin) => {
      const url = URL.canParse(origin) ? new URL(origin) : undefined;
      if (url !== undefined && url.href === `${url.origin}/` && !url.host.includes("*")) return url.origin;
      throw new TypeError(`trustedOrigins: "${origin}" is not an origin. ${fix}`);
    }),
  );
}

export function isCrossSite(request: Context["request"], trusted: ReadonlySet<string>): boolean {
  return !trusted.has(request.headers.get("origin") ?? "") && isCrossOrigin(request);
}
