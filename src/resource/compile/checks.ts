import { naming } from "../../base/errors.ts";
import { checkKeys } from "../../base/keys.ts";
import { isRecord } from "../../base/kinds.ts";
import { Schema } from "../../content/schema/schema.ts";
import { LIMIT_NAMES, type Limits } from "../../http/limits.ts";
import { strictMediaType } from "../../http/media-types.ts";
import { deletes, describes, processes, reads } from "../../http/methods.ts";
import { isResource } from "../define/brand.ts";
import type { AnyDefinition } from "../define/definition.ts";
import { BLOCK_METHODS } from "./blocks.ts";
import { ENTRY_NAMES, prepare } from "./entries.ts";
import { GUARD_NAMES } from "./groups.ts";
import type { Plan } from "./plan.ts";
import { SCHEMA_NAMES } from "./readings.ts";
import { readDeprecated, readIdempotency } from "./settings.ts";

const OTHER_SETTINGS = [
  "errors",
  "docs",
  "cors",
  "limits",
  "lockKey",
  "transaction",
  "reuseBodies",
  "renderProblem",
  "problemOutput",
  "sameOrigin",
  "idempotency",
  "deprecated",
  "mapError",
];
export const DEFINITION_KEYS: readonly string[] = [...ENTRY_NAMES, ...SCHEMA_NAMES, ...OTHER_SETTINGS];

export function checkLimits(limits: Partial<Limits>): void {
  checkKeys(limits, LIMIT_NAMES);
  for (const [name, value] of Object.entries(limits)) {
    if (value === undefined || (typeof value === "number" && value >= 0)) continue;
    throw new TypeError(`${name} must be a number from 0 up. Sizes are in bytes, and times in milliseconds.`);
  }
}

const RESOURCE_KEYS = [...DEFINITION_KEYS, ...BLOCK_METHODS, "extensionMethods", "parents"];

const RESOURCE_HINTS: Readonly<Record<string, string>> = {
  ...Object.fromEntries(
    BLOCK_METHODS.map((method) => [method.toLowerCase(), `Write a block, as in ${method}: { handle }.`]),
  ),
  ...Object.fromEntries(
    ["handle", "provides", "accepts", "success", "paging", "live"].map((key) => [
      key,
      "It belongs in a method's block.",
    ]),
  ),
  HEAD: "The GET block serves HEAD too.",
  OPTIONS: "OPTIONS is answered for you. To add headers to it, write options.",
};

const DEFAULTS_HINTS = {
  ...Object.fromEntries(BLOCK_METHODS.map((method) => [method, "A block belongs on a resource."])),
  parents: "Each resource names its own, so that its callbacks get their types.",
};

function checkParents(parents: unknown): void {
  if (!isRecord(parents) || isResource(parents)) throw new TypeError("Give resources by name, as in { org }.");
  for (const [name, parent] of Object.entries(parents)) {
    if (name === "__proto__") throw new TypeError("A parent cannot be named __proto__.");
    if (isResource(parent)) continue;
    const hint = parent === undefined ? " It is undefined, as it would be where two modules import each other." : "";
    throw new TypeError(`${name} must be what resource() returns.${hint}`);
  }
}

/** Finds the mistakes that show in a resource's own entries, before any defaults lie under them. */
export function checkDefinition(definition: AnyDefinition): void {
  checkKeys(definition, RESOURCE_KEYS, RESOURCE_HINTS);
  if (definition.parents !== undefined) naming("parents", checkParents, definition.parents);
  checkSettings(definition);
}

export function checkDefaults(defaults: AnyDefinition): void {
  checkKeys(defaults, DEFINITION_KEYS, DEFAULTS_HINTS);
  checkSettings(defaults);
  for (const name of GUARD_NAMES) if (defaults[name] !== undefined) prepare(name, defaults[name]);
}

export function checkSettings(definition: Omit<AnyDefinition, "docs">): void {
  const { problemOutput } = definition;
  if (problemOutput !== undefined) {
    naming("problemOutput", () => {
      checkKeys(problemOutput, ["schema", "type"]);
      new Schema("problemOutput", problemOutput.schema);
      strictMediaType(problemOutput.type ?? "application/json");
    });
  }
  const { limits, cors, errors = [], reuseBodies = false } = definition;
  if (limits !== undefined) naming("limits", () => checkLimits(limits));
  if (cors !== undefined)
    naming("cors", () => checkKeys(cors, ["origins", "credentials", "headers", "expose", "maxAge"]));
  for (const key of ["mapError", "renderProblem"] as const) {
    if (!["undefined", "function"].includes(typeof definition[key])) throw new TypeError(`${key}: Give a function.`);
  }
  for (const key of ["lockKey", "transaction"] as const) {
    const { [key]: value = false } = definition;
    if (value !== false && typeof value !== "function") throw new TypeError(`${key}: Give a function, or false.`);
  }
  naming("deprecated", readDeprecated, definition.deprecated);
  if (!["undefined", "boolean"].includes(typeof definition.sameOrigin))
    throw new TypeError("sameOrigin: Give true or false.");
  if (definition.idempotency !== undefined) naming("idempotency", readIdempotency, definition.idempotency);
  if (typeof reuseBodies !== "boolean") throw new TypeError("reuseBodies: Give true or false.");
  if (!Array.isArray(errors) || !errors.every((error) => Number.isInteger(error?.status))) {
    throw new TypeError("errors: Give a list of what problemType returns.");
  }
}

export function isPerformed(
  { traits, entries, accepted, action, upgrade, redirect }: Plan,
  hasBlock: boolean,
): boolean {
  const { postAction, deleteResource, contentTypesProvided } = entries;
  if (action !== undefined || upgrade !== undefined || redirect !== undefined || describes(traits)) return true;
  // With no block and no renderer, GET is 204.
  if (reads(traits)) return !hasBlock || contentTypesProvided.value?.list.length !== 0;
  if (deletes(traits)) return deleteResource.given;
  const mayProcess = processes(traits) && (!postAction.constant || postAction.value?.process !== undefined);
  return mayProcess || accepted.value?.list.length !== 0;
}

/** A schema that no request body would meet is a mistake, since its author believes that something is checked. */
export function checkInputIsRead(key: "input" | "patchInput", plans: readonly Plan[]): void {
  if (plans.some(({ accepted }) => accepted.value?.list.length !== 0)) return;
  const table = key === "input" ? "contentTypesAccepted" : "patchTypesAccepted";
  throw new TypeError(`${key}: No request body would be checked. Name its types in ${table}, or remove the schema.`);
}
