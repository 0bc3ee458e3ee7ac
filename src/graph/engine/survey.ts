// The graph as plain data, for diagrams, documents and viewers.
import { type DecisionName, phaseOf, TABLE } from "../table.ts";
import type { Decision, Edge, Facts } from "../walk/decision.ts";
import { edgeOf, follow, type Place, specialise } from "./specialise.ts";

export interface EdgeDescription {
  /** `next` is the one edge of a decision that only does work. */
  outcome: "yes" | "no" | "next";
  /** A decision's name, or the status that ends the walk. */
  to: string | number;
  /** The methods that take this edge. Without them: all that no other edge of the same outcome names. */
  methods?: string[];
}

export interface DecisionDescription {
  name: string;
  phase: string;
  /** In words. For a decision that only does work, it says what. */
  question: string;
  /** Such as `RFC 9110 §15.5.4`. */
  spec: string;
  /** Its label in Webmachine's diagram. */
  grid: string | undefined;
  /** The keys of a definition that have a say in it. */
  uses: string[];
  /** Statuses that it can end in by itself, beside its edges. */
  raises: number[];
  edges: EdgeDescription[];
}

/** One way that a request can end. */
export interface EndingDescription {
  status: number;
  decision: string;
  /** Whether any resource could end so, as with 414, or with 412 where there is no validator. */
  common: boolean;
}

function outcomesOf({ next }: Decision): [EdgeDescription["outcome"], boolean][] {
  if (next !== undefined) return [["next", true]];
  return [
    ["yes", true],
    ["no", false],
  ];
}

function forks(outcome: EdgeDescription["outcome"], edge: Edge<DecisionName>): EdgeDescription[] {
  if (typeof edge !== "object") return [{ outcome, to: edge }];
  const { otherwise, ...byMethod } = edge;
  const named = [...new Set(Object.values(byMethod))].map((to) => {
    return { outcome, to, methods: Object.keys(byMethod).filter((method) => follow(edge, method) === to) };
  });
  return [...named, { outcome, to: otherwise }];
}

function described(name: DecisionName, edges: EdgeDescription[]): DecisionDescription {
  const { question, spec, grid, test, raises = [] } = TABLE[name];
  return { name, phase: phaseOf(name), question, spec, grid, uses: [...test.uses], raises: [...raises], edges };
}

const NAMES = Object.keys(TABLE) as DecisionName[];

/** The whole table, in order. The first decision is the start. */
export function surveyTable(): DecisionDescription[] {
  return NAMES.map((name) => {
    const decision = TABLE[name];
    const edges = outcomesOf(decision).flatMap(([outcome, answer]) => forks(outcome, edgeOf(decision, answer)));
    return described(name, edges);
  });
}

/** What is left of the table for one resource and method, the start first, and every way that it can end. */
export function surveyGraph(facts: Facts): { decisions: DecisionDescription[]; endings: EndingDescription[] } {
  const decisions = new Map<DecisionName, DecisionDescription>();
  const endings = new Map<string, EndingDescription>();

  function end(name: DecisionName, status: number): number {
    endings.set(`${status} ${name}`, { status, decision: name, common: TABLE[name].common?.(facts) ?? false });
    return status;
  }

  function visit(place: Place): string | number {
    if (place.run === undefined) return end(place.name, place.status);
    const { name, yes, no } = place;
    if (decisions.has(name)) return name;
    const edges: EdgeDescription[] = [];
    decisions.set(name, described(name, edges));
    for (const status of TABLE[name].raises ?? []) end(name, status);
    if (yes === no) edges.push({ outcome: "next", to: visit(yes) });
    else edges.push({ outcome: "yes", to: visit(yes) }, { outcome: "no", to: visit(no) });
    return name;
  }

  visit(specialise(facts));
  return {
    decisions: NAMES.flatMap((name) => decisions.get(name) ?? []),
    endings: [...endings.values()].sort((a, b) => a.status - b.status),
  };
}
