import { createHmac, timingSafeEqual } from "node:crypto";
import { parseCookie, parseSetCookie, stringifySetCookie } from "cookie";
import type { ResponseHeaders } from "./headers.ts";
import { clip } from "./problems.ts";

export interface CookieAttributes {
  /** Seconds until the cookie expires. */
  maxAge?: number;
  expires?: Date;
  domain?: string;
  /** Default: `/`. */
  path?: string;
  httpOnly?: boolean;
  /** Always on with `sameSite: "none"`, `partitioned`, or a `__Host-` or `__Secure-` name: browsers demand it. */
  secure?: boolean;
  sameSite?: "strict" | "lax" | "none";
  partitioned?: boolean;
  /** Signs the name and the value with the first of `cookieSecrets`. Read it from `ctx.request.signedCookies`. */
  signed?: boolean;
  priority?: "low" | "medium" | "high";
}

/** The cookies that a response sets. */
export interface ResponseCookies {
  /** Sets a cookie, in place of one that this response sets with the same name, domain and path. */
  set(name: string, value: string, attributes?: CookieAttributes): void;
  /** The value that this response sets. The client's cookies are in `ctx.request.cookies`. */
  get(name: string): string | undefined;
  /** Takes a cookie out of this response. The client keeps any that it has. */
  delete(name: string): void;
  /** Tells the client to drop a cookie. Give the `domain` and `path` that it was set with. */
  expire(name: string, attributes?: CookieAttributes): void;
}

export function parseCookies(header: string | undefined): Readonly<Record<string, string | undefined>> {
  return parseCookie(header ?? "");
}

/** It covers the name, so that a value cannot be moved to another cookie. */
function signature(name: string, value: string, secret: string): string {
  return createHmac("sha256", secret)
    .update(JSON.stringify([name, value]))
    .digest("base64url");
}

const SIGNATURE = /^\.[\w-]{43}$/;

export function verifiedCookies(
  cookies: Readonly<Record<string, string | undefined>>,
  secrets: readonly string[],
): Record<string, string> {
  const verified: Record<string, string> = Object.create(null);
  for (const [name, sent = ""] of Object.entries(cookies)) {
    const [value, tail] = [sent.slice(0, -44), sent.slice(-44)];
    const holds = (secret: string): boolean =>
      timingSafeEqual(Buffer.from(tail), Buffer.from(`.${signature(name, value, secret)}`));
    if (SIGNATURE.test(tail) && secrets.some(holds)) verified[name] = value;
  }
  return verified;
}

const LARGEST_COOKIE = 4096;

/** Why browsers would drop a cookie (RFC 6265bis §5.6 and §5.7), if they would. */
function faultOf(line: string): string | undefined {
  const cookie = parseSetCookie(line, { decode: (text) => text });
  const { name, value = "", secure, httpOnly } = cookie;
  const size = name.length + value.length;
  if (size > LARGEST_COOKIE) return `its name and value have ${size} bytes, and ${LARGEST_COOKIE} is the most`;
  if (/^__(Host-)?Http-/i.test(name) && !(secure && httpOnly)) return "its prefix needs secure and httpOnly";
  if (/^__(Host|Secure)-/i.test(name) && !secure) return "its prefix needs secure";
  if (/^__Host-/i.test(name) && (cookie.domain || cookie.path !== "/"))
    return 'its prefix needs the path "/" and no domain';
  if ((cookie.sameSite === "none" || cookie.partitioned) && !secure) return "SameSite=None and Partitioned need secure";
  return undefined;
}

/** An error for each Set-Cookie line that browsers will drop. The value is left out, since it may be a secret. */
export function droppedCookies(lines: string | readonly string[]): Error[] {
  return [lines].flat().flatMap((line) => {
    const fault = faultOf(line);
    return fault === undefined
      ? []
      : new Error(`Browsers will drop the cookie ${clip(parseSetCookie(line).name, 100)}: ${fault}.`);
  });
}

/** Keeps no state of its own: the Set-Cookie lines are the jar. */
export class CookieJar implements ResponseCookies {
  readonly #headers: ResponseHeaders;
  readonly #secret: string | undefined;

  constructor(headers: ResponseHeaders, secret?: string) {
    this.#secret = secret;
    this.#headers = headers;
  }

  set(name: string, value: string, attributes: CookieAttributes = {}): void {
    const { domain, path = "/", sameSite, partitioned } = attributes;
    if (/^__Host-/i.test(name) && (domain !== undefined || path !== "/")) {
      throw new TypeError(`Browsers refuse the cookie ${name} unless its path is "/" and it has no domain.`);
    }
    const secure =
      attributes.secure || partitioned || String(sameSite).toLowerCase() === "none" || /^__(Host|Secure)-/i.test(name);
    const text = String(value).toWellFormed();
    if (attributes.signed && this.#secret === undefined) {
      throw new TypeError(`The cookie ${name} cannot be signed, since createApp was given no cookieSecrets.`);
    }
    const sent = attributes.signed ? `${text}.${signature(name, text, this.#secret as string)}` : text;
    const line = stringifySetCookie({ ...attributes, name, value: sent, path, secure });
    const others = this.#headers.getAll("set-cookie").filter((other) => {
      const cookie = parseSetCookie(other);
      return cookie.name !== name || cookie.domain !== domain || cookie.path !== path;
    });
    this.#headers.set("set-cookie", [...others, line]);
  }

  get(name: string): string | undefined {
    const cookies = this.#headers.getAll("set-cookie").map((line) => parseSetCookie(line));
    return cookies.findLast((cookie) => cookie.name === name)?.value;
  }

  delete(name: string): void {
    const others = this.#headers.getAll("set-cookie").filter((line) => parseSetCookie(line).name !== name);
    this.#headers.set("set-cookie", others);
  }

  expire(name: string, attributes?: CookieAttributes): void {
    this.set(name, "", { ...attributes, signed: false, maxAge: 0, expires: new Date(0) });
  }
}
