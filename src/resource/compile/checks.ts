import { naming } from "../../base/errors.ts";
import { checkKeys } from "../../base/keys.ts";
import { Schema } from "../../content/schema/schema.ts";
import { DEFAULT_LIMITS, type Limits } from "../../http/limits.ts";
import { strictMediaType } from "../../http/media-types.ts";
import { deletes, describes, type Performer, processes, reads, traitsOf } from "../../http/methods.ts";
import type { AnyDefinition } from "../define/definition.ts";
import { readIdempotency } from "../define/idempotency.ts";
import { BLOCK_METHODS } from "./blocks.ts";
import { ENTRY_NAMES } from "./entries.ts";
import type { Plan } from "./plan.ts";

export const SCHEMA_NAMES = ["params", "query", "headers", "input", "patchInput", "output", "postOutput"] as const;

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
];
export const DEFINITION_KEYS: readonly string[] = [...ENTRY_NAMES, ...SCHEMA_NAMES, ...OTHER_SETTINGS];

const PERFORMERS: Readonly<Record<Performer, string>> = {
  contentTypesProvided: "a media type to contentTypesProvided",
  options: "options",
  contentTypesAccepted: "a media type to contentTypesAccepted",
  postAction: "a media type to contentTypesAccepted, or a postAction with postProcess",
  patchTypesAccepted: "a media type to patchTypesAccepted",
  deleteResource: "deleteResource",
};

export function checkLimits(limits: Partial<Limits>): void {
  checkKeys(limits, [...Object.keys(DEFAULT_LIMITS), "callbacks"]);
  for (const [name, value] of Object.entries(limits)) {
    if (value === undefined || (typeof value === "number" && value >= 0)) continue;
    throw new TypeError(`${name} must be a number from 0 up. Sizes are in bytes, and times in milliseconds.`);
  }
}

const RESOURCE_KEYS = [...DEFINITION_KEYS, ...BLOCK_METHODS, "extensionMethods"];

const RESOURCE_HINTS: Readonly<Record<string, string>> = {
  ...Object.fromEntries(
    BLOCK_METHODS.map((method) => [method.toLowerCase(), `Write a block, as in ${method}: { handle }.`]),
  ),
  ...Object.fromEntries(
    ["handle", "provides", "accepts", "success"].map((key) => [key, "It belongs in a method's block."]),
  ),
  HEAD: "The GET block serves HEAD too.",
  OPTIONS: "OPTIONS is answered for you. To add headers to it, write options.",
};

const DEFAULTS_HINTS = Object.fromEntries(BLOCK_METHODS.map((method) => [method, "A block belongs on a resource."]));

/** Finds the mistakes that show in a resource's own entries, before any defaults lie under them. */
export function checkDefinition(definition: AnyDefinition): void {
  checkKeys(definition, RESOURCE_KEYS, RESOURCE_HINTS);
  checkSettings(definition);
}

export function checkDefaults(defaults: AnyDefinition): void {
  checkKeys(defaults, DEFINITION_KEYS, DEFAULTS_HINTS);
  checkSettings(defaults);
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
  const { limits, cors, errors = [], lockKey = false, reuseBodies = false } = definition;
  if (limits !== undefined) naming("limits", () => checkLimits(limits));
  if (cors !== undefined)
    naming("cors", () => checkKeys(cors, ["origins", "credentials", "headers", "expose", "maxAge"]));
  for (const key of ["transaction", "renderProblem"] as const) {
    if (!["undefined", "function"].includes(typeof definition[key])) throw new TypeError(`${key}: Give a function.`);
  }
  if (lockKey !== false && typeof lockKey !== "function") throw new TypeError("lockKey: Give a function, or false.");
  if (!["undefined", "boolean"].includes(typeof definition.sameOrigin))
    throw new TypeError("sameOrigin: Give true or false.");
  if (definition.idempotency !== undefined) naming("idempotency", readIdempotency, definition.idempotency);
  if (typeof reuseBodies !== "boolean") throw new TypeError("reuseBodies: Give true or false.");
  if (!Array.isArray(errors) || !errors.every((error) => Number.isInteger(error?.status))) {
    throw new TypeError("errors: Give a list of what problemType returns.");
  }
}

export function unperformed(method: string): TypeError {
  const fix = `Give it a block with handle, add ${PERFORMERS[traitsOf(method).performer]}, or do not allow ${method}.`;
  return new TypeError(`allowedMethods: Nothing performs ${method}. ${fix}`);
}

export function isPerformed({ traits, entries, accepted, action, block, redirect }: Plan): boolean {
  const { postAction, deleteResource, contentTypesProvided } = entries;
  if (action !== undefined || block?.upgrade !== undefined || redirect !== undefined || describes(traits)) return true;
  // With no block and no renderer, GET is 204.
  if (reads(traits)) return block === undefined || contentTypesProvided.value?.list.length !== 0;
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
