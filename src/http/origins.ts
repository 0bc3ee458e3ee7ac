import type { ReadonlyHeaders } from "./headers.ts";

/** As much of `ctx.request` as tells where it came from. */
interface Addressed {
  readonly headers: ReadonlyHeaders;
  readonly host: string | undefined;
  readonly secure: boolean;
}

function isOwn(origin: string, { host, secure }: Addressed): boolean {
  // A proxy may have ended TLS unseen, so an https page may post to what looks like http. The reverse is a downgrade.
  return (secure ? ["https"] : ["http", "https"]).some((scheme) => {
    const own = `${scheme}://${host}`;
    return host !== undefined && URL.canParse(own) && new URL(own).origin === origin;
  });
}

/** Whether a browser sent this from another origin's page. Only a browser can be tricked so, and it sends these. */
export function isCrossOrigin(request: Addressed): boolean {
  const site = request.headers.get("sec-fetch-site");
  // "same-site" is refused too: a sibling subdomain may be somebody else's.
  if (site) return site !== "same-origin" && site !== "none";
  const origin = request.headers.get("origin");
  return Boolean(origin) && !isOwn(origin as string, request);
}
