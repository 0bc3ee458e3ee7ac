import type { IncomingHttpHeaders } from "node:http";
import { BlockList, isIP } from "node:net";
import type { Connection } from "./inbound.ts";
import { splitList } from "./syntax.ts";

/** How many proxies stand before the app (`true` means one), or their addresses and subnets. */
export type TrustProxy = boolean | number | readonly string[];

/** Whether to believe the proxy at an address. `hop` is 0 for the one that is connected to us. */
export type Trust = (address: string | undefined, hop: number) => boolean;

function familyOf(address: string): "ipv4" | "ipv6" {
  return isIP(address) === 6 ? "ipv6" : "ipv4";
}

export function readTrust(setting: TrustProxy): Trust {
  if (typeof setting === "boolean" || Number.isInteger(setting)) return (_, hop) => hop < Number(setting);
  if (!Array.isArray(setting)) throw new TypeError("Give true, a number of proxies, or a list of their addresses.");
  const proxies = new BlockList();
  for (const entry of setting) {
    const [, address = "", bits] = /^([^/]*)(?:\/(\d+))?$/.exec(entry) ?? [];
    if (!isIP(address)) throw new TypeError(`${JSON.stringify(entry)} is not an address or a subnet like 10.0.0.0/8.`);
    if (bits === undefined) proxies.addAddress(address, familyOf(address));
    else proxies.addSubnet(address, Number(bits), familyOf(address));
  }
  return (address) => address !== undefined && proxies.check(address, familyOf(address));
}

/** One fact as each proxy reported it, the nearest first. Forwarded (RFC 7239) counts where X-Forwarded-For is absent. */
function reports(headers: IncomingHttpHeaders, fact: "for" | "proto" | "host"): string[] {
  const { forwarded } = headers;
  // No quotes are honoured here: a client's unclosed one would swallow what the proxy appended.
  const members = (list: unknown): string[] => (list === undefined ? [] : String(list).split(",").reverse());
  if (forwarded === undefined || headers["x-forwarded-for"] !== undefined) {
    return members(headers[`x-forwarded-${fact}`]).map((member) => member.trim());
  }
  return members(forwarded).map((element) => {
    const pair = splitList(element, ";").find((text) => text.toLowerCase().startsWith(`${fact}=`));
    return pair?.slice(fact.length + 1).replace(/^"(.*)"$/, "$1") ?? "";
  });
}

/** The connection as the outermost trusted proxy saw it. What lies beyond that is the client's word, and is ignored. */
export function behindProxies(direct: Connection, headers: IncomingHttpHeaders, trust: Trust): Connection {
  if (!trust(direct.remoteAddress, 0)) return direct;
  const seen = { ...direct };
  let hops = 0;
  for (const report of reports(headers, "for")) {
    const address = report.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, "$1$2");
    if (!isIP(address) || !trust(seen.remoteAddress, hops)) break;
    seen.remoteAddress = address;
    seen.remotePort = undefined;
    hops++;
  }
  const outermost = (list: string[]): string | undefined => list.slice(0, Math.max(hops, 1)).at(-1) || undefined;
  const scheme = outermost(reports(headers, "proto"));
  // Some proxies, such as Traefik, name the scheme of a WebSocket.
  if (scheme !== undefined) seen.secure = /^(?:https|wss)$/i.test(scheme);
  seen.host = outermost(reports(headers, "host")) ?? seen.host;
  return seen;
}
