import { randomBytes } from "node:crypto";
import { type Body, concatenate, type StreamedBody } from "./sources.ts";

/** One part of a multipart message, in or out. */
export interface Part {
  /** By lower-case name, in a part that was received. */
  headers?: Readonly<Record<string, string>>;
  /** Received: decoded by the part's type, or a `File`. To send: anything that a renderer may return. */
  body: unknown;
}

/** Several bodies to send as one. Made by `multipart`. */
export class MultipartBody {
  readonly parts: readonly Part[];

  constructor(parts: readonly Part[]) {
    this.parts = parts;
  }
}

/**
 * A `multipart/mixed` body. Each part is encoded in its own Content-Type, or else in the one that its body implies.
 *
 * @example multipart([{ body: { title: "Tea" } }, { headers: { "Content-ID": "<photo>" }, body: file("tea.png") }]);
 */
export function multipart(parts: readonly Part[]): MultipartBody {
  if (!Array.isArray(parts) || parts.some((part) => part?.body === undefined)) {
    throw new TypeError("multipart takes a list of parts, each { headers?, body }.");
  }
  return new MultipartBody(parts);
}

export interface EncodedPart {
  headers: Iterable<[name: string, value: string]>;
  body: Body;
}

/** RFC 2046 §5.1.1. The boundary is random, so that no part can have been written to hold it. */
export function joinParts(parts: readonly EncodedPart[]): { boundary: string; body: StreamedBody } {
  const boundary = randomBytes(16).toString("hex");
  const pieces = parts.flatMap(({ headers, body }) => {
    const lines = Array.from(headers, ([name, value]) => `${name}: ${value}\r\n`);
    return [`--${boundary}\r\n${lines.join("")}\r\n`, body, "\r\n"];
  });
  return { boundary, body: concatenate([...pieces, `--${boundary}--\r\n`]) };
}
