import { parseCookie, parseSetCookie, stringifySetCookie } from "cookie";
import type { ResponseHeaders } from "./headers.ts";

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

/** Keeps no state of its own: the Set-Cookie lines are the jar. */
export class CookieJar implements ResponseCookies {
  readonly #headers: ResponseHeaders;

  constructor(headers: ResponseHeaders) {
    this.#headers = headers;
  }

  set(name: string, value: string, attributes: CookieAttributes = {}): void {
    const { domain, path = "/", sameSite, partitioned } = attributes;
    if (/^__Host-/i.test(name) && (domain !== undefined || path !== "/")) {
      throw new TypeError(`Browsers refuse the cookie ${name} unless its path is "/" and it has no domain.`);
    }
    const secure =
      attributes.secure || partitioned || String(sameSite).toLowerCase() === "none" || /^__(Host|Secure)-/i.test(name);
    const line = stringifySetCookie({ ...attributes, name, value: String(value).toWellFormed(), path, secure });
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
    this.set(name, "", { ...attributes, maxAge: 0, expires: new Date(0) });
  }
}
