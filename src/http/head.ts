// Request heads that Node lets through, although they cannot be read in just one way.
import type { Inbound } from "./inbound.ts";
import { quote } from "./problems.ts";

/** Node keeps the first of these and drops the rest, where a proxy in front may have acted on the last. */
function repeatedHeader({ headerLines: lines = [] }: Inbound): string | undefined {
  let hosts = 0;
  let type: string | undefined;
  let credentials: string | undefined;
  for (let at = 0; at < lines.length; at += 2) {
    const { length } = lines[at] as string;
    if (length !== 4 && length !== 12 && length !== 13) continue;
    const name = (lines[at] as string).toLowerCase();
    const value = lines[at + 1];
    if (name === "host" && ++hosts > 1) return "Host";
    if (name === "content-type") {
      if ((type ?? value) !== value) return "Content-Type";
      type = value;
    } else if (name === "authorization") {
      if ((credentials ?? value) !== value) return "Authorization";
      credentials = value;
    }
  }
  return undefined;
}

/** Clients of a Unix socket may send its path. */
const NOT_A_HOST = /[\s,@?#\\]|^(?!unix:)[^/]+\//;

/** Nearly every request has the same one, and comparing is quicker than matching. */
let lastHost = "";

function isHost(host: string): boolean {
  if (host !== lastHost && NOT_A_HOST.test(host)) return false;
  lastHost = host;
  return true;
}

/** Why a request cannot be served at all, if it cannot (RFC 9112 §3.2 and §6.1, RFC 9110 §10.1.1). */
export function faultInHead(inbound: Inbound): { status: number; detail: string } | undefined {
  const { host, expect, "transfer-encoding": coding } = inbound.headers;
  const repeated = repeatedHeader(inbound);
  if (repeated !== undefined) return { status: 400, detail: `The request has more than one ${repeated} header.` };
  if (host !== undefined && !isHost(host)) return { status: 400, detail: "The Host header is not a host name." };
  if (expect !== undefined && !/\b100-continue\b/i.test(expect)) {
    return { status: 417, detail: "Expect may only be 100-continue." };
  }
  if (coding === undefined || /^(?:identity *, *)?chunked$|^identity$/i.test(coding)) return undefined;
  const detail = `The Transfer-Encoding ${quote(coding)} is not supported. To compress a body, use Content-Encoding.`;
  return { status: 501, detail };
}
