import { itemFormatOf } from "../../content/response/items.ts";
import type { Payload } from "../../content/response/payload.ts";
import { partialPayload } from "../../content/response/ranges.ts";
import { sizeOf } from "../../content/response/sources.ts";
import { parseHttpDate, secondsOf } from "../../http/dates.ts";
import { isWeak } from "../../http/etags.ts";
import type { MediaType } from "../../http/media-types.ts";
import { type ByteRange, contentRange, parseRange } from "../../http/ranges.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import { isWorthCompressing, keepPayload } from "../respond/payloads.ts";
import type { Walk } from "../walk/walk.ts";
import { isCodedTwin } from "./variants.ts";

/** Whether the part that the client holds came from these very bytes (RFC 9110 §13.1.5). */
function ifRangeHolds(walk: Walk, payload: Payload): boolean {
  const { tag, modified } = walk;
  const condition = walk.requestHeaders["if-range"] as string | undefined;
  if (condition === undefined) return true;
  const date = parseHttpDate(condition);
  // A date is strong only once its second is over.
  if (date !== undefined) return secondsOf(date) === modified && (modified + 1) * 1000 <= Date.now();
  if (typeof tag !== "string" || isWeak(tag)) return false;
  if (condition === tag) return true;
  // A body that is not worth compressing goes out as it is, even under a coded variant's tag.
  if (!isCodedTwin(walk, condition) || isWorthCompressing(payload)) return false;
  walk.responseHeaders.etag = condition;
  return true;
}

function rangesOf({ requestHeaders, payload }: Walk): ByteRange[] | undefined {
  return parseRange(requestHeaders.range as string, sizeOf((payload as Payload).body) as number);
}

export function isRangeRequest(walk: Walk): boolean {
  const { payload } = walk;
  if (walk.requestHeaders.range === undefined || !payload?.ranged || (walk.ctx.response.status ?? 200) !== 200)
    return false;
  return rangesOf(walk) !== undefined && ifRangeHolds(walk, payload);
}

export function cutRanges(walk: Walk): boolean {
  const whole = walk.payload as Payload;
  const size = sizeOf(whole.body) as number;
  const ranges = rangesOf(walk) as ByteRange[];
  const [first] = ranges;
  if (first === undefined) {
    walk.responseHeaders["content-range"] = `bytes */${size}`;
    return walk.refuse(`The body has ${size} bytes, and the Range asks for none of them.`);
  }
  if (ranges.length === 1) walk.responseHeaders["content-range"] = contentRange(first, size);
  return keepPayload(walk, partialPayload(whole, size, ranges));
}

/** Only bytes serve ranges, and a renderer of JSON, XML, text or a stream of items seldom returns those. */
export function providesOnlyText({ entries }: Plan): boolean {
  const isText = (type: MediaType | undefined): boolean =>
    type !== undefined && (type.syntax !== "other" || itemFormatOf(type, false) !== undefined);
  return entries.contentTypesProvided.value?.list.every(({ value }) => isText(value.type)) ?? false;
}
