import { after, type Eventual } from "../../base/eventual.ts";
import { Unrepresentable } from "../../content/formats/charsets.ts";
import { parseHttpDate, secondsOf } from "../../http/dates.ts";
import { isWeak, opaque, parseTags, VARIANT_MARK } from "../../http/etags.ts";
import { isFresh } from "../../http/freshness.ts";
import { isRead } from "../../http/methods.ts";
import { isWorthCompressing, renderedPayload } from "../respond/payloads.ts";
import { proceed, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";
import { askModified, tagOfPayload } from "./validators.ts";
import { asVariant, isCodedTwin, variantNamed } from "./variants.ts";

/** Renders each variant that a tag names, once, to learn whether the tag is still its own. */
async function namesCurrentBody(walk: Walk, tags: string[]): Promise<boolean> {
  const current = new Map<string, string | undefined>();
  const fields = { ...walk.fields };
  const { response } = walk.ctx;
  const { body, status, statusText } = response;
  for (const tag of tags) {
    const mark = tag.includes(VARIANT_MARK) ? tag.indexOf(VARIANT_MARK) : tag.length - 1;
    const variant = variantNamed(walk, tag.slice(mark, -1));
    if (variant?.type === undefined) continue;
    const key = `${variant.type.name} ${variant.language?.name} ${variant.charset?.name}`;
    if (!current.has(key)) {
      const hashing = asVariant(walk, variant, () => after(renderedPayload(walk), tagOfPayload));
      current.set(
        key,
        await hashing.catch((error) => (error instanceof Unrepresentable ? undefined : Promise.reject(error))),
      );
      // What the renderer set was meant for a body that is not sent.
      for (const name in walk.fields) delete walk.fields[name];
      Object.assign(walk.fields, fields);
      Object.assign(response, { body, status, statusText });
    }
    if (current.get(key) === `${tag.slice(0, mark)}"`) return true;
  }
  return false;
}

/** A download that is being resumed may hold a coded variant's tag, for bytes that went out uncoded. */
function namesUncodedTwin(walk: Walk, tags: string[]): Eventual<boolean> {
  const twin = walk.headers.range === undefined ? undefined : tags.find((tag) => isCodedTwin(walk, tag));
  if (twin === undefined || walk.renderer === undefined) return false;
  return after(walk.payload ?? renderedPayload(walk), (payload) => {
    walk.payload = payload;
    if (!isWorthCompressing(payload)) walk.fields.etag = twin;
    return !isWorthCompressing(payload);
  });
}

/** A read compares with the chosen variant's tag, and a write with that of any variant. The tags are all strong. */
function namesCurrent(walk: Walk, tags: string[]): Eventual<boolean> {
  if (typeof walk.tag !== "string") return walk.tag !== undefined && namesCurrentBody(walk, tags);
  const current = opaque(walk.tag);
  if (isRead(walk.method)) return tags.includes(current) || namesUncodedTwin(walk, tags);
  const stem = current.slice(0, -1);
  return tags.some((tag) => tag.startsWith(stem) && variantNamed(walk, tag.slice(stem.length, -1)) !== undefined);
}

export function ifMatchHolds(walk: Walk): Eventual<boolean> {
  const list = walk.headers["if-match"];
  if (list === undefined) return true;
  if (list === "*") return walk.exists;
  if (list === walk.tag && !isWeak(list)) return true;
  const tags = parseTags(list);
  const strong = tags.filter((tag) => !isWeak(tag));
  if (tags.length === 0) walk.detail = 'If-Match is malformed. Send the ETag as it came, in its quotes, as in "7".';
  else if (strong.length === 0) walk.detail = "If-Match has only weak tags, and those never match in it.";
  return !(typeof walk.tag === "string" && isWeak(walk.tag)) && namesCurrent(walk, strong);
}

export function ifNoneMatchHolds(walk: Walk): Eventual<boolean> {
  const list = walk.headers["if-none-match"];
  if (list === undefined) return true;
  if (list === "*") return !walk.exists;
  return after(namesCurrent(walk, parseTags(list).map(opaque)), (named) => !named);
}

export function isUnmodifiedSince({ headers, modified }: Walk): boolean {
  const header = headers["if-unmodified-since"];
  if (header === undefined || headers["if-match"] !== undefined || typeof modified !== "number") return true;
  const since = parseHttpDate(header);
  return since === undefined || modified <= secondsOf(since);
}

export function isNotModified({ headers, tag, modified }: Walk): boolean {
  if (headers["if-none-match"] === undefined && headers["if-modified-since"] === undefined) return false;
  return isFresh(headers, tag as string | undefined, modified ?? undefined);
}

function isUnguarded(walk: Walk, required: boolean): Eventual<boolean> {
  const { headers } = walk;
  if (!required || headers["if-match"] !== undefined || headers["if-none-match"] === "*") return false;
  if (parseHttpDate(headers["if-unmodified-since"]) === undefined) return true;
  return after(askModified(walk), () => typeof walk.modified !== "number");
}

export const lacksPrecondition: Test = {
  uses: ["preconditionRequired"],
  run: (walk) => proceed(walk, walk.entries.preconditionRequired.ask(walk.ctx), isUnguarded),
  known: ({ entries }) => (entries.preconditionRequired.value === false ? false : undefined),
};
