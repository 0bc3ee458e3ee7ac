// What lies under a resource: the app's `defaults`, and above them those of each `withDefaults` that it is in.
import { overlay } from "../../base/overlay.ts";
import type { AnyDefinition } from "../define/definition.ts";
import { PLACES } from "./plan.ts";

/** On a resource: the defaults of its groups, the outermost first. */
const GROUPS: unique symbol = Symbol.for("pointsman.groups");

const originals = new WeakMap<object, object>();

export function groupsOf(resource: object): readonly AnyDefinition[] {
  return (resource as { [GROUPS]?: AnyDefinition[] })[GROUPS] ?? [];
}

/** The resource as it was written, which is the same in every group that it has been put in. */
export function originalOf(resource: object): object {
  return originals.get(resource) ?? resource;
}

/** A copy of the resource that is in one more group. */
export function inGroup(group: AnyDefinition, resource: object): object {
  const copy = Object.freeze({ ...resource, [GROUPS]: [group, ...groupsOf(resource)] });
  originals.set(copy, originalOf(resource));
  return copy;
}

export const GUARD_NAMES = ["isAuthorized", "forbidden", "entityForbidden"] as const;

export function isGuarded(group: AnyDefinition): boolean {
  return GUARD_NAMES.some((name) => group[name] !== undefined);
}

/** Two calls of `withDefaults` make the same group if they admit the same callers. */
export function isAmong(groups: readonly AnyDefinition[], group: AnyDefinition): boolean {
  const keys = [...GUARD_NAMES, ...PLACES, "resourceExists", "previouslyExisted"] as const;
  return groups.some((other) => keys.every((key) => other[key] === group[key]));
}

/** `limits` and `docs` are laid over key by key. A `problemOutput` describes only the `renderProblem` beside it. */
export function overlayDefinition(under: AnyDefinition, over: AnyDefinition): AnyDefinition {
  const docs = under.docs && overlay(under.docs, over.docs);
  const limits = under.limits && overlay(under.limits, over.limits);
  const merged = overlay(under, docs || limits ? overlay(over, { docs, limits }) : over);
  return over.renderProblem === undefined ? merged : { ...merged, problemOutput: over.problemOutput };
}

/** A group that loads an entity and guards it looks like a parent, but a resource's own loader replaces the group's. */
export function replacedLoader(groups: readonly AnyDefinition[], own: AnyDefinition): string | undefined {
  const isExposed = (group: AnyDefinition, index: number): boolean =>
    group.resourceExists !== undefined &&
    group.entityForbidden !== undefined &&
    [...groups.slice(index + 1), own].some(
      ({ resourceExists, entityForbidden }) =>
        resourceExists !== undefined && resourceExists !== group.resourceExists && entityForbidden === undefined,
    );
  if (!groups.some(isExposed)) return undefined;
  return "Its resourceExists replaces that of its group, so the group's entityForbidden is asked about another entity than it was written for. To load and guard both, make the group's entity a resource, and name that in parents.";
}
