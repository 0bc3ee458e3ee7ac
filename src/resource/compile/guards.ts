// A method may have guards from several places: the app, groups of routes, the resource, and its block. This puts them in
// the order of asking. A group's are always asked, and the app's give way to those of a group or a resource.

import type { AnyDefinition } from "../define/definition.ts";
import { DEFAULT_ENTRIES, prepare } from "./entries.ts";
import { isGuarded } from "./groups.ts";
import type { Check, Guard, Lens } from "./plan.ts";
import { lensOf } from "./readings.ts";

type Checks = "forbidden" | "entityForbidden";

function guardOf({ isAuthorized, forbidden, entityForbidden }: AnyDefinition, lens: () => Lens | undefined): Guard {
  const checkOf = <Name extends Checks | "isAuthorized">(name: Name, written: unknown) => {
    const entry = prepare(name, written);
    return { written, entry, lens: entry.constant ? undefined : lens() };
  };
  return {
    isAuthorized: isAuthorized === undefined ? undefined : checkOf("isAuthorized", isAuthorized),
    forbidden: forbidden === undefined ? [] : [checkOf("forbidden", forbidden)],
    entityForbidden: entityForbidden === undefined ? [] : [checkOf("entityForbidden", entityForbidden)],
  };
}

function once<Value>(make: () => Value): () => Value {
  let made: [Value] | undefined;
  return () => {
    made ??= [make()];
    return made[0];
  };
}

function isSame(a: Check<unknown>, b: Check<unknown>): boolean {
  const schemasOf = ({ lens }: Check<unknown>): unknown[] => lens?.readings.map(({ schema }) => schema) ?? [];
  const [ofA, ofB] = [schemasOf(a), schemasOf(b)];
  return a.written === b.written && ofA.length === ofB.length && ofA.every((schema, at) => schema === ofB[at]);
}

/** Lists guards in the order of asking. One with no `isAuthorized` of its own joins its neighbour. */
function join(layers: readonly Guard[]): Guard[] {
  const guards: Guard[] = [];
  let current: Guard = { isAuthorized: undefined, forbidden: [], entityForbidden: [] };
  for (const layer of layers) {
    const { isAuthorized } = layer;
    if (isAuthorized !== undefined) {
      const earlier = guards.find((guard) => guard.isAuthorized?.written === isAuthorized.written);
      if (earlier === undefined && guards.length > 0) current = { isAuthorized, forbidden: [], entityForbidden: [] };
      current = earlier ?? Object.assign(current, { isAuthorized });
      if (earlier === undefined) guards.push(current);
    }
    for (const name of ["forbidden", "entityForbidden"] as const) {
      for (const check of layer[name]) if (!current[name].some((one) => isSame(one, check))) current[name].push(check);
    }
  }
  // The callbacks see the principal of the innermost guard.
  return [...guards.filter((guard) => guard !== current), current];
}

/** A resource, and all that lies under it. */
export interface Stack {
  readonly app: AnyDefinition;
  readonly groups: readonly AnyDefinition[];
  /** The groups whose guards take the place of the app's. Default: all. */
  readonly replacing?: readonly AnyDefinition[];
  readonly own: AnyDefinition;
  /** Those three, laid over one another. */
  readonly merged: AnyDefinition;
}

/** Where a level's guards are asked. */
export interface Setting {
  /** The schemas that made its context. */
  readonly seen: AnyDefinition;
  /** The `isAuthorized` of each of its ancestors that has its own. */
  readonly inherited: readonly unknown[];
  readonly isParent: boolean;
  /** Whether a group's `forbidden` has been asked before the parents. */
  readonly isAsked: (group: AnyDefinition) => boolean;
  /** A group's lens, where it is not the one that `seen` implies. */
  readonly groupLens?: ((group: AnyDefinition) => Lens | undefined) | undefined;
}

function groupLayers({ app, groups, replacing = groups }: Stack, { seen, isAsked, groupLens }: Setting): Guard[] {
  const first = replacing.find(isGuarded);
  return groups.filter(isGuarded).flatMap((group) => {
    const lens = once(() => (groupLens ? groupLens(group) : lensOf(group, seen, true)));
    const guard = guardOf(isAsked(group) ? { ...group, forbidden: undefined } : group, lens);
    if (group !== first || group.isAuthorized !== undefined) return [guard];
    return [guardOf({ isAuthorized: app.isAuthorized }, () => lensOf(app, seen, false)), guard];
  });
}

/** The groups' guards by themselves. With no `isAuthorized` among them there is no principal yet, so they must wait. */
export function groupGuardsOf(stack: Stack, setting: Setting): Guard[] {
  const guards = join(groupLayers(stack, setting));
  return guards.some(({ isAuthorized }) => isAuthorized !== undefined) ? guards : [];
}

function layersOf(stack: Stack, setting: Setting, block: AnyDefinition): Guard[] {
  const { app, groups, replacing = groups, own, merged } = stack;
  const { seen, inherited, isParent } = setting;
  const guarded = replacing.filter(isGuarded);
  const lens = (author: AnyDefinition): (() => Lens | undefined) => once(() => lensOf(author, seen, false, isParent));
  const fallback = (name: Checks): unknown =>
    [own, ...guarded].some((layer) => layer[name] !== undefined) ? undefined : app[name];
  const checks = { forbidden: fallback("forbidden"), entityForbidden: fallback("entityForbidden") };
  const byApp = guardOf({ ...checks, isAuthorized: guarded.length === 0 ? app.isAuthorized : undefined }, lens(app));
  const byOwn = guardOf(own, lens(merged));
  const { query = merged.query, headers = merged.headers } = block;
  const byBlock = guardOf(block, lens({ params: merged.params, query, headers }));
  const outer = groupLayers(stack, setting);
  const isAuthorized = byBlock.isAuthorized ?? byOwn.isAuthorized;
  if (isAuthorized !== undefined) {
    return [...outer, ...[byApp, byOwn, byBlock].map((guard) => ({ ...guard, isAuthorized }))];
  }
  if (inherited.length === 0) return [...outer, byApp, byOwn, byBlock];
  const inherits = [...[...outer, byApp].flatMap((guard) => guard.isAuthorized?.written ?? []), ...inherited];
  const heir = { written: undefined, entry: DEFAULT_ENTRIES.isAuthorized, lens: undefined, inherits };
  return [...outer, byApp, { ...byOwn, isAuthorized: heir }, byBlock];
}

/** The guards of a method that must pass those of each of these blocks. */
export function guardsOf(stack: Stack, setting: Setting, ...blocks: (AnyDefinition | undefined)[]): Guard[] {
  return join(blocks.flatMap((block) => layersOf(stack, setting, block ?? {})));
}

export function checksOf(guards: readonly Guard[]): Check<unknown>[] {
  return guards.flatMap(({ isAuthorized, forbidden, entityForbidden }) => [
    ...(isAuthorized ? [isAuthorized] : []),
    ...forbidden,
    ...entityForbidden,
  ]);
}

/**
 * GET's guards, as they are asked in the course of a write. What the write has passed is not asked again, unless it is
 * about the entity, which may have changed. With nothing to ask, it is `undefined`.
 */
export function readGuardsOf(ofRead: readonly Guard[], ofWrite: readonly Guard[]): Guard[] | undefined {
  const whose = (guard: Guard | undefined): unknown => guard?.isAuthorized?.written;
  const guards = ofRead.map((guard) => {
    const passed = ofWrite.find((other) => whose(other) === whose(guard))?.forbidden ?? [];
    const forbidden = guard.forbidden.filter(({ written }) => !passed.some((check) => check.written === written));
    return { ...guard, forbidden };
  });
  const isSettled = (guard: Guard): boolean =>
    whose(guard) === whose(ofWrite.at(-1)) &&
    [...guard.forbidden, ...guard.entityForbidden].every(({ entry }) => entry.value === false);
  return guards.every(isSettled) ? undefined : guards;
}
