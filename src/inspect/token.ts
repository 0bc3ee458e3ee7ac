import { createHash, randomBytes, timingSafeEqual } from "node:crypto";

/** Digests have one length, which `timingSafeEqual` needs. */
function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

/** The secret that opens a viewer. It lasts as long as the process. */
export class Token {
  #made: string | undefined;

  /** Made when it is first wanted, since Cloudflare Workers gives no random values while an app starts. */
  get #secret(): string {
    this.#made ??= randomBytes(24).toString("hex");
    return this.#made;
  }

  /** How a link carries it. Unlike a query, a fragment reaches no access log, proxy or Referer. */
  get fragment(): string {
    return `#token=${this.#secret}`;
  }

  admits(authorization: string | undefined): boolean {
    const offered = /^Bearer +(\S+)$/i.exec(authorization ?? "")?.[1];
    return offered !== undefined && timingSafeEqual(digest(offered), digest(this.#secret));
  }
}
