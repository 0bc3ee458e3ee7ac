import { collect } from "../../base/bytes.ts";
import { after, attempt, type Eventual } from "../../base/eventual.ts";
import { Unrepresentable } from "../../content/formats/charsets.ts";
import type { Received } from "../../content/request/decode.ts";
import { digestOf } from "../../content/request/digest.ts";
import type { Payload } from "../../content/response/payload.ts";
import { isStreamed } from "../../content/response/sources.ts";
import { formatSeconds } from "../../http/dates.ts";
import { etagFromBody, tagOfBody, VARIANT_MARK, withSuffix } from "../../http/etags.ts";
import { prefersMinimal } from "../../http/headers.ts";
import { reads } from "../../http/methods.ts";
import { localReference } from "../../http/uri.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import { keepPayload, renderedPayload } from "../respond/payloads.ts";
import { proceed, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";
import { dropRenderer } from "./variants.ts";

export function hasNoValidator({ entries }: Plan): boolean {
  return !entries.generateETag.given && !entries.lastModified.given;
}

/** If-Modified-Since is for reads only. */
export function isConditional({ requestHeaders }: Walk): boolean {
  return (
    (requestHeaders["if-match"] ?? requestHeaders["if-none-match"] ?? requestHeaders["if-unmodified-since"]) !==
    undefined
  );
}

/** The plain tag that `etagFromBody` stands for. A file has one of its own, so that it is read only once. */
export function tagOfPayload({ body, tag, ranged }: Payload): Eventual<string> {
  if (tag !== undefined) return tag();
  if (!isStreamed(body)) return tagOfBody(body);
  if (ranged) return collect(body.read()).then(tagOfBody);
  throw new TypeError("generateETag: etagFromBody needs a whole body, not a stream. Give a version instead.");
}

function sendTag(walk: Walk, tag: string | symbol | undefined): Eventual<true> {
  if (typeof tag === "string") {
    walk.tag = withSuffix(tag, walk.suffix);
    walk.responseHeaders.etag = walk.tag;
  } else if (tag === etagFromBody && walk.renderer !== undefined) {
    return after(renderedPayload(walk), (payload) => {
      keepPayload(walk, payload);
      const tagging = tagOfPayload(payload);
      return proceed(walk, tagging instanceof Promise ? walk.uncounted(tagging) : tagging, sendTag);
    });
  }
  return true;
}

/** The response to a QUERY depends on its request body, and so must its ETag. */
function sendQueryTag(walk: Walk, tag: string | symbol | undefined): Eventual<true> {
  return after(sendTag(walk, tag), () => {
    if (typeof walk.tag !== "string") return true;
    return after(digestOf(walk.requestBody, walk.received as Received), (digest) => {
      walk.tag = withSuffix(walk.tag as string, `${VARIANT_MARK}query=${digest}`);
      walk.responseHeaders.etag = walk.tag;
      return true;
    });
  });
}

function keepTag(walk: Walk, tag: string | symbol | undefined): Eventual<true> {
  if (reads(walk.plan.traits)) return walk.decodes ? sendQueryTag(walk, tag) : sendTag(walk, tag);
  walk.tag = tag;
  return true;
}

export const findTag: Test = {
  uses: ["generateETag"],
  run: (walk) => !walk.exists || proceed(walk, walk.entries.generateETag.ask(walk.ctx), keepTag),
  acts: ({ entries }) => entries.generateETag.given,
};

/** Never later than now (RFC 9110 §8.8.2.1). */
function keepModified(walk: Walk, seconds: number | undefined): true {
  walk.modified = seconds;
  if (seconds === undefined) return true;
  const now = Math.floor(Date.now() / 1000);
  if (seconds > now) walk.modified = now;
  if (!reads(walk.plan.traits) && walk.reply === undefined) return true;
  walk.responseHeaders["last-modified"] = formatSeconds(walk.modified as number);
  // Node's own Date is cached, and may lag behind.
  if (seconds >= now - 1) walk.responseHeaders.date = formatSeconds(now);
  return true;
}

/** Asks only once, though two decisions need the answer. */
export function askModified(walk: Walk): Eventual<true> {
  if (!walk.exists || walk.modified !== null) return true;
  return proceed(walk, walk.entries.lastModified.ask(walk.ctx), keepModified);
}

export const findModified: Test = {
  uses: ["lastModified"],
  run: askModified,
  acts: ({ entries }) => entries.lastModified.given,
};

/** The write has been made, so a variant that cannot carry the new entity is left out, and is no error. */
export function unlessUnrepresentable(walk: Walk, work: () => Eventual<boolean>): Eventual<boolean> {
  return attempt(work, (error) => {
    if (!(error instanceof Unrepresentable)) throw error;
    dropRenderer(walk);
    for (const name of ["etag", "last-modified", "content-location"]) delete walk.responseHeaders[name];
    return false;
  });
}

export const findNewValidators: Test = {
  uses: ["generateETag", "lastModified"],
  run(walk) {
    const { ctx, entries, responseHeaders } = walk;
    walk.tag = undefined;
    walk.modified = null;
    // After PUT, a validator with no body would claim that the content was stored unchanged (RFC 9110 §9.3.4).
    if (walk.plan.traits.mayCreate && (walk.renderer === undefined || prefersMinimal(walk.requestHeaders.prefer)))
      return true;
    responseHeaders["content-location"] ??= responseHeaders.location ?? localReference(ctx.request.url);
    return unlessUnrepresentable(walk, () =>
      proceed(walk, proceed(walk, entries.generateETag.ask(ctx), sendTag), askModified),
    );
  },
  acts: () => true,
};
