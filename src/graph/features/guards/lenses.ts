// A guard sees what its author's schemas made, even where a resource or a block further in has replaced them.
import { after, type Eventual, some } from "../../../base/eventual.ts";
import type { Result } from "../../../content/libraries/library.ts";
import { faultsOf } from "../../../content/schema/issues.ts";
import { because, HttpProblem } from "../../../http/problems.ts";
import type { Check, Lens, Place, Reading } from "../../../resource/compile/plan.ts";
import { LiveContext } from "../../../resource/context/live-context.ts";
import { parametersFit, read, refuseReading } from "../../steps/parameters.ts";
import { proceed, type Test } from "../../walk/decision.ts";
import type { Walk } from "../../walk/walk.ts";
import type { Guarding } from "./state.ts";

async function readOnce(walk: Walk, reading: Reading): Promise<Result> {
  const guarding = walk.guarding as Guarding;
  guarding.results ??= new Map();
  const result = guarding.results.get(reading) ?? (await read(walk, reading));
  guarding.results.set(reading, result);
  return result;
}

/** Stands for what a schema has refused, where nothing may need it. Reading a member that `known` lacks is 400. */
export function unfit(place: Place, { issues = [] }: Result, known: object = {}): unknown {
  function get(_: object, key: string | symbol): unknown {
    const value = Reflect.get(known, key);
    if (value !== undefined || typeof key === "symbol") return value;
    const [fault] = faultsOf(issues, place);
    const detail = `The request does not fit its schema: ${place}${fault?.pointer}: ${fault?.detail}`;
    throw because(place, new HttpProblem(400, detail));
  }
  return new Proxy({ ...known }, { get, has: (target, key) => get(target, key) !== undefined });
}

function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

async function askThrough<Answer>(walk: Walk, { entry }: Check<Answer>, lens: Lens): Promise<Answer> {
  const { ctx } = walk;
  const before = LiveContext.viewOf(ctx);
  try {
    for (const reading of lens.readings) {
      const result = await readOnce(walk, reading);
      const { place } = reading;
      const inner = lens.isBinding ? undefined : ctx[place];
      if (result.issues) ctx[place] = unfit(place, result, isObject(inner) ? inner : {});
      else ctx[place] = isObject(inner) && isObject(result.value) ? { ...inner, ...result.value } : result.value;
    }
    return await entry.ask(ctx);
  } finally {
    Object.assign(ctx, before);
  }
}

export function askCheck<Answer>(walk: Walk, check: Check<Answer>): Eventual<Answer> {
  return check.lens === undefined ? check.entry.ask(walk.ctx) : askThrough(walk, check, check.lens);
}

function lensesFit(walk: Walk, ownFit: boolean): Eventual<boolean> {
  if (!ownFit) return false;
  const isUnfit = async (reading: Reading): Promise<boolean> => {
    const result = await readOnce(walk, reading);
    return result.issues !== undefined && !refuseReading(walk, reading, result);
  };
  const readings = walk.plan.lenses.flatMap((lens) => lens.readings);
  return after(some(readings, isUnfit), (isRefused) => !isRefused);
}

/** A request must fit the method's schemas, and those of each group that guards it. */
export const schemasFit: Test = {
  uses: parametersFit.uses,
  run: (walk) =>
    walk.plan.lenses.length === 0
      ? parametersFit.run(walk)
      : proceed(walk, parametersFit.run(walk) as Eventual<boolean>, lensesFit),
  known: (plan) => (plan.lenses.length === 0 ? parametersFit.known?.(plan, 0) : undefined),
};
