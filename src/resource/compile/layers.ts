// Lays a method's block over its resource, and settles all the ways in which a block differs from the long form.
import { ignore } from "../../base/eventual.ts";
import type { Schema } from "../../content/schema/schema.ts";
import { deletes, type MethodTraits, processes, takesBody, traitsOf } from "../../http/methods.ts";
import type { AnyDefinition } from "../define/definition.ts";
import { LISTABLE } from "./answers.ts";
import { type AnyBlock, type LongForm, longFormOf } from "./blocks.ts";
import { DEFAULT_ENTRIES, type Entries, prepare, prepareEntries } from "./entries.ts";
import { overlayDefinition } from "./groups.ts";
import type { Plan, Replies, Schemas } from "./plan.ts";
import { schemaOf } from "./readings.ts";

/** A definition that has been read. */
export interface Layer extends LongForm {
  entries: Entries;
}

/** What a resource says about request bodies is for POST, PUT and PATCH, and what it says of POST is for no other. */
const FOR_BODIES = ["input", "patchInput", "contentTypesAccepted", "isConflict", "postAction", "postOutput"] as const;

/** A write takes these from GET's block, so that it negotiates and renders as GET does. */
const REPRESENTATION = [
  "contentTypesProvided",
  "languagesProvided",
  "charsetsProvided",
  "encodingsProvided",
  "variances",
  "expires",
  "cacheControl",
] as const;

const JSON_REPLIES = prepare("contentTypesProvided", { "application/json": ignore }, false);

/** The layer, with some of its keys as another has them. */
function taking(layer: Layer, keys: readonly (keyof AnyDefinition)[], from: Omit<Layer, "action">): Layer {
  if (keys.length === 0) return layer;
  const take = <T extends object>(record: T, source: T, all: readonly string[]): T => ({
    ...record,
    ...Object.fromEntries(all.map((key) => [key, source[key as keyof T]])),
  });
  const ofEntries = keys.filter((key) => key in layer.entries);
  return {
    definition: take(layer.definition, from.definition, keys),
    entries: take(layer.entries, from.entries, ofEntries),
    action: undefined,
  };
}

/** One method's definition and entries. `get` is the layer of GET, for a write that renders as that does. */
export function layerOf(
  method: string,
  base: Layer,
  own: AnyDefinition,
  block: AnyBlock | undefined,
  get: Layer | undefined,
  merges: boolean,
): Layer {
  const traits = traitsOf(method);
  const dropped: (keyof AnyDefinition)[] = merges ? ["lockKey"] : [];
  if (traits.safe || !takesBody(traits) || !LISTABLE.includes(method)) dropped.push(...FOR_BODIES);
  // `handle` replaces a performer from the defaults, as any entry does.
  if (block?.handle !== undefined && own.postAction === undefined) dropped.push("postAction");
  const given = dropped.filter((key) => base.definition[key] !== undefined);
  const bare = taking(base, given, { definition: {}, entries: DEFAULT_ENTRIES });
  const shared = REPRESENTATION.filter((key) => get !== undefined && get.entries[key] !== bare.entries[key]);
  const under = taking(bare, shared, get ?? bare);
  if (block === undefined) return under;
  const inputKey = traits.performer === "patchTypesAccepted" ? "patchInput" : "input";
  const { definition, action } = longFormOf(method, block, under.definition[inputKey]);
  const entries = { ...prepareEntries(definition, under.entries, false) };
  if (!traits.safe && !entries.contentTypesProvided.given) entries.contentTypesProvided = JSON_REPLIES;
  return { definition: overlayDefinition(under.definition, definition), entries, action };
}

/** In a block, `output` covers every reply. Outside one it does not cover DELETE's, nor POST's beside GET. */
export function replySchemaOf(traits: MethodTraits, block: AnyBlock | undefined, layer: Layer): Schema | undefined {
  const [output, postOutput] = [schemaOf(layer.definition, "output"), schemaOf(layer.definition, "postOutput")];
  if (block !== undefined) return processes(traits) && block.output === undefined ? (postOutput ?? output) : output;
  if (!processes(traits)) return deletes(traits) ? undefined : output;
  return postOutput ?? (layer.entries.allowedMethods.value?.includes("GET") === false ? output : undefined);
}

export function repliesOf(
  traits: MethodTraits,
  block: AnyBlock | undefined,
  { postOutput }: AnyDefinition,
  { reply, output }: Schemas,
  get: Plan | undefined,
): Replies {
  const hasOwnOutput = block?.output !== undefined || (processes(traits) && postOutput !== undefined);
  return {
    takesData: block?.handle !== undefined,
    checksAll: block !== undefined,
    isCached: block?.cacheControl !== undefined,
    lacksRead: block !== undefined && block.provides === undefined && get?.entries.contentTypesProvided.given === false,
    differFromRead: hasOwnOutput && output !== undefined && reply?.source !== output.source,
    statuses: block?.success,
  };
}
