// What lies under a resource: the app's `defaults`, and above them those of each `withDefaults` that it is in.
import type { AnyDefinition } from "../define/definition.ts";
import { type Guard, guardOf } from "./guards.ts";
import { overlay } from "./plan.ts";

/** On a resource: the defaults of its groups, the outermost first. */
export const GROUPS: unique symbol = Symbol.for("pointsman.groups");

export function groupsOf(resource: object): readonly AnyDefinition[] {
  return (resource as { [GROUPS]?: AnyDefinition[] })[GROUPS] ?? [];
}

/** `limits` and `docs` are laid over key by key. A `problemOutput` describes only the `renderProblem` beside it. */
export function overlayDefinition(under: AnyDefinition, over: AnyDefinition): AnyDefinition {
  const docs = under.docs && overlay(under.docs, over.docs);
  const limits = under.limits && overlay(under.limits, over.limits);
  const merged = overlay(under, docs || limits ? overlay(over, { docs, limits }) : over);
  return over.renderProblem === undefined ? merged : { ...merged, problemOutput: over.problemOutput };
}

/**
 * The guards that are asked before a resource's own, and the resource's own. A group's guards are always asked. The
 * app's are only defaults: each is replaced by the outermost group or resource that has one.
 */
export function layersOf(
  app: AnyDefinition,
  groups: readonly AnyDefinition[],
  own: AnyDefinition,
): { outer: Guard[]; inner: AnyDefinition } {
  const guarded = groups.filter((group) =>
    [group.isAuthorized, group.forbidden, group.entityForbidden].some((guard) => guard !== undefined),
  );
  const fallback = (key: "forbidden" | "entityForbidden"): unknown =>
    own[key] !== undefined || guarded.some((group) => group[key] !== undefined) ? own[key] : app[key];
  const [first] = guarded;
  return {
    outer: guarded.map((group) => guardOf(group === first ? { isAuthorized: app.isAuthorized } : {}, group)),
    inner: {
      isAuthorized: own.isAuthorized !== undefined || first !== undefined ? own.isAuthorized : app.isAuthorized,
      forbidden: fallback("forbidden"),
      entityForbidden: fallback("entityForbidden"),
    },
  };
}
