// A method block is a partial definition. Its `handle` is a short way to write the tables, and is written out here.

import { after, ignore, isThenable } from "../../base/eventual.ts";
import { isRecord } from "../../base/kinds.ts";
import { JSON_TYPE } from "../../content/response/payload.ts";
import { deletes, METHODS, type Method, reads, takesBody, traitsOf } from "../../http/methods.ts";
import type { FinalContext } from "../context/context.ts";
import type { AnyDefinition } from "../define/definition.ts";
import type { Docs } from "../define/docs.ts";
import { LISTABLE } from "./answers.ts";
import { type Entries, prepare } from "./entries.ts";
import { type Acceptor, Acceptors } from "./offers.ts";

/** A block as it was written, of any types at all. */
export interface AnyBlock extends Omit<AnyDefinition, "docs"> {
  readonly handle?: unknown;
  readonly upgrade?: unknown;
  readonly paging?: unknown;
  readonly live?: unknown;
  readonly provides?: readonly string[];
  readonly accepts?: readonly string[];
  readonly success?: readonly number[];
  readonly docs?: NonNullable<Docs["GET"]>;
}

/** A definition with its blocks, as `resource` takes it. */
export type AnyResource = AnyDefinition & { readonly [Method in BlockMethod]?: unknown } & {
  readonly extensionMethods?: Readonly<Record<string, unknown>>;
};

export type BlockMethod = Exclude<Method, "HEAD" | "OPTIONS">;

export const BLOCK_METHODS = METHODS.filter((method) => method !== "HEAD" && method !== "OPTIONS") as BlockMethod[];

const JSON_ONLY = ["application/json"];
const PATCH_TYPES = ["application/merge-patch+json", "application/json"];

/** A resource's blocks by method, and what is left of it. */
export function splitBlocks(written: AnyResource): { own: AnyDefinition; blocks: Map<string, AnyBlock> } {
  const { GET, QUERY, POST, PUT, PATCH, DELETE, extensionMethods, ...own } = written;
  const all = Object.entries({ GET, QUERY, POST, PUT, PATCH, DELETE, ...extensionMethods });
  return { own, blocks: new Map(all.filter(([, block]) => block !== undefined) as [string, AnyBlock][]) };
}

function tableOf(types: readonly string[], callback: unknown): Record<string, unknown> {
  return Object.fromEntries(types.map((type) => [type, callback]));
}

/** The block that `mergePatch` stands for: PUT's, under PATCH's keys. */
export function patchBlockOf(put: AnyBlock, resource: AnyDefinition): AnyBlock {
  const { contentTypesAccepted: table = resource.contentTypesAccepted, input = resource.input, docs, ...rest } = put;
  const acceptor = put.handle ?? (isRecord(table) ? new Acceptors(table).find(JSON_TYPE) : undefined);
  if (acceptor === undefined || input === undefined) {
    throw new TypeError("mergePatch needs a PUT block that takes JSON and has an input, to check the result with.");
  }
  const { summary, description, operationId, ...shared } = docs ?? {};
  const success = put.success && [...new Set(put.success.map((status) => (status === 201 ? 200 : status)))];
  const performer = put.handle ? { accepts: PATCH_TYPES } : { patchTypesAccepted: tableOf(PATCH_TYPES, acceptor) };
  const lockKey = (put.lockKey ?? resource.lockKey) || undefined;
  return { ...rest, ...performer, input, lockKey, success, docs: shared };
}

/** A block in the long form, which is all that the graph knows. */
export interface LongForm {
  definition: AnyDefinition;
  /** What performs a write that decodes nothing. The tables have no way to say that. */
  action: Acceptor | undefined;
}

/** `inherited` is the schema for the method's request body that the resource has. */
export function longFormOf(method: string, block: AnyBlock, inherited: unknown): LongForm {
  const { handle, upgrade, paging, live, provides, accepts, success, docs, input = inherited, ...entries } = block;
  const traits = traitsOf(method);
  const isPatch = traits.performer === "patchTypesAccepted";
  const decodes = input !== undefined || accepts !== undefined || (traits.safe && takesBody(traits));
  const types = accepts ?? (isPatch ? PATCH_TYPES.toReversed() : JSON_ONLY);
  const definition: Record<string, unknown> = { ...entries, [isPatch ? "patchInput" : "input"]: input };
  // A write's types only say how its reply is encoded.
  if (provides !== undefined) definition.contentTypesProvided = tableOf(provides, ignore);
  if (reads(traits) || deletes(traits)) {
    if (decodes) definition.contentTypesAccepted = tableOf(types, ignore);
    if (handle !== undefined)
      definition[traits.performer] = reads(traits) ? tableOf(provides ?? JSON_ONLY, handle) : handle;
    return { definition, action: undefined };
  }
  if (handle === undefined) return { definition, action: undefined };
  definition[isPatch ? "patchTypesAccepted" : "contentTypesAccepted"] = decodes ? tableOf(types, handle) : {};
  return { definition, action: decodes ? undefined : (handle as Acceptor) };
}

/** The value of `allowedMethods` for a resource with blocks. A block allows its method, whatever that says. */
export function methodsWithBlocks(own: AnyDefinition, blocks: readonly string[]): Entries["allowedMethods"] {
  const { allowedMethods: written = own.contentTypesProvided === undefined ? [] : ["GET"] } = own;
  const others = blocks.filter((method) => !LISTABLE.includes(method));
  const listable = (list: unknown): unknown =>
    Array.isArray(list) ? [...list, ...blocks].filter((method) => !others.includes(method)) : list;
  const complete = (list: readonly string[]): string[] => [
    ...new Set([...METHODS.filter((method) => list.includes(method) || others.includes(method)), ...others]),
  ];
  const isFixed = typeof written !== "function" && !isThenable(written);
  const answer = (ctx: FinalContext): unknown =>
    after(typeof written === "function" ? written(ctx) : written, listable);
  const listed = prepare("allowedMethods", isFixed ? listable(written) : answer);
  const value = listed.value && complete(listed.value);
  return { ...listed, value, ask: (ctx) => value ?? after(listed.ask(ctx), complete) };
}
