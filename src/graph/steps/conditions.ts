import { after, type Eventual } from "../../base/eventual.ts";
import { Unrepresentable } from "../../content/formats/charsets.ts";
import { parseHttpDate, secondsOf } from "../../http/dates.ts";
import { isWeak, opaque, parseTags, VARIANT_MARK } from "../../http/etags.ts";
import { isFresh } from "../../http/freshness.ts";
import { reads } from "../../http/methods.ts";
import { isWorthCompressing, keepPayload, renderedPayload } from "../respond/payloads.ts";
import { ask, proceed, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";
import { renderAside } from "./as-read.ts";
import { askModified, tagOfPayload } from "./validators.ts";
import { isCodedTwin, variantNamed } from "./variants.ts";

/** Renders each variant that an ETag names, once, to learn whether the ETag is still its own. */
async function namesCurrentBody(walk: Walk, tags: string[]): Promise<boolean> {
  const current = new Map<string, string | undefined>();
  for (const tag of tags) {
    const mark = tag.includes(VARIANT_MARK) ? tag.indexOf(VARIANT_MARK) : tag.length - 1;
    const variant = variantNamed(walk, tag.slice(mark, -1));
    if (variant?.type === undefined) continue;
    const key = `${variant.type.name} ${variant.language?.name} ${variant.charset?.name}`;
    if (!current.has(key)) {
      const payload = await renderAside(walk, variant).catch((error) => {
        if (!(error instanceof Unrepresentable)) throw error;
      });
      current.set(key, payload ? await tagOfPayload(payload) : undefined);
    }
    if (current.get(key) === `${tag.slice(0, mark)}"`) return true;
  }
  return false;
}

/** A download that is being resumed may hold a coded variant's tag, for bytes that went out uncoded. */
function namesUncodedTwin(walk: Walk, tags: string[]): Eventual<boolean> {
  const twin = walk.requestHeaders.range === undefined ? undefined : tags.find((tag) => isCodedTwin(walk, tag));
  if (twin === undefined || walk.renderer === undefined) return false;
  return after(walk.payload ?? renderedPayload(walk), (payload) => {
    keepPayload(walk, payload);
    if (!isWorthCompressing(payload)) walk.responseHeaders.etag = twin;
    return !isWorthCompressing(payload);
  });
}

/** A read compares with the chosen variant's tag, and a write with that of any variant. The tags are all strong. */
function namesCurrent(walk: Walk, tags: string[]): Eventual<boolean> {
  if (typeof walk.tag !== "string") return walk.tag !== undefined && namesCurrentBody(walk, tags);
  const current = opaque(walk.tag);
  if (reads(walk.plan.traits)) return tags.includes(current) || namesUncodedTwin(walk, tags);
  const stem = current.slice(0, -1);
  return tags.some((tag) => tag.startsWith(stem) && variantNamed(walk, tag.slice(stem.length, -1)) !== undefined);
}

export function ifMatchHolds(walk: Walk): Eventual<boolean> {
  const list = walk.requestHeaders["if-match"];
  if (list === undefined) return true;
  if (list === "*") return walk.exists;
  if (list === walk.tag && !isWeak(list)) return true;
  const tags = parseTags(list);
  const strong = tags.filter((tag) => !isWeak(tag));
  if (tags.length === 0)
    return walk.refuse('If-Match is malformed. Send the ETag as it came, in its quotes, as in "7".');
  if (strong.length === 0)
    return walk.refuse(
      "If-Match has only weak ETags, which never match. A proxy that compresses responses may have weakened it.",
    );
  return !(typeof walk.tag === "string" && isWeak(walk.tag)) && namesCurrent(walk, strong);
}

export function ifNoneMatchHolds(walk: Walk): Eventual<boolean> {
  const list = walk.requestHeaders["if-none-match"];
  if (list === undefined) return true;
  if (list === "*") return !walk.exists;
  return after(namesCurrent(walk, parseTags(list).map(opaque)), (named) => !named);
}

export function isUnmodifiedSince({ requestHeaders, modified }: Walk): boolean {
  const header = requestHeaders["if-unmodified-since"];
  if (header === undefined || requestHeaders["if-match"] !== undefined || typeof modified !== "number") return true;
  const since = parseHttpDate(header);
  return since === undefined || modified <= secondsOf(since);
}

export function isNotModified({ requestHeaders, tag, modified, decodes }: Walk): boolean {
  if (requestHeaders["if-none-match"] === undefined && requestHeaders["if-modified-since"] === undefined) return false;
  // A date cannot say which query the client's copy answers.
  return isFresh(requestHeaders, tag as string | undefined, decodes ? undefined : (modified ?? undefined));
}

function keepRequired(walk: Walk, isRequired: boolean): boolean {
  walk.needsPrecondition = isRequired;
  return isRequired;
}

/** Asks only once, though two decisions need the answer. */
function askRequired(walk: Walk): Eventual<boolean> {
  return walk.needsPrecondition ?? proceed(walk, walk.entries.preconditionRequired.ask(walk.ctx), keepRequired);
}

/** A date protects a write only if there is one to compare it with. */
function hasUsableDate(walk: Walk, isRequired: boolean): Eventual<boolean> {
  return !isRequired || after(askModified(walk), () => typeof walk.modified === "number");
}

export const hasPrecondition: Test = {
  uses: [],
  run(walk) {
    const { requestHeaders: sent } = walk;
    // The entry is asked about every write, even where its answer is not needed, since it may halt.
    if (sent["if-match"] !== undefined || sent["if-none-match"] === "*") return after(askRequired(walk), () => true);
    return parseHttpDate(sent["if-unmodified-since"]) !== undefined && proceed(walk, askRequired(walk), hasUsableDate);
  },
  // Both edges then lead to the same place.
  known: ({ entries }) => (entries.preconditionRequired.value === false ? true : undefined),
};

export const requiresPrecondition: Test = { ...ask("preconditionRequired"), run: askRequired };
