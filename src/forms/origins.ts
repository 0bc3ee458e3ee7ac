import type { Context } from "../index.ts";

export function readOrigins(origins: readonly string[]): ReadonlySet<string> {
  const mend = 'Give a list of origins such as "https://example.com", with no path or wildcard.';
  if (!Array.isArray(origins)) throw new TypeError(`trustedOrigins: ${mend}`);
  return new Set(
    origins.map((origin) => {
      const url = URL.canParse(origin) ? new URL(origin) : undefined;
      if (url !== undefined && url.href === `${url.origin}/` && !url.host.includes("*")) return url.origin;
      throw new TypeError(`trustedOrigins: "${origin}" is not an origin. ${mend}`);
    }),
  );
}

function isOwn(origin: string, { host, secure }: Context["request"]): boolean {
  // A proxy may have ended TLS unseen, so an https page may post to what looks like http. The reverse is a downgrade.
  return (secure ? ["https"] : ["http", "https"]).some((scheme) => {
    const own = `${scheme}://${host}`;
    return host !== undefined && URL.canParse(own) && new URL(own).origin === origin;
  });
}

/** Whether a browser sent this from another origin's page. Only a browser can be tricked so, and it sends these. */
export function isCrossSite(request: Context["request"], trusted: ReadonlySet<string>): boolean {
  const origin = request.headers.get("origin");
  const site = request.headers.get("sec-fetch-site");
  if (origin && trusted.has(origin)) return false;
  // "same-site" is refused too: a sibling subdomain may be somebody else's.
  if (site) return site !== "same-origin" && site !== "none";
  return Boolean(origin) && !isOwn(origin as string, request);
}
