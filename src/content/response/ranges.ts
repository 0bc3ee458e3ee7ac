import { isBytes } from "../../base/kinds.ts";
import { type ByteRange, contentRange } from "../../http/ranges.ts";
import { joinParts } from "./multipart.ts";
import type { Payload } from "./payload.ts";
import type { Body, StreamedBody } from "./sources.ts";

function slice(body: Body, range: ByteRange): Body {
  if (isBytes(body)) return body.subarray(range.start, range.end + 1);
  return { size: range.end + 1 - range.start, read: () => (body as StreamedBody).read(range) };
}

/** The asked-for parts of a payload that serves ranges: one as it is, several as multipart (RFC 9110 §15.3.7). */
export function partialPayload(whole: Payload, size: number, ranges: readonly ByteRange[]): Payload {
  if (ranges.length === 1) return { ...whole, body: slice(whole.body, ranges[0] as ByteRange) };
  const { boundary, body } = joinParts(
    ranges.map((range) => ({
      headers: Object.entries({ "Content-Type": whole.type, "Content-Range": contentRange(range, size) }),
      body: slice(whole.body, range),
    })),
  );
  return { ...whole, type: `multipart/byteranges; boundary=${boundary}`, body };
}
