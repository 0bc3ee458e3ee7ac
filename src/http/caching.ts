import type { HeaderRecord } from "./headers.ts";
import { splitList } from "./syntax.ts";

/** Where `ctx.response` keeps its default directives. Registered, since a guard may come from another copy of us. */
export const DEFAULT_CACHING: unique symbol = Symbol.for("pointsman.defaultCaching");

/** Where it keeps names for Vary, which a callback that sets that header must not be able to lose. */
export const VARIES_BY: unique symbol = Symbol.for("pointsman.variesBy");

type Holder = { [DEFAULT_CACHING]?: string; [VARIES_BY]?: string };

/** Says that `ctx.response` depends on a request header. */
export function varyResponseBy(response: object, name: string): void {
  const earlier = (response as Holder)[VARIES_BY];
  if (!earlier?.split(", ").includes(name)) (response as Holder)[VARIES_BY] = earlier ? `${earlier}, ${name}` : name;
}

/** Adds a directive to the Cache-Control that `ctx.response` gets if nothing else sets one. */
export function cacheByDefault(response: object, directive: "private" | "no-cache" | "no-store"): void {
  const earlier = (response as Holder)[DEFAULT_CACHING];
  if (earlier?.includes(directive)) return;
  (response as Holder)[DEFAULT_CACHING] = earlier === undefined ? directive : `${earlier}, ${directive}`;
}

/** Gives whether it set the header. A response with Expires has said for how long it is fresh. */
export function applyDefaultCaching(headers: HeaderRecord, directives: string): boolean {
  if (headers["cache-control"] !== undefined) return false;
  const kept =
    headers.expires === undefined
      ? directives
      : splitList(directives)
          .filter((one) => one !== "no-cache")
          .join(", ");
  if (kept !== "") headers["cache-control"] = kept;
  return kept !== "";
}

/** Whether a Cache-Control forbids giving the response to another client. */
export function forbidsSharing(cacheControl: HeaderRecord[string]): boolean {
  return cacheControl !== undefined && /(?:^|,)\s*(?:private|no-store)\b/i.test(String(cacheControl));
}
