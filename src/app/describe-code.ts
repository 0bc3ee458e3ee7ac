// Which of the author's code an operation runs, and what the author has said of it.
import { ADMITS_VISITORS } from "../base/marks.ts";
import type { DecisionDescription } from "../graph/engine/survey.ts";
import { processes, reads } from "../http/methods.ts";
import type { Guard, Plan } from "../resource/compile/plan.ts";
import type { Source } from "../resource/compile/plans.ts";
import type { AnyDefinition } from "../resource/define/definition.ts";
import type { Docs } from "../resource/define/docs.ts";

/** One `isAuthorized`, with the checks that see its principal. */
export interface GuardDescription {
  isAuthorized: unknown;
  forbidden: unknown[];
  entityForbidden: unknown[];
  isOptional: boolean;
}

/** A value of the author's that a decision uses. */
export interface UseDescription {
  /** The entry, such as `forbidden`. */
  key: string;
  value: unknown;
  /** The first decision that uses it. `mapError` and `finishRequest` have none. */
  decision: string | undefined;
  /** The parent whose entry it is. */
  parent?: string;
}

export function describeGuard({ isAuthorized, forbidden, entityForbidden }: Guard): GuardDescription {
  const written = isAuthorized?.written;
  return {
    isAuthorized: written,
    forbidden: forbidden.map((check) => check.written),
    entityForbidden: entityForbidden.map((check) => check.written),
    isOptional: typeof written === "function" && ADMITS_VISITORS in written,
  };
}

const GUARD_KEYS = ["isAuthorized", "forbidden", "entityForbidden"] as const;

/** The entries that are asked of a parent. */
const PARENT_KEYS = [...GUARD_KEYS, "resourceExists", "previouslyExisted"] as const;

/** A constant that lets everyone pass is no check. */
function usesOf(guards: readonly Guard[], decisions: Partial<Record<keyof Guard, string>>): UseDescription[] {
  return guards.flatMap((guard) =>
    Object.entries(decisions).flatMap(([key, decision]) =>
      [guard[key as keyof Guard] ?? []]
        .flat()
        .filter(
          ({ entry: { constant, value } }) => !constant || (key === "isAuthorized" ? typeof value === "string" : value),
        )
        .map(({ written }) => ({ key, value: written, decision })),
    ),
  );
}

/** All that can refuse a caller, in the order of asking. */
export function checksOf(plan: Plan, source: Source): UseDescription[] {
  const ofParents = plan.parents.flatMap(({ names, guards, resourceExists }, index) => {
    const { definition, block } = source.parents[index] as Source;
    const value = block?.resourceExists ?? definition.resourceExists;
    return [
      ...usesOf(guards, { isAuthorized: "parentAuthorized", forbidden: "parentForbidden" }),
      ...(resourceExists.value === undefined ? [{ key: "resourceExists", value, decision: "parentExists" }] : []),
      ...usesOf(guards, { entityForbidden: "parentEntityForbidden" }),
    ].map((use) => ({ ...use, parent: names[0] }));
  });
  return [
    ...usesOf(plan.groupGuards, { isAuthorized: "groupAuthorized", forbidden: "groupForbidden" }),
    ...ofParents,
    ...usesOf(plan.guards, { isAuthorized: "isAuthorized", forbidden: "forbidden" }),
    ...usesOf(plan.guards, { entityForbidden: "entityForbidden" }),
  ];
}

function isCode(value: unknown): boolean {
  return typeof value === "function" || (typeof value === "object" && value !== null && "~standard" in value);
}

function valuesOf(plan: Plan, { definition }: Source, key: string): unknown[] {
  if ((GUARD_KEYS as readonly string[]).includes(key)) return [];
  const entry = definition[key as keyof AnyDefinition];
  const isTable = key.endsWith("TypesAccepted") || (key === "contentTypesProvided" && reads(plan.traits));
  return isTable && typeof entry === "object" ? Object.values(entry ?? {}) : [entry];
}

/** The functions and schemas, in the order of the graph. `deleteResource`, for one, is among those of DELETE alone. */
export function callbacksOf(plan: Plan, source: Source, decisions: readonly DecisionDescription[]): UseDescription[] {
  const { definition, block } = source;
  const checks = checksOf(plan, source);
  const all = decisions.flatMap(({ name: decision, uses }): UseDescription[] => [
    ...checks.filter((check) => check.decision === decision),
    ...uses.flatMap((key) => valuesOf(plan, source, key).map((value) => ({ key, value, decision }))),
    ...(decision === "upgrade" ? [{ key: "upgrade", value: block?.upgrade, decision }] : []),
    // The `handle` of a write that decodes nothing is in no table.
    ...(decision.endsWith("TypesAccepted") ? [{ key: "handle", value: block?.handle, decision }] : []),
  ]);
  all.push(...plan.mapErrors.map((value) => ({ key: "mapError", value, decision: undefined })));
  all.push({ key: "finishRequest", value: definition.finishRequest, decision: undefined });
  const isFirst = ({ value, parent }: UseDescription, index: number): boolean =>
    all.findIndex((other) => other.value === value && other.parent === parent) === index;
  return all.filter((use, index) => isCode(use.value) && isFirst(use, index));
}

/** The `docs` that apply to a method, the weakest first. A block's are put under the method's name. */
export function docsOf(method: string, { definition, block }: Source, isMergePatch = false): Docs[] {
  const { docs } = definition;
  const ofBlock = block?.docs && { [method]: block.docs };
  // `mergePatch` inherits the docs of PUT's block, so the resource's `docs.PATCH` wins over those.
  const layers = [docs, ofBlock, isMergePatch && docs?.PATCH && { PATCH: docs.PATCH }];
  return layers.filter(Boolean) as Docs[];
}

/** The resource's callbacks run for a block too, so its errors add to the block's. A parent's `handle` does not run. */
export function errorsOf(resource: AnyDefinition, { block, parents }: Source): NonNullable<AnyDefinition["errors"]> {
  const ofParents = parents.flatMap(({ definition, block: get }) =>
    PARENT_KEYS.some((key) => get?.[key] !== undefined) ? [definition, get] : [definition],
  );
  return [...new Set([...ofParents, resource, block].flatMap((layer) => layer?.errors ?? []))];
}

export type Part = "params" | "query" | "headers" | "input" | "output" | "reply" | "provided" | "accepted";

/** The key that each part of an operation has in its author's code, for messages. */
export function labelsOf({ method, traits, isMergePatch }: Plan, { definition, block }: Source): Record<Part, string> {
  const label = (key: keyof AnyDefinition, outside: string = key): string =>
    block?.[key] === undefined ? outside : `${isMergePatch ? "PUT" : method}: ${key}`;
  const isPatch = method === "PATCH";
  return {
    params: "params",
    query: label("query"),
    headers: label("headers"),
    input: label("input", isPatch ? "patchInput" : "input"),
    output: reads(traits) ? label("output") : "output",
    reply: label("output", processes(traits) && definition.postOutput !== undefined ? "postOutput" : "output"),
    provided: label("contentTypesProvided"),
    accepted: label(isPatch ? "patchTypesAccepted" : "contentTypesAccepted"),
  };
}
