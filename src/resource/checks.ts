import { naming } from "../base/errors.ts";
import { checkKeys } from "../base/keys.ts";
import { DEFAULT_LIMITS, type Limits } from "../http/limits.ts";
import type { AnyDefinition } from "./definition.ts";
import { ENTRY_NAMES, type Entries } from "./entries.ts";

export const SCHEMA_NAMES = ["params", "query", "headers", "input", "patchInput", "output", "postOutput"] as const;

const OTHER_SETTINGS = ["errors", "docs", "cors", "limits", "lockKey", "transaction", "reuseBodies", "renderProblem"];
const KEYS = [...ENTRY_NAMES, ...SCHEMA_NAMES, ...OTHER_SETTINGS];

const PERFORMERS = {
  PUT: "an acceptor to contentTypesAccepted",
  POST: "an acceptor to contentTypesAccepted, or a postAction with postProcess",
  PATCH: "an acceptor to patchTypesAccepted",
  DELETE: "deleteResource",
};

export function checkLimits(limits: Partial<Limits>): void {
  checkKeys(limits, Object.keys(DEFAULT_LIMITS));
  for (const [name, value] of Object.entries(limits)) {
    if (value === undefined || (typeof value === "number" && value >= 0)) continue;
    throw new TypeError(`${name} must be a number from 0 up. Sizes are in bytes, and times in milliseconds.`);
  }
}

/** Finds the mistakes that show in a definition by itself, before any defaults lie under it. */
export function checkDefinition(definition: AnyDefinition): void {
  const method = Object.keys(definition ?? {}).find((key) => /^(get|put|post|patch|delete)$/i.test(key));
  if (method !== undefined) {
    const performer = PERFORMERS[method.toUpperCase() as keyof typeof PERFORMERS];
    const fix = performer
      ? `List it in allowedMethods, and add ${performer}`
      : "Add a renderer to contentTypesProvided";
    throw new TypeError(`Unknown key "${method}". A method has no handler of its own. ${fix}.`);
  }
  checkKeys(definition, KEYS);
  const { limits, cors, errors = [], lockKey = false, reuseBodies = false } = definition;
  if (limits !== undefined) naming("limits", () => checkLimits(limits));
  if (cors !== undefined)
    naming("cors", () => checkKeys(cors, ["origins", "credentials", "headers", "expose", "maxAge"]));
  for (const key of ["transaction", "renderProblem"] as const) {
    if (!["undefined", "function"].includes(typeof definition[key])) throw new TypeError(`${key}: Give a function.`);
  }
  if (lockKey !== false && typeof lockKey !== "function") throw new TypeError("lockKey: Give a function, or false.");
  if (typeof reuseBodies !== "boolean") throw new TypeError("reuseBodies: Give true or false.");
  if (!Array.isArray(errors) || !errors.every((error) => Number.isInteger(error?.status))) {
    throw new TypeError("errors: Give a list of what problemType returns.");
  }
}

export function unperformed(method: string): TypeError {
  const performer = PERFORMERS[method as keyof typeof PERFORMERS];
  return new TypeError(`allowedMethods: Nothing performs ${method}. Add ${performer}, or do not allow ${method}.`);
}

/** Finds entries that do not add up, once the defaults lie under them. */
export function checkWhole(definition: AnyDefinition, entries: Entries): void {
  const accepts = entries.contentTypesAccepted.value?.list.length !== 0;
  const patches = entries.patchTypesAccepted.value?.list.length !== 0;
  const { postAction, deleteResource } = entries;
  const performed: Record<string, boolean> = {
    PUT: accepts,
    POST: accepts || !postAction.constant || postAction.value?.process !== undefined,
    PATCH: patches,
    DELETE: deleteResource.given,
  };
  const idle = entries.allowedMethods.value?.find((method) => performed[method] === false);
  if (idle !== undefined) throw unperformed(idle);
  const unread = (schema: string, table: string): TypeError =>
    new TypeError(`${schema}: No content would be checked. Name its types in ${table}, or remove the schema.`);
  if (definition.input !== undefined && !accepts) throw unread("input", "contentTypesAccepted");
  if (definition.patchInput !== undefined && !patches) throw unread("patchInput", "patchTypesAccepted");
}
