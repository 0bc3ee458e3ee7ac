// A method may have guards from several places: groups of routes, the resource, and its block. They only ever add up.

import { after, type Eventual } from "../../base/eventual.ts";
import type { FinalContext } from "../context/context.ts";
import type { AnyDefinition } from "../define/definition.ts";
import { type AnswerOf, DEFAULT_ENTRIES, type Entries, type Prepared, prepare } from "./entries.ts";

/** One `isAuthorized`, with the checks that see its principal. All are as they were written. */
export interface Guard {
  isAuthorized: unknown;
  forbidden: unknown[];
  entityForbidden: unknown[];
}

type Admitted = AnswerOf<"isAuthorized">;
type Check = "forbidden" | "entityForbidden";
type GuardEntries = Pick<Entries, "isAuthorized" | Check>;

/** Lists guards in the order of asking. One with no `isAuthorized` of its own joins its neighbour. */
export function joinGuards(layers: readonly Guard[]): Guard[] {
  const guards: Guard[] = [];
  let current: Guard = { isAuthorized: undefined, forbidden: [], entityForbidden: [] };
  for (const { isAuthorized, forbidden, entityForbidden } of layers) {
    if (isAuthorized !== undefined) {
      const earlier = guards.find((guard) => guard.isAuthorized === isAuthorized);
      if (earlier === undefined && guards.length > 0) current = { isAuthorized, forbidden: [], entityForbidden: [] };
      current = earlier ?? Object.assign(current, { isAuthorized });
      if (earlier === undefined) guards.push(current);
    }
    for (const [own, more] of [
      [current.forbidden, forbidden],
      [current.entityForbidden, entityForbidden],
    ] as const) {
      for (const check of more) if (check !== undefined && !own.includes(check)) own.push(check);
    }
  }
  // The callbacks see the principal of the innermost guard.
  return [...guards.filter((guard) => guard !== current), current];
}

export function guardOf(...definitions: readonly AnyDefinition[]): Guard {
  return {
    isAuthorized: definitions.findLast(({ isAuthorized }) => isAuthorized !== undefined)?.isAuthorized,
    forbidden: definitions.map(({ forbidden }) => forbidden),
    entityForbidden: definitions.map(({ entityForbidden }) => entityForbidden),
  };
}

function asked<Answer>(ask: (ctx: FinalContext) => Eventual<Answer>): Prepared<Answer> {
  return { given: true, constant: false, value: undefined, ask };
}

function either(first: Prepared<boolean>, second: Prepared<boolean>): Prepared<boolean> {
  if (first.constant) return first.value || !second.given ? first : second;
  if (second.value === false) return first;
  return asked((ctx) => after(first.ask(ctx), (isBarred) => isBarred || second.ask(ctx)));
}

function anyOf(name: Check, written: readonly unknown[]): Prepared<boolean> {
  return written.map((each) => prepare(name, each)).reduce(either, DEFAULT_ENTRIES[name]);
}

function setPrincipal(ctx: FinalContext, principal: unknown): void {
  (ctx as { principal: unknown }).principal = principal;
}

/** What each `isAuthorized` has answered in a request that has more than one to ask. */
const admissions = new WeakMap<FinalContext, Map<unknown, Admitted>>();

/** Requests that an outer guard's `forbidden` has barred, for the decision of that name to say so. */
const barred = new WeakSet<FinalContext>();

/** A guard, ready to ask. */
interface Ready extends GuardEntries {
  written: unknown;
}

function ready({ isAuthorized, forbidden, entityForbidden }: Guard): Ready {
  return {
    written: isAuthorized,
    isAuthorized: isAuthorized === undefined ? DEFAULT_ENTRIES.isAuthorized : prepare("isAuthorized", isAuthorized),
    forbidden: anyOf("forbidden", forbidden),
    entityForbidden: anyOf("entityForbidden", entityForbidden),
  };
}

/** Asks a guard at most once in a request, and makes its answer the principal. */
async function admit(ctx: FinalContext, { written, isAuthorized }: Ready): Promise<Admitted> {
  const known = admissions.get(ctx) ?? new Map<unknown, Admitted>();
  admissions.set(ctx, known);
  const answer = known.has(written) ? known.get(written) : await isAuthorized.ask(ctx);
  known.set(written, answer);
  setPrincipal(ctx, typeof answer === "string" ? undefined : answer);
  return answer;
}

/** The three entries that ask all of these guards, each with its own principal. */
export function guardEntries(guards: readonly Guard[]): GuardEntries {
  const outer = guards.map(ready);
  const { written, ...own } = outer.at(-1) as Ready;
  if (outer.length === 1) return own;
  const inner = outer.pop() as Ready;
  async function admitByAll(ctx: FinalContext): Promise<Admitted> {
    for (const guard of outer) {
      const answer = await admit(ctx, guard);
      if (typeof answer === "string") return answer;
      if (!(await guard.forbidden.ask(ctx))) continue;
      barred.add(ctx);
      return answer;
    }
    return admit(ctx, inner);
  }
  async function isEntityBarred(ctx: FinalContext): Promise<boolean> {
    for (const guard of [...outer, inner]) {
      await admit(ctx, guard);
      if (await guard.entityForbidden.ask(ctx)) return true;
    }
    return false;
  }
  const mayBar = (name: Check): boolean => outer.some((guard) => guard[name].value !== false);
  return {
    isAuthorized: asked(admitByAll),
    forbidden: mayBar("forbidden") ? asked((ctx) => barred.has(ctx) || own.forbidden.ask(ctx)) : own.forbidden,
    entityForbidden: mayBar("entityForbidden") ? asked(isEntityBarred) : own.entityForbidden,
  };
}

/**
 * Asks GET's guards in the course of a write, and leaves GET's principal in the context. What the write has passed is
 * not asked again, unless it is about the entity, which may have changed. With nothing to ask, it is `undefined`.
 */
export function readGuardOf(
  ofRead: readonly Guard[],
  ofWrite: readonly Guard[],
): ((ctx: FinalContext) => Promise<boolean>) | undefined {
  const own = ofWrite.at(-1)?.isAuthorized;
  const guards = ofRead.map((guard) => {
    const passed = ofWrite.find(({ isAuthorized }) => isAuthorized === guard.isAuthorized)?.forbidden ?? [];
    return ready({ ...guard, forbidden: guard.forbidden.filter((check) => !passed.includes(check)) });
  });
  const isSettled = (guard: Ready): boolean =>
    guard.written === own && guard.forbidden.value === false && guard.entityForbidden.value === false;
  if (guards.every(isSettled)) return undefined;
  return async (ctx) => {
    const { principal } = ctx;
    for (const guard of guards) {
      if (guard.written === own) setPrincipal(ctx, principal);
      else if (typeof (await admit(ctx, guard)) === "string") return false;
      if ((await guard.forbidden.ask(ctx)) || (await guard.entityForbidden.ask(ctx))) return false;
    }
    return true;
  };
}
