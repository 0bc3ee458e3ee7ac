import { createHash, randomBytes, timingSafeEqual } from "node:crypto";

/** `timingSafeEqual` needs inputs of equal length, so it compares digests. */
function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

/** The secret that opens a viewer. It lasts as long as the process. */
export class Token {
  #made: string | undefined;

  /** Created on first use, since Cloudflare Workers gives no random values while an app starts. */
  get #secret(): string {
    this.#made ??= randomBytes(24).toString("hex");
    return this.#made;
  }

  /** The token as a URL fragment. Unlike a query, a fragment reaches no access log, proxy or Referer. */
  get fragment(): string {
    return `#token=${this.#secret}`;
  }

  admits(authorization: string | undefined): boolean {
    const offered = /^Bearer +(\S+)$/i.exec(authorization ?? "")?.[1];
    return offered !== undefined && timingSafeEqual(digest(offered), digest(this.#secret));
  }
}
