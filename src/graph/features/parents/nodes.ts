// A child is reached only by a caller who may GET each parent.
import type { Eventual } from "../../../base/eventual.ts";
import type { Result } from "../../../content/libraries/library.ts";
import type { Level, Parent, Reading } from "../../../resource/compile/plan.ts";
import { LiveContext, UNREAD } from "../../../resource/context/live-context.ts";
import { read, refuseReading } from "../../steps/parameters.ts";
import { proceed, type Test } from "../../walk/decision.ts";
import type { Walk } from "../../walk/walk.ts";
import { unfit } from "../guards/lenses.ts";
import {
  hasAuthentication,
  isEntityForbidden,
  isForbidden,
  isKnown,
  knownAdmission,
  knownBar,
} from "../guards/nodes.ts";
import { Ancestry } from "./state.ts";

function paramsReading({ readings: [first] }: Level): Reading | undefined {
  return first?.place === "params" ? first : undefined;
}

/** A level's own params, with those that its parents' schemas have made. */
function paramsOf({ params }: Ancestry, level: Level, own: unknown): unknown {
  if (level.ancestors.length === 0 || typeof own !== "object") return own;
  const all = level.declaresParams ? {} : { ...own };
  for (const index of level.ancestors) {
    const result = params[index];
    if (result !== undefined && !result.issues && typeof result.value === "object") Object.assign(all, result.value);
  }
  return level.declaresParams ? Object.assign(all, own) : all;
}

function readParams(walk: Walk, index: number, reading: Reading): Eventual<Result> {
  const { params } = walk.ancestry as Ancestry;
  const result = params[index] ?? read(walk, reading);
  if (result instanceof Promise) return result.then((settled) => (params[index] = settled));
  params[index] = result;
  return result;
}

/** Gives the context back to the child, however the parents' part of the walk has ended. */
export function leaveParents({ ancestry, ctx, plan }: Walk): void {
  if (ancestry?.child === undefined) return;
  const { query, headers, entity } = ancestry.child;
  ancestry.child = undefined;
  ctx.params = paramsOf(ancestry, plan, ancestry.own);
  ctx.query = query;
  ctx.headers = headers;
  ctx.entity = entity;
}

export const hasParents: Test = {
  uses: ["parents"],
  run(walk) {
    if (walk.plan.parents.length === 0) return false;
    walk.ancestry = new Ancestry(walk.ctx.params);
    walk.ctx.parents = {};
    return true;
  },
  known: ({ parents }) => parents.length > 0,
  acts: ({ parents }) => parents.length > 0,
};

/** A group with no `params` of its own is asked once for all the levels, so it sees every param that one of them does. */
async function readAllParams(walk: Walk): Promise<void> {
  const { plan, ancestry, ctx, match } = walk;
  for (const [index, parent] of plan.parents.entries()) {
    const reading = paramsReading(parent);
    if (reading !== undefined) await readParams(walk, index, reading);
  }
  const parsed = paramsOf(ancestry as Ancestry, plan, ctx.params);
  const seesRaw = typeof parsed === "object" && plan.parents.some((parent) => paramsReading(parent) === undefined);
  ctx.params = seesRaw ? { ...match.params, ...parsed } : parsed;
}

export const groupAuthorized: Test = {
  uses: ["isAuthorized"],
  run(walk) {
    const { groupGuards } = walk.plan;
    return groupGuards.length === 0 || readAllParams(walk).then(() => isKnown(walk, groupGuards));
  },
  known: ({ groupGuards }) => knownAdmission(groupGuards),
  acts: ({ groupGuards }) => groupGuards.length > 0,
  isOwn: ({ plan }) => plan.groupGuards.length > 0,
};

export const groupForbidden: Test = {
  uses: ["forbidden"],
  run: (walk) => walk.plan.groupGuards.length > 0 && isForbidden(walk, walk.plan.groupGuards),
  known: ({ groupGuards }) => knownBar(groupGuards, "forbidden"),
  isOwn: ({ plan }) => plan.groupGuards.some(({ forbidden }) => forbidden.length > 0),
};

interface OfParent {
  run(walk: Walk, parent: Parent): Eventual<boolean>;
  known(parent: Parent): boolean | undefined;
  acts?(parent: Parent): boolean;
  isOwn(parent: Parent): boolean;
}

/** A test that is made once for each parent, and is folded for each by itself. */
function ofParent({ run, known, acts, isOwn }: OfParent): Test {
  return {
    uses: ["parents"],
    run: (walk) => run(walk, walk.ancestry?.parent as Parent),
    known: ({ parents }, round) => known(parents[round] as Parent),
    acts: ({ parents }, round) => acts?.(parents[round] as Parent) ?? false,
    isOwn: (walk) => isOwn(walk.ancestry?.parent as Parent),
  };
}

/** Gives whether the request is refused. A query that the parent needs is missed only if one of its callbacks reads it. */
function isUnfit(walk: Walk, reading: Reading, result: Result): boolean {
  const { ancestry, ctx } = walk as Walk & { ancestry: Ancestry };
  const { place } = reading;
  if (result.issues && place !== "query") return !refuseReading(walk, reading, result);
  if (result.issues) ctx.query = unfit(place, result);
  else ctx[place] = place === "params" ? paramsOf(ancestry, ancestry.parent as Parent, result.value) : result.value;
  return false;
}

function readingsFit(walk: Walk, parent: Parent, index: number): Eventual<boolean> {
  const reading = parent.readings[index];
  if (reading === undefined) return true;
  const result =
    reading.place === "params" ? readParams(walk, (walk.ancestry as Ancestry).index, reading) : read(walk, reading);
  if (result instanceof Promise)
    return result.then((settled) => !isUnfit(walk, reading, settled) && readingsFit(walk, parent, index + 1));
  return !isUnfit(walk, reading, result) && readingsFit(walk, parent, index + 1);
}

function enterParent(walk: Walk): Eventual<boolean> {
  const { ancestry, ctx } = walk as Walk & { ancestry: Ancestry };
  const parent = walk.plan.parents[++ancestry.index] as Parent;
  ancestry.parent = parent;
  ancestry.child ??= LiveContext.viewOf(ctx);
  if (paramsReading(parent) === undefined) ctx.params = paramsOf(ancestry, parent, walk.match.params);
  ctx.query = {};
  ctx.headers = UNREAD;
  ctx.entity = undefined;
  ctx.principal = parent.guards[0]?.isAuthorized === undefined ? true : undefined;
  return readingsFit(walk, parent, 0);
}

export const parentParameters: Test = ofParent({
  run: enterParent,
  known: ({ readings }) => (readings.length === 0 ? true : undefined),
  acts: () => true,
  isOwn: ({ readings }) => readings.length > 0,
});

export const parentAuthorized: Test = ofParent({
  run: (walk, { guards }) => isKnown(walk, guards),
  known: ({ guards }) => knownAdmission(guards),
  acts: ({ guards }) => hasAuthentication(guards),
  isOwn: ({ guards }) => guards.some(({ isAuthorized }) => isAuthorized?.written !== undefined),
});

export const parentForbidden: Test = ofParent({
  run: (walk, { guards }) => isForbidden(walk, guards),
  known: ({ guards }) => knownBar(guards, "forbidden"),
  isOwn: ({ guards }) => guards.some(({ forbidden }) => forbidden.length > 0),
});

function keepParent({ ancestry, ctx }: Walk, entity: unknown): boolean {
  if (entity === undefined) return false;
  ctx.entity = entity;
  for (const name of ancestry?.parent?.names ?? []) ctx.parents[name] = entity;
  return true;
}

export const parentExists: Test = ofParent({
  run: (walk, { resourceExists }) => proceed(walk, resourceExists.ask(walk.ctx), keepParent),
  known: ({ resourceExists: { constant, value } }) => (constant ? value !== undefined : undefined),
  acts: () => true,
  isOwn: ({ resourceExists }) => resourceExists.given,
});

export const parentOnceExisted: Test = ofParent({
  run: (walk, { previouslyExisted }) => previouslyExisted.ask(walk.ctx),
  known: ({ previouslyExisted }) => previouslyExisted.value,
  isOwn: ({ previouslyExisted }) => previouslyExisted.given,
});

export const parentEntityForbidden: Test = ofParent({
  run: (walk, { guards }) => isEntityForbidden(walk, guards),
  known: ({ guards }) => knownBar(guards, "entityForbidden"),
  isOwn: ({ guards }) => guards.some(({ entityForbidden }) => entityForbidden.length > 0),
});

export const hasNextParent: Test = {
  uses: [],
  run(walk) {
    const ancestry = walk.ancestry as Ancestry;
    ancestry.parent = undefined;
    if (ancestry.index + 1 < walk.plan.parents.length) return true;
    leaveParents(walk);
    return false;
  },
  known: ({ parents }, round) => round + 1 < parents.length,
  acts: ({ parents }, round) => round + 1 === parents.length,
};
