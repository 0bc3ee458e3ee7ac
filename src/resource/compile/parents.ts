// A child is reached only by a caller who may GET each parent. This lists the parents, and finds the mistakes in the tree.
import { naming } from "../../base/errors.ts";
import { IGNORES_DEFAULTS } from "../../base/marks.ts";
import { declaredBy, requiredBy } from "../../content/schema/declared.ts";
import type { AnyDefinition } from "../define/definition.ts";
import { type AnyBlock, type AnyResource, splitBlocks } from "./blocks.ts";
import { DEFAULT_ENTRIES, prepareEntries } from "./entries.ts";
import { groupsOf, isAmong, isGuarded, originalOf, overlayDefinition } from "./groups.ts";
import { guardsOf, type Setting, type Stack } from "./guards.ts";
import { type Parent, PLACES } from "./plan.ts";
import { outerReadingOf, schemaOf } from "./readings.ts";

/** A resource at a route. */
export interface Mounting {
  readonly pattern: string;
  readonly parameters: readonly string[];
  readonly resource: object;
}

/** A parent, or a parent's parent. */
interface Ancestor {
  readonly names: string[];
  readonly resource: AnyResource;
  readonly ancestors: number[];
}

function isSameParent(a: object, b: object): boolean {
  const isWithin = (one: object, other: object): boolean =>
    groupsOf(one).every((group) => isAmong(groupsOf(other), group));
  return originalOf(a) === originalOf(b) && isWithin(a, b) && isWithin(b, a);
}

/** Adds a resource's ancestors to the list, each after its own, and gives their places in it. */
function gather(child: AnyResource, list: Ancestor[], path: readonly object[]): number[] {
  const places = Object.entries((child.parents ?? {}) as Record<string, AnyResource>).flatMap(([name, resource]) => {
    if (path.includes(resource)) throw new TypeError(`parents: ${name} is among its own parents. Remove it from them.`);
    const known = list.find((other) => isSameParent(other.resource, resource));
    const parent = known ?? { names: [], resource, ancestors: gather(resource, list, [...path, resource]) };
    if (list.some((other) => other !== parent && other.names.includes(name))) {
      throw new TypeError(`parents: Two different parents are named ${name}. Rename one, or use the same resource.`);
    }
    if (known === undefined) list.push(parent);
    if (!parent.names.includes(name)) parent.names.push(name);
    return [...parent.ancestors, list.indexOf(parent)];
  });
  return [...new Set(places)].sort((a, b) => a - b);
}

/** The mounting by which the child's caller could GET the parent: the nearest with no guarded group that the child lacks. */
function mountingFor(child: Mounting, name: string, mountings: readonly Mounting[]): Mounting | undefined {
  const lacks = ({ resource }: Mounting): boolean =>
    groupsOf(resource).some((group) => isGuarded(group) && !isAmong(groupsOf(child.resource), group));
  const [first] = mountings;
  const usable = mountings.filter((mounting) => !lacks(mounting));
  const count = ({ resource }: Mounting, isShared: boolean): number =>
    groupsOf(resource).filter((group) => isAmong(groupsOf(child.resource), group) === isShared).length;
  if (first === undefined || usable.length > 0)
    return usable.sort((a, b) => count(b, true) - count(a, true) || count(a, false) - count(b, false))[0];
  throw new TypeError(
    `parents: ${name} is mounted at "${first.pattern}" inside a withDefaults group that has guards, and this route is outside that group, so it would skip them. Move this route into the group, or the guards onto ${name}.`,
  );
}

function withoutSchemas({ params, query, headers, ...entries }: AnyDefinition): AnyDefinition {
  return entries;
}

/** One route's parents. */
export class Tree {
  readonly ancestors: readonly number[];
  /** The params that the parents declare. */
  readonly declared: readonly string[];
  /** The `isAuthorized` of each parent that has its own. */
  readonly inherited: readonly unknown[];
  readonly sameOrigin: boolean;
  readonly warnings: string[] = [];
  readonly #levels: readonly { ancestor: Ancestor; stack: Stack; block: AnyDefinition }[];
  readonly #owners = new Map<string, string>();

  constructor(child: Mounting, app: AnyDefinition, mountingsOf: (resource: object) => readonly Mounting[]) {
    const list: Ancestor[] = [];
    this.ancestors = gather(child.resource, list, []);
    this.#levels = list.map((ancestor) => {
      const { own, blocks } = splitBlocks(ancestor.resource);
      const name = ancestor.names[0] as string;
      const mountings = mountingsOf(ancestor.resource);
      const mounting = mountingFor(child, name, mountings);
      const ofChild = groupsOf(child.resource);
      const ofParent = [...new Set([...groupsOf(mounting?.resource ?? {}), ...groupsOf(ancestor.resource)])];
      const groups = [...ofChild, ...ofParent.filter((group) => !isAmong(ofChild, group))];
      // Where the parent's own GET asks the app's guards, so does its child, whatever groups that is in.
      const replacing = mounting === undefined ? groups : groups.filter((group) => isAmong(ofParent, group));
      const isBare = IGNORES_DEFAULTS in ancestor.resource;
      // Nor do those groups replace its loader, or hide from its guards what its own GET shows them.
      const under = mounting === undefined ? [app, ...groups] : [...ofChild.map(withoutSchemas), app, ...ofParent];
      const merged = [...(isBare ? [] : under), own].reduce(overlayDefinition, {});
      this.#declare(`the parent ${name}`, own);
      this.#checkRoute(child, name, merged, mountings);
      const stack = { app: isBare ? {} : app, groups, replacing, own, merged };
      return { ancestor, stack, block: (blocks.get("GET") ?? {}) as AnyDefinition };
    });
    this.declared = [...this.#owners.keys()];
    this.#declare("this resource", child.resource);
    this.inherited = this.#guardsAt(this.ancestors);
    this.sameOrigin = this.#levels.some(({ stack, block }) => stack.own.sameOrigin || block.sameOrigin);
  }

  get sources(): { definition: AnyDefinition; block: AnyBlock; parents: [] }[] {
    return this.#levels.map(({ stack, block }) => ({
      definition: stack.merged,
      block: block as AnyBlock,
      parents: [],
    }));
  }

  #declare(who: string, own: AnyDefinition): void {
    for (const key of declaredBy(schemaOf(own, "params"))) {
      const other = this.#owners.get(key);
      if (other !== undefined) {
        throw new TypeError(
          `parents: The param :${key} is declared by both ${other} and ${who}. Remove it from one params schema: a child's ctx.params has those of its parents.`,
        );
      }
      this.#owners.set(key, who);
    }
  }

  #checkRoute({ parameters }: Mounting, name: string, parent: AnyDefinition, mountings: readonly Mounting[]): void {
    const missing = (keys: readonly string[]): string =>
      keys.flatMap((key) => (parameters.includes(key) ? [] : `:${key}`)).join(" and ");
    const needed = missing(requiredBy(schemaOf(parent, "params")));
    if (needed !== "") {
      throw new TypeError(
        `parents: ${name} needs the param ${needed}, which this route does not have. Add it to the route, under the name that the parent's params schema gives it.`,
      );
    }
    const likely = mountings.map((mounting) => missing(mounting.parameters));
    if (parent.params !== undefined || likely.length === 0 || likely.includes("")) return;
    this.warnings.push(
      `The route of its parent ${name} has ${likely[0]}, and this one does not. If the parent reads that, add it here.`,
    );
  }

  #guardsAt(places: readonly number[]): unknown[] {
    const levels = this.#levels.filter((_, index) => places.includes(index));
    return levels
      .map(({ stack, block }) => block.isAuthorized ?? stack.own.isAuthorized)
      .filter((one) => one !== undefined);
  }

  /** What is asked of each parent, for a method whose own guards are asked in this setting. */
  parentsFor(child: Setting): Parent[] {
    return this.#levels.map(({ ancestor: { names, ancestors }, stack, block }) =>
      naming(`parents: ${names[0]}`, () => {
        const seen = overlayDefinition(stack.merged, block);
        const { resourceExists, previouslyExisted } = seen;
        const entries = prepareEntries({ resourceExists, previouslyExisted }, DEFAULT_ENTRIES, true);
        const readings = PLACES.flatMap((place) => {
          const schema = schemaOf(seen, place);
          const others = place === "params" ? [...this.#owners.keys()] : [];
          return schema === undefined ? [] : outerReadingOf(place, schema, others, place === "query");
        });
        // A group with no schema for them sees each level's headers, so one answer does not stand for all.
        const isAsked = (group: AnyDefinition): boolean =>
          child.isAsked(group) && (group.headers !== undefined || seen.headers === child.seen.headers);
        const setting = { ...child, seen, inherited: this.#guardsAt(ancestors), isParent: true, isAsked };
        return {
          names,
          ancestors,
          readings,
          declaresParams: stack.own.params !== undefined,
          guards: guardsOf(stack, setting, block),
          resourceExists: entries.resourceExists,
          previouslyExisted: entries.previouslyExisted,
        };
      }),
    );
  }
}
