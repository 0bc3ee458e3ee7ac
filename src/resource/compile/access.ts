// The part of a plan that says who may use a method: its schemas' readings, its groups, its parents and its guards.
import type { AnyDefinition } from "../define/definition.ts";
import { checksOf, groupGuardsOf, guardsOf, type Setting, type Stack } from "./guards.ts";
import type { Tree } from "./parents.ts";
import { type Lens, PLACES, type Plan } from "./plan.ts";
import { lensOf, readingOf, refusedKeys, schemaOf } from "./readings.ts";

export type Access = Pick<
  Plan,
  "readings" | "guards" | "ancestors" | "declaresParams" | "parents" | "groupGuards" | "lenses" | "isGuarded"
>;

/** Under parents the context changes from level to level, so a group's guards always see it through their own lens. */
function groupLenses(): (group: AnyDefinition) => Lens | undefined {
  const made = new Map<AnyDefinition, Lens | undefined>();
  return (group) => {
    if (!made.has(group)) made.set(group, lensOf(group, {}, true));
    return made.get(group);
  };
}

/** `seen` is the method's definition, `blocks` those whose guards it passes, and `reserved` the query keys that are ours. */
export function accessOf(
  stack: Stack,
  tree: Tree | undefined,
  seen: AnyDefinition,
  blocks: readonly (AnyDefinition | undefined)[],
  reserved: readonly string[],
): Access {
  const first: Setting = {
    seen,
    inherited: tree?.inherited ?? [],
    isParent: false,
    isAsked: () => false,
    groupLens: tree && groupLenses(),
  };
  const groupGuards = tree === undefined ? [] : groupGuardsOf(stack, first);
  const setting: Setting = { ...first, isAsked: (group) => groupGuards.length > 0 && stack.groups.includes(group) };
  const parents = tree?.parentsFor(setting) ?? [];
  const guards = guardsOf(stack, setting, ...blocks);
  const all = [...groupGuards, ...parents.flatMap((parent) => parent.guards), ...guards];
  const lenses = [...new Set(checksOf(all).flatMap(({ lens }) => (lens?.isBinding ? lens : [])))];
  const taken = { params: tree?.declared ?? [], query: reserved, headers: [] };
  return {
    readings: PLACES.flatMap((place) => {
      const schema = schemaOf(seen, place);
      return schema === undefined
        ? []
        : readingOf(place, schema, [...taken[place], ...refusedKeys(place, schema, lenses)]);
    }),
    guards,
    ancestors: tree?.ancestors ?? [],
    declaresParams: stack.own.params !== undefined,
    parents,
    groupGuards,
    lenses,
    isGuarded: all.some(({ isAuthorized }) => isAuthorized !== undefined),
  };
}
