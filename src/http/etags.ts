import etag from "etag";

/** A version that names equivalent, rather than identical, bytes. Made by `weakETag`. */
export class WeakETag {
  readonly version: string | number | bigint;

  constructor(version: string | number | bigint) {
    this.version = version;
  }
}

/**
 * Marks an ETag as weak. A weak ETag gives 304, but never matches `If-Match` or `If-Range`, so it cannot protect a
 * write or resume a download.
 *
 * @example generateETag: (ctx) => weakETag(ctx.entity.version)
 */
export function weakETag(version: string | number | bigint): WeakETag {
  return new WeakETag(version);
}

/**
 * As the value of `generateETag`, makes the ETag a hash of the response body. That saves traffic, but the body is
 * still rendered each time.
 *
 * @example generateETag: etagFromBody
 */
export const etagFromBody: unique symbol = Symbol.for("pointsman.etagFromBody");

const WIRE_FORM = /^(?:W\/)?"[\x21\x23-\x7E\x80-\xFF]*"$/;
const LIST_MEMBER = /[ \t,]*((?:W\/)?"[\x21\x23-\x7E\x80-\xFF]*")[ \t]*(?:,[ \t,]*|$)/y;

/** Starts each part of a variant's suffix. It is escaped in versions, so no version can pass for a variant. */
export const VARIANT_MARK = "~";

export function escapeTag(text: string): string {
  return text.replace(/[^\x21-\x7D]+|["%\\]/g, (unsafe) =>
    Buffer.from(unsafe).toString("hex").toUpperCase().replace(/../g, "%$&"),
  );
}

/** A version as an entity tag (RFC 9110 §8.8.3). */
export function formatTag(version: string | number | bigint | WeakETag): string {
  if (version instanceof WeakETag) return `W/${opaque(formatTag(version.version))}`;
  if (typeof version !== "string") return `"${version}"`;
  return WIRE_FORM.test(version) ? version : `"${escapeTag(version)}"`;
}

export function withSuffix(tag: string, suffix: string): string {
  return suffix === "" ? tag : `${tag.slice(0, -1)}${suffix}"`;
}

export function isWeak(tag: string): boolean {
  return tag[0] === "W";
}

/** A tag without its weakness, for weak comparison. */
export function opaque(tag: string): string {
  return isWeak(tag) ? tag.slice(2) : tag;
}

/** The tags of If-Match or If-None-Match. A malformed list has none, so nothing matches it. */
export function parseTags(list: string): string[] {
  const tags: string[] = [];
  LIST_MEMBER.lastIndex = 0;
  while (LIST_MEMBER.lastIndex < list.length) {
    const member = LIST_MEMBER.exec(list);
    if (member === null) return [];
    tags.push(member[1] as string);
  }
  return tags;
}

export function tagOfBody(body: string | Uint8Array): string {
  // etag takes a Buffer, but no other Uint8Array.
  return etag(typeof body === "string" ? body : Buffer.from(body.buffer, body.byteOffset, body.byteLength));
}
