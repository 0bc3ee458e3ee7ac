import { KNOWN_METHODS, type Method } from "../../http/methods.ts";
import type { Plan } from "../../resource/plan.ts";
import { type DecisionName, START, TABLE } from "../table.ts";
import type { Decision, Edge, Facts, Target, Test } from "../walk/decision.ts";
import type { Ending } from "../walk/walk.ts";

/** A decision in one resource's graph for one method. An edge that cannot be taken leads where the other does. */
export interface Step {
  readonly name: DecisionName;
  readonly run: Test["run"];
  readonly around: Test["around"];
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
export type Instrument = (name: DecisionName, facts: Facts) => Test["run"];

export function follow(edge: Edge<DecisionName>, method: string): Target<DecisionName> {
  return typeof edge === "object" ? (edge[method as Method] ?? edge.otherwise) : edge;
}

/** The edge that a decision takes for an outcome. */
export function edgeOf(decision: Decision<DecisionName>, outcome: boolean): Edge<DecisionName> {
  return decision.next ?? (outcome ? decision.yes : decision.no);
}

/**
 * Links the table into the graph of one resource and method, and gives its start. With no instrument, each decision
 * whose outcome is known is folded away. With one, every decision stays, and none is taken on trust.
 */
export function specialise(facts: Facts, instrument?: Instrument): Place {
  const linked = new Map<DecisionName, Place>();

  function onward(name: DecisionName, outcome: boolean): Place {
    const decision = TABLE[name];
    const target = follow(edgeOf(decision, outcome), facts.method);
    if (typeof target === "string") return link(target);
    return { name, run: undefined, status: target, detail: decision.detail, thrown: undefined };
  }

  function build(name: DecisionName): Place {
    const { test, next } = TABLE[name];
    const known = instrument ? undefined : next === undefined ? test.known?.(facts) : true;
    if (known !== undefined && !test.acts?.(facts)) return onward(name, known);
    const yes = onward(name, known ?? true);
    const no = known === undefined && next === undefined ? onward(name, false) : yes;
    return { name, run: instrument?.(name, facts) ?? test.run, around: test.around, yes, no };
  }

  function link(name: DecisionName): Place {
    const place = linked.get(name) ?? build(name);
    linked.set(name, place);
    return place;
  }

  return link(START);
}

/** One resource's graphs, a method each. */
export class Graphs {
  readonly #plan: Plan;
  readonly #instrument: Instrument | undefined;
  readonly #starts = new Map<string, Place>();

  constructor(plan: Plan, instrument?: Instrument) {
    this.#plan = plan;
    this.#instrument = instrument;
    if (instrument !== undefined) return;
    // Graphs that most resources never need, such as those of OPTIONS and of tracing, wait for their first request.
    for (const method of plan.entries.allowedMethods.value ?? []) {
      if (method !== "HEAD" && method !== "OPTIONS") this.start(method);
    }
  }

  start(method: string): Place {
    return this.#starts.get(method) ?? this.#add(KNOWN_METHODS.includes(method) ? method : "unknown");
  }

  #add(method: string): Place {
    const start = this.#starts.get(method) ?? specialise({ ...this.#plan, method }, this.#instrument);
    this.#starts.set(method, start);
    return start;
  }
}
