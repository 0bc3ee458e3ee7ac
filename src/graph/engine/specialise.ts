import type { MethodTraits, Writer } from "../../http/methods.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import { type DecisionName, reasonFor, START, TABLE } from "../table.ts";
import type { Decision, Destination, Edge, Test } from "../walk/decision.ts";
import type { Ending } from "../walk/walk.ts";

/** A decision in one resource's graph for one method. An edge that cannot be taken leads where the other does. */
export interface Step {
  readonly name: DecisionName;
  readonly run: Test["run"];
  readonly around: Test["around"];
  /** The cause of an exception in it. */
  readonly reason: string;
  readonly yes: Place;
  readonly no: Place;
}

export interface End extends Ending {
  /** The decision whose edge leads here. */
  readonly name: DecisionName;
  readonly run: undefined;
}

export type Place = Step | End;

/** Gives the test to run for a decision that is not folded away. */
export type Instrument = (name: DecisionName, plan: Plan) => Test["run"];

export function follow(edge: Edge<DecisionName>, traits: MethodTraits): Destination<DecisionName> {
  if (typeof edge !== "object") return edge;
  if ("when" in edge) return follow(edge.when(traits) ? edge.to : edge.else, traits);
  return edge.byPerformer[traits.performer as Writer];
}

/** The edge that a decision takes for an outcome. */
export function edgeOf(decision: Decision<DecisionName>, outcome: boolean): Edge<DecisionName> {
  return decision.next ?? (outcome ? decision.yes : decision.no);
}

/**
 * Folded graphs hold nothing of their resource, so those of one shape are one object. An app of many routes then keeps
 * a few graphs in the CPU's caches rather than one for each route. Only code can make a new shape, never a client.
 */
const shapes = new Map<string, Place>();
const numbers = new Map<Place, number>();

function shared(shape: string, place: Place): Place {
  const known = shapes.get(shape);
  if (known !== undefined) return known;
  shapes.set(shape, place);
  numbers.set(place, numbers.size);
  return place;
}

/**
 * Links the table into the graph of one resource and method, and gives its start. With no instrument, each decision
 * whose outcome is known is folded away. With one, every decision stays, and none is taken on trust. A
 * loop is written out, round by round.
 */
export function specialise(plan: Plan, instrument?: Instrument): Place {
  const linked = new Map<string, Place>();

  function onward(name: DecisionName, outcome: boolean, round: number): Place {
    const decision = TABLE[name];
    const target = follow(edgeOf(decision, outcome), plan.traits);
    if (typeof target === "string") return link(target, decision.repeats ? (outcome ? round + 1 : 0) : round);
    return shared(`${name} ${target}`, {
      name,
      run: undefined,
      status: target,
      detail: decision.detail,
      thrown: undefined,
      decision: name,
      reason: reasonFor(name, target),
      problem: decision.problem,
    });
  }

  function build(name: DecisionName, round: number): Place {
    const { test, next, repeats, reason = name } = TABLE[name];
    const known = instrument && !repeats ? undefined : next === undefined ? test.known?.(plan, round) : true;
    if (known !== undefined && !instrument && !test.acts?.(plan, round)) return onward(name, known, round);
    const yes = onward(name, known ?? true, round);
    const no = known === undefined && next === undefined ? onward(name, false, round) : yes;
    const step = {
      name,
      run: instrument?.(name, plan) ?? test.run,
      around: test.around,
      reason,
      yes,
      no,
    };
    return instrument ? step : shared(`${name} ${numbers.get(yes)} ${numbers.get(no)}`, step);
  }

  function link(name: DecisionName, round: number): Place {
    const key = round === 0 ? name : `${name} ${round}`;
    const place = linked.get(key) ?? build(name, round);
    linked.set(key, place);
    return place;
  }

  return link(START, 0);
}

/** One resource's graphs, each made at the first request that needs it. */
export class Graphs {
  readonly #instrument: Instrument | undefined;
  readonly #starts = new Map<Plan, Place>();

  constructor(instrument?: Instrument) {
    this.#instrument = instrument;
  }

  start(plan: Plan): Place {
    let start = this.#starts.get(plan);
    if (start === undefined) {
      start = specialise(plan, this.#instrument);
      this.#starts.set(plan, start);
    }
    return start;
  }
}
