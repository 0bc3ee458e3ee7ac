import { VARIANT_MARK, withSuffix } from "../../http/etags.ts";
import { reads } from "../../http/methods.ts";
import { acceptsIdentity } from "../../http/negotiation.ts";
import type { Offer, Offers } from "../../resource/compile/offers.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import { proceed, type Test } from "../walk/decision.ts";
import type { Offered, Walk } from "../walk/walk.ts";

type ValueOf<Dimension extends keyof Offered> = NonNullable<Offered[Dimension]>["list"][number]["value"];

function varyBy(walk: Walk, name: string): void {
  if (walk.vary === "" || name === "*") walk.vary = name;
  else if (walk.vary !== "*" && !walk.vary.toLowerCase().split(", ").includes(name.toLowerCase())) {
    walk.vary += `, ${name}`;
  }
}

export function keepVariances(walk: Walk, names: readonly string[]): void {
  walk.variances = names;
  for (const name of names) varyBy(walk, name);
}

/** After this, the walk sends no representation. */
export function dropRenderer(walk: Walk): void {
  walk.renderer = undefined;
}

/** The offer that a header asks for. With no match, a read has none, and the problem lists what there is. */
function choose<Value>(walk: Walk, offers: Offers<Value>, name: string, header: unknown): Offer<Value> | undefined {
  const { list } = offers;
  if (list.length > 1) walk.vary = walk.vary === "" ? name : `${walk.vary}, ${name}`;
  const index = offers.choose(header === undefined ? "" : (header as string));
  if (index !== -1) return list[index];
  if (!reads(walk.plan.traits) || name === "Accept-Language") return list[0];
  walk.refuse(`${name} rules out all that is provided: ${list.map((offer) => offer.name).join(", ")}.`);
  return undefined;
}

function useType(walk: Walk, offer: Offer<ValueOf<"types">> | undefined): void {
  walk.renderer = offer?.value;
  walk.ctx.mediaType = offer?.name;
}

/** Gives the charset's suffix. JSON is UTF-8 whatever was chosen, and so is one variant. */
function useCharset(walk: Walk, offer: Offer<ValueOf<"charsets">> | undefined): string {
  const isJson = walk.renderer?.type?.syntax === "json";
  walk.charset = offer?.value;
  walk.ctx.charset = offer && (isJson ? "utf-8" : offer.name);
  return isJson || offer === undefined ? "" : offer.suffix;
}

/** A test for one dimension. Only a read of a resource that has offers can fail it. */
function negotiating<Name extends "contentTypesProvided" | "languagesProvided" | "charsetsProvided">(
  name: Name,
  settle: (walk: Walk, offers: NonNullable<Walk["entries"][Name]["value"]>) => boolean,
): Test {
  const hasOffers = ({ entries }: Plan): boolean => entries[name].value?.list.length !== 0;
  const read = (walk: Walk, offers: Offers<unknown>): boolean =>
    offers.list.length === 0 || settle(walk, offers as Parameters<typeof settle>[1]);
  return {
    uses: [name],
    run: (walk) => proceed<Offers<unknown>, boolean>(walk, walk.entries[name].ask(walk.ctx), read),
    known: (plan) => (hasOffers(plan) && reads(plan.traits) ? undefined : true),
    acts: hasOffers,
  };
}

export const chooseType: Test = negotiating("contentTypesProvided", (walk, offers) => {
  const offer = choose(walk, offers, "Accept", walk.requestHeaders.accept);
  if (offer === undefined) return false;
  walk.types = offers;
  walk.suffix = offer.suffix;
  useType(walk, offer);
  return true;
});

/** Chooses among other types than those that were first negotiated. */
export function chooseTypeAgain(walk: Walk, offers: NonNullable<Offered["types"]>): boolean {
  const offer = offers.list[offers.choose(walk.requestHeaders.accept ?? "")] ?? offers.list[0];
  if (offer === undefined) return false;
  const earlier = walk.types?.list.find(({ value }) => value === walk.renderer);
  if (offers.list.length > 1) varyBy(walk, "Accept");
  walk.types = offers;
  walk.suffix = offer.suffix + walk.suffix.slice(earlier?.suffix.length);
  useType(walk, offer);
  return true;
}

export const chooseLanguage: Test = negotiating("languagesProvided", (walk, offers) => {
  const offer = choose(walk, offers, "Accept-Language", walk.requestHeaders["accept-language"]) as Offer<undefined>;
  walk.languages = offers;
  walk.suffix += offer.suffix;
  walk.ctx.language = offer.name;
  return true;
});

export const chooseCharset: Test = negotiating("charsetsProvided", (walk, offers) => {
  const offer = choose(walk, offers, "Accept-Charset", walk.requestHeaders["accept-charset"]);
  if (offer === undefined) return false;
  walk.charsets = offers;
  walk.suffix += useCharset(walk, offer);
  return true;
});

function settleCoding(walk: Walk, offers: NonNullable<Offered["codings"]>): boolean {
  const header = walk.requestHeaders["accept-encoding"] as string | undefined;
  if (header === undefined && offers.list.length === 1) return true;
  const offer = choose(walk, offers, "Accept-Encoding", header);
  if (offer === undefined) return false;
  walk.codings = offers;
  if (offer.value === undefined) return true;
  // Ranges count the bytes of the identity variant, which alone are the same from one response to the next.
  const isRanged = walk.plan.traits.servesRanges && walk.requestHeaders.range !== undefined;
  if ((isRanged || walk.renderer?.compressible === false) && acceptsIdentity(header)) return true;
  walk.coding = offer.value;
  walk.suffix += offer.suffix;
  walk.ctx.encoding = offer.name;
  return true;
}

/** Identity is always on offer, and a client may refuse it. */
export const chooseCoding: Test = {
  uses: ["encodingsProvided"],
  run: (walk) => proceed(walk, walk.entries.encodingsProvided.ask(walk.ctx), settleCoding),
  known: ({ traits }) => (reads(traits) ? undefined : true),
  acts: ({ entries }) => entries.encodingsProvided.given,
};

/** The offers that make up one variant. The coding is left out, since a tag's version does not depend on it. */
export interface Variant {
  type: Offer<ValueOf<"types">> | undefined;
  language: Offer<undefined> | undefined;
  charset: Offer<ValueOf<"charsets">> | undefined;
}

/** The variant that an entity tag's suffix names, if the resource offers it. */
export function variantNamed(walk: Walk, suffix: string): Variant | undefined {
  let rest = suffix;
  function take<Value>(offers: Offers<Value> | undefined): Offer<Value> | undefined {
    const named = offers?.list.find(
      (offer) => (rest + VARIANT_MARK).startsWith(offer.suffix + VARIANT_MARK) && offer.suffix,
    );
    rest = rest.slice(named?.suffix.length ?? 0);
    return named ?? offers?.list[0];
  }
  const variant = {
    type: take(walk.plan.read?.types.value ?? walk.types),
    language: take(walk.languages),
    charset: take(walk.charsets),
  };
  take(walk.codings);
  return rest === "" ? variant : undefined;
}

/** Does some work as if another variant had been negotiated. */
export async function asVariant<T>(walk: Walk, variant: Variant, work: () => T | Promise<T>): Promise<T> {
  const { renderer, charset, ctx } = walk;
  const chosen = { mediaType: ctx.mediaType, language: ctx.language, charset: ctx.charset };
  useType(walk, variant.type);
  useCharset(walk, variant.charset);
  ctx.language = variant.language?.name;
  try {
    return await work();
  } finally {
    Object.assign(walk, { renderer, charset });
    Object.assign(ctx, chosen);
  }
}

/** Whether an ETag is that of the chosen variant under some content coding. */
export function isCodedTwin({ codings, tag }: Walk, other: string): boolean {
  return codings?.list.some(({ suffix }) => withSuffix(tag as string, suffix) === other) ?? false;
}
