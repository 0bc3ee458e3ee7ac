import type { IncomingHttpHeaders } from "node:http";
import fresh from "fresh";
import { formatHttpDate, formatSeconds, parseHttpDate } from "./dates.ts";
import { parseTags } from "./etags.ts";

/** fresh splits a list at every comma, even one inside a tag. A space cannot occur in a tag, so it can stand in. */
function hideCommas(tag: string): string {
  return tag.includes(",") ? tag.replaceAll(",", " ") : tag;
}

/**
 * Whether the client's copy is current, by If-None-Match or else If-Modified-Since (RFC 9110 §13.2.2, steps 3 and 4).
 * fresh is given only these two, in normal form: it would call any request with `Cache-Control: no-cache` stale, and
 * take `2030` for a date.
 */
export function isFresh(request: IncomingHttpHeaders, tag: string | undefined, modified: number | undefined): boolean {
  const list = request["if-none-match"];
  if (list !== undefined) {
    if (list === tag) return true;
    const normal = list === "*" ? list : parseTags(list).map(hideCommas).join(",");
    return fresh({ "if-none-match": normal }, { etag: tag && hideCommas(tag) });
  }
  const since = parseHttpDate(request["if-modified-since"]);
  if (since === undefined || modified === undefined) return false;
  return fresh({ "if-modified-since": formatHttpDate(since) }, { "last-modified": formatSeconds(modified) });
}
