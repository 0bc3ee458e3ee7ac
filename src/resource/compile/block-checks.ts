// Mistakes in method blocks, found when the resource is made or the app is built.

import { METHODS as NODE_METHODS } from "node:http";
import { naming } from "../../base/errors.ts";
import { checkKeys } from "../../base/keys.ts";
import { isRecord } from "../../base/kinds.ts";
import type { Shape } from "../../content/schema/shape.ts";
import {
  deletes,
  KNOWN_METHODS,
  type MethodTraits,
  processes,
  takesBody,
  traitsOf,
  type Writer,
} from "../../http/methods.ts";
import { planOf } from "../context/post-actions.ts";
import type { AnyDefinition } from "../define/definition.ts";
import { isMergePatch } from "../define/merge-patch.ts";
import { LISTABLE } from "./answers.ts";
import { type AnyBlock, type AnyResource, BLOCK_METHODS, splitBlocks } from "./blocks.ts";
import { checkSettings, DEFINITION_KEYS } from "./checks.ts";
import type { Plan } from "./plan.ts";

/** What the resource is, which is the same for every method. */
const IDENTITY = ["params", "resourceExists", "generateETag", "lastModified", "allowedMethods", "cors", "parents"];

/** Keys that have no say in a block, and what to write in their place. */
const MISPLACED: Readonly<Record<string, string>> = {
  ...Object.fromEntries(IDENTITY.map((key) => [key, "It is the same for every method, so move it to the resource."])),
  options: "OPTIONS has no block, so move it to the resource.",
  patchInput: "In a block, write input.",
  postOutput: "In a block, write output.",
  handler: 'Did you mean "handle"?',
  body: "The schema for the request body is input.",
  response: "The schema for the response body is output.",
};

const WRITERS: readonly Writer[] = ["postAction", "contentTypesAccepted", "patchTypesAccepted", "deleteResource"];
const FOR_WRITES = ["success", "lockKey", "transaction", "isConflict", "preconditionRequired", "idempotency"];

/** The keys that can perform a method. */
function performersOf(traits: MethodTraits): (keyof AnyDefinition)[] {
  return processes(traits) ? ["contentTypesAccepted", "postAction"] : [traits.performer];
}

function keysOfBlock(traits: MethodTraits): string[] {
  const foreign: string[] = WRITERS.filter((key) => !performersOf(traits).includes(key));
  if (traits.safe) foreign.push(...FOR_WRITES);
  if (traits.safe && !takesBody(traits)) foreign.push("input", "accepts");
  if (!traits.servesRanges) foreign.push("upgrade", "live");
  if (!traits.safe) foreign.push("paging");
  if (!traits.mayCreate) foreign.push("allowMissingPut");
  if (!processes(traits)) foreign.push("allowMissingPost");
  const all = ["handle", "upgrade", "provides", "accepts", "success", "paging", "live", ...DEFINITION_KEYS];
  return all.filter((key) => !foreign.includes(key) && !Object.hasOwn(MISPLACED, key));
}

const KEYS = new Map(BLOCK_METHODS.map((method) => [traitsOf(method), keysOfBlock(traitsOf(method))]));

/** `postCreate` only names the new resource, and leaves the work to an acceptor. */
function performs(definition: AnyDefinition | AnyBlock, key: keyof AnyDefinition): boolean {
  return definition[key] !== undefined && (key !== "postAction" || planOf(definition[key])?.create === undefined);
}

function twoPerformers(key: string, where: string): TypeError {
  return new TypeError(`${where} and ${key} would both perform this method. Remove one.`);
}

function checkBlock(method: string, written: unknown): void {
  if (method === "PATCH" && isMergePatch(written)) return;
  if (isMergePatch(written)) throw new TypeError("mergePatch is for PATCH.");
  if (!isRecord(written)) throw new TypeError("Give a block, as in { handle: (ctx) => … }.");
  const block: AnyBlock = written;
  const traits = traitsOf(method);
  const known = KEYS.get(traits) as string[];
  const idle = Object.keys(block).find((key) => !known.includes(key) && keysOfAnyBlock.has(key));
  if (idle !== undefined)
    throw new TypeError(`${idle} has no effect on ${method}. Remove it, or move it to another block.`);
  checkKeys(block, known, MISPLACED);
  checkSettings(block);
  const { handle, provides, accepts, success } = block;
  for (const key of ["handle", "upgrade"] as const) {
    if (!["undefined", "function"].includes(typeof block[key])) throw new TypeError(`${key}: Give a function of ctx.`);
  }
  for (const [key, list] of Object.entries({ provides, accepts })) {
    if (
      list === undefined ||
      (Array.isArray(list) && list.length > 0 && list.every((type) => typeof type === "string"))
    )
      continue;
    throw new TypeError(`${key}: Give a list of media types, as in ["application/json"].`);
  }
  const isStatus = (status: number): boolean => Number.isInteger(status) && status >= 200 && status < 400;
  if (success !== undefined && !(Array.isArray(success) && success.length > 0 && success.every(isStatus))) {
    throw new TypeError("success: Give a list of statuses from 200 to 399, as in [201].");
  }
  // A function in postAction may well be one that only names the new resource.
  const isFixed = (key: string): boolean => key !== "postAction" || planOf(block.postAction) !== undefined;
  const other = performersOf(traits).find((key) => performs(block, key) && isFixed(key));
  if (handle !== undefined && other !== undefined) throw twoPerformers(other, "handle");
  if (provides !== undefined && block.contentTypesProvided !== undefined) {
    throw new TypeError("provides and contentTypesProvided both list the media types. Remove one.");
  }
  const [key, list] = traits.safe ? ["provides", provides] : ["accepts", deletes(traits) ? undefined : accepts];
  if (handle === undefined && block.paging !== undefined)
    throw new TypeError("paging needs a handle that returns rows.");
  if (handle === undefined && list !== undefined) throw new TypeError(`${key} lists the types of handle. Add handle.`);
}

const keysOfAnyBlock = new Set([...KEYS.values()].flat());

/** Finds the mistakes that show in a resource's blocks by themselves. */
export function checkBlocks(written: AnyResource): void {
  const { extensionMethods = {} } = written;
  if (!isRecord(extensionMethods))
    throw new TypeError("extensionMethods: Give blocks by method, as in { PURGE: { handle } }.");
  for (const method of Object.keys(extensionMethods)) {
    if (NODE_METHODS.includes(method) && !KNOWN_METHODS.includes(method)) continue;
    const fix = (BLOCK_METHODS as string[]).includes(method)
      ? "Write its block on the resource itself."
      : `Use ${NODE_METHODS.filter((name) => !KNOWN_METHODS.includes(name)).join(", ")}.`;
    throw new TypeError(
      `extensionMethods: ${JSON.stringify(method)} is not an extension method that Node reads. ${fix}`,
    );
  }
  const { blocks } = splitBlocks(written);
  for (const [method, block] of blocks) naming(method, () => checkBlock(method, block));
  if (isMergePatch(written.PATCH) && !(blocks.has("GET") && blocks.has("PUT"))) {
    throw new TypeError("PATCH: mergePatch needs a GET block to read with, and a PUT block to write with.");
  }
}

function hasPerformer(method: string, block: AnyBlock | undefined): boolean {
  if (block === undefined) return false;
  return (
    isMergePatch(block) ||
    block.handle !== undefined ||
    performersOf(traitsOf(method)).some((key) => performs(block, key))
  );
}

/** A performer on the resource is a mistake if each method that it could serve has one in its block. */
export function checkPerformers(
  own: AnyDefinition,
  blocks: ReadonlyMap<string, AnyBlock>,
  allowed: readonly string[],
): void {
  for (const [method, block] of blocks) {
    if (!hasPerformer(method, block) || !LISTABLE.includes(method)) continue;
    for (const key of performersOf(traitsOf(method)).filter((each) => performs(own, each))) {
      const serves = (other: string): boolean =>
        other !== "HEAD" && performersOf(traitsOf(other)).includes(key) && !hasPerformer(other, blocks.get(other));
      if (!allowed.some(serves)) throw twoPerformers(`the resource's ${key}`, `${method}: Its block`);
    }
  }
}

function lostMember(input: Shape, output: Shape, seen = new Map<Shape, Shape>()): string | undefined {
  if (input.open || output.open || seen.get(input) === output) return undefined;
  seen.set(input, output);
  const inItems = input.takes("array") && output.takes("array") && lostMember(input.item(0), output.item(0), seen);
  if (inItems) return inItems;
  for (const key of input.keys) {
    if (!output.keys.has(key) && !output.takesOtherKeys) return key;
    const inner = lostMember(input.property(key), output.property(key), seen);
    if (inner !== undefined) return `${key}.${inner}`;
  }
  return undefined;
}

export function checkMergePatch({ schemas, read }: Plan): void {
  if (read?.paging !== undefined)
    throw new TypeError("mergePatch cannot patch one page of a list. Remove GET's paging.");
  if (read?.types.value?.list.some(({ value }) => value.type?.syntax === "json") === false) {
    throw new TypeError("mergePatch applies a patch to GET's JSON, and GET provides none.");
  }
  const [needed] = read?.query?.input.required ?? [];
  if (needed !== undefined) {
    throw new TypeError(
      `mergePatch reads as GET does with no query, and GET's query needs "${needed}". Give it a default, or write a PATCH block of your own.`,
    );
  }
  const lost = schemas.input && schemas.output && lostMember(schemas.input.input, schemas.output.output);
  if (lost === undefined) return;
  const fix = "Add it to the output, or write a PATCH block of your own.";
  throw new TypeError(`mergePatch would lose "${lost}", which is in PUT's input and not in GET's output. ${fix}`);
}
