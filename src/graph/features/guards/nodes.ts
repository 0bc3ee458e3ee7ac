// Asks a list of guards in order, each check with the principal of its own guard.
import { after, type Eventual, some } from "../../../base/eventual.ts";
import type { Check, Guard } from "../../../resource/compile/plan.ts";
import { proceed, type Test } from "../../walk/decision.ts";
import type { Walk } from "../../walk/walk.ts";
import { askCheck } from "./lenses.ts";
import type { Admission, Guarding } from "./state.ts";

type Bar = "forbidden" | "entityForbidden";

function keepPrincipal(walk: Walk, answer: Admission): Admission {
  walk.ctx.principal = typeof answer === "string" ? undefined : answer;
  return answer;
}

/** A visitor stays one, unless some guard knows better. */
function inherited({ admissions }: Guarding, guards: readonly unknown[]): Admission {
  let principal: Admission = true;
  for (const guard of guards) {
    let answer: Admission;
    for (const known of admissions) if (known.written === guard) answer = known.answer;
    if (typeof answer === "object" || (answer === undefined && principal === true)) principal = answer;
  }
  return principal;
}

/** Asks a guard at most once for each method whose rule it applies, and makes its answer the principal. */
function admit(walk: Walk, { isAuthorized: check }: Guard): Eventual<Admission> {
  const { guarding } = walk;
  if (check === undefined) return keepPrincipal(walk, true);
  if (guarding === undefined) return proceed(walk, check.entry.ask(walk.ctx), keepPrincipal);
  if (check.inherits !== undefined) return keepPrincipal(walk, inherited(guarding, check.inherits));
  const { written } = check;
  const wanted = walk.guardedMethod();
  for (const known of guarding.admissions) {
    if (known.written === written && (known.method ?? wanted) === wanted) return keepPrincipal(walk, known.answer);
  }
  guarding.told = undefined;
  walk.blame("isAuthorized");
  return after(askCheck(walk, check), (answer) => {
    walk.blame(undefined);
    guarding.admissions.push({ written, method: guarding.told, answer });
    return keepPrincipal(walk, answer);
  });
}

function isAdmitted({ responseHeaders }: Walk, answer: Admission): boolean {
  // Any 401 gets Bearer, unless it has a challenge already.
  if (typeof answer === "string" && answer !== "Bearer") responseHeaders["www-authenticate"] = answer;
  return typeof answer !== "string";
}

function unblame(walk: Walk, isBarred: boolean): boolean {
  walk.blame(undefined);
  return isBarred;
}

function bars(walk: Walk, guard: Guard, name: Bar): Eventual<boolean> {
  const checks = guard[name];
  if (checks.length === 0) return false;
  walk.blame(name);
  const isBarred =
    checks.length === 1 ? askCheck(walk, checks[0] as Check<boolean>) : some(checks, (check) => askCheck(walk, check));
  return proceed(walk, isBarred, unblame);
}

/** Whether each guard knows the client. It stops at one whose `forbidden` bars it, which `isForbidden` then tells. */
export function isKnown(walk: Walk, guards: readonly Guard[], index = 0): Eventual<boolean> {
  const guard = guards[index] as Guard;
  const admitted = proceed(walk, admit(walk, guard), isAdmitted);
  if (index === guards.length - 1) return admitted;
  const next = (isBarred: boolean): Eventual<boolean> => {
    (walk.guarding as Guarding).isBarred = isBarred;
    return isBarred || isKnown(walk, guards, index + 1);
  };
  return after(admitted, (isIn) => isIn && after(bars(walk, guard, "forbidden"), next));
}

export function isForbidden(walk: Walk, guards: readonly Guard[]): Eventual<boolean> {
  return walk.guarding?.isBarred === true || bars(walk, guards.at(-1) as Guard, "forbidden");
}

export function isEntityForbidden(walk: Walk, guards: readonly Guard[]): Eventual<boolean> {
  if (guards.length === 1) return bars(walk, guards[0] as Guard, "entityForbidden");
  return some(guards, (guard) => after(admit(walk, guard), () => bars(walk, guard, "entityForbidden")));
}

/** Whether GET's guards admit the client, in the course of a write. It leaves GET's principal in the context. */
export async function mayRead(walk: Walk, guards: readonly Guard[]): Promise<boolean> {
  for (const guard of guards) {
    if (typeof (await admit(walk, guard)) === "string") return false;
    if ((await bars(walk, guard, "forbidden")) || (await bars(walk, guard, "entityForbidden"))) return false;
  }
  return true;
}

export function hasAuthentication(guards: readonly Guard[]): boolean {
  return guards.some(({ isAuthorized }) => isAuthorized !== undefined);
}

/** The outcome of `isKnown`, where constants settle it. */
export function knownAdmission(guards: readonly Guard[]): boolean | undefined {
  const entries = guards.flatMap(({ isAuthorized }) => isAuthorized?.entry ?? []);
  if (entries.every(({ constant, value }) => constant && typeof value !== "string")) return true;
  return guards.length === 1 && entries[0]?.constant ? false : undefined;
}

/** The same for the other two. */
export function knownBar(guards: readonly Guard[], name: Bar): boolean | undefined {
  const first = guards.flatMap((guard) => guard[name]).find(({ entry }) => entry.value !== false);
  return first === undefined ? false : guards.length === 1 ? first.entry.value : undefined;
}

export const isAuthorized: Test = {
  uses: ["isAuthorized"],
  run: (walk) => isKnown(walk, walk.plan.guards),
  known: ({ guards }) => knownAdmission(guards),
  acts: ({ isGuarded }) => isGuarded,
};

export const forbidden: Test = {
  uses: ["forbidden"],
  run: (walk) => isForbidden(walk, walk.plan.guards),
  known: ({ guards }) => knownBar(guards, "forbidden"),
};

export const entityForbidden: Test = {
  uses: ["entityForbidden"],
  run: (walk) => isEntityForbidden(walk, walk.plan.guards),
  known: ({ guards }) => knownBar(guards, "entityForbidden"),
};
