// The graph as plain data, for diagrams, documents and viewers.

import { METHODS, traitsOf } from "../../http/methods.ts";
import { reasonPhrase } from "../../http/problems.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import { type DecisionName, phaseOf, START, TABLE } from "../table.ts";
import type { Decision, Edge } from "../walk/decision.ts";
import { edgeOf, follow, type Place, specialise } from "./specialise.ts";

export interface EdgeDescription {
  /** `next` is the one edge of a decision that only does work. */
  outcome: "yes" | "no" | "next";
  /** A decision's name, or the status that ends the request. */
  to: string | number;
  /** The methods that take this edge. Without them: all that no other edge of the same outcome names. */
  methods?: string[];
}

/** One decision of the graph, as `app.describe()` gives it. */
export interface DecisionDescription {
  name: string;
  phase: string;
  /** What the decision asks, as a sentence. For one that only does work, it says what that work is. */
  question: string;
  /** Such as `RFC 9110 §15.5.4`. */
  spec: string;
  /** Its label in Webmachine's diagram. */
  grid: string | undefined;
  /** The keys of a definition that affect it. */
  uses: string[];
  /** Statuses that it can end in by itself, beside its edges. */
  raises: number[];
  edges: EdgeDescription[];
}

/** One way that a request can end. */
export interface EndingDescription {
  status: number;
  /** The decision's name, or `limits.callbacks` for the time limit, which can end a request at any decision. */
  decision: string;
  /** Whether any resource could end this way, as with 414, or with 412 where there is no ETag or Last-Modified. */
  common: boolean;
  /** Why a request ends this way, in a sentence or two. */
  description?: string;
  /** The problem's type, where it has one of its own. */
  problem?: { type: string; title: string };
}

function outcomesOf({ next }: Decision): [EdgeDescription["outcome"], boolean][] {
  if (next !== undefined) return [["next", true]];
  return [
    ["yes", true],
    ["no", false],
  ];
}

/** The methods that can come to each decision. */
function arrivals(): Map<DecisionName, Set<string>> {
  const methods = new Map(NAMES.map((name) => [name, new Set<string>()]));
  function visit(name: DecisionName, method: string): void {
    if (methods.get(name)?.has(method)) return;
    methods.get(name)?.add(method);
    for (const [, answer] of outcomesOf(TABLE[name])) {
      const to = follow(edgeOf(TABLE[name], answer), traitsOf(method));
      if (typeof to === "string") visit(to, method);
    }
  }
  for (const method of METHODS) visit(START, method);
  return methods;
}

/** The last fork, which is the one for all other methods, names none. */
function forks(outcome: EdgeDescription["outcome"], edge: Edge<DecisionName>, methods: string[]): EdgeDescription[] {
  const leadsTo = (method: string): string | number => follow(edge, traitsOf(method));
  const destinations = (each: Edge<DecisionName>): (string | number)[] => {
    if (typeof each !== "object") return [each];
    return "when" in each ? [...destinations(each.to), ...destinations(each.else)] : Object.values(each.byPerformer);
  };
  const taken = [...new Set(destinations(edge))].filter((to) => methods.some((method) => leadsTo(method) === to));
  return taken.map((to, index) =>
    index === taken.length - 1
      ? { outcome, to }
      : { outcome, to, methods: methods.filter((one) => leadsTo(one) === to) },
  );
}

function described(name: DecisionName, edges: EdgeDescription[]): DecisionDescription {
  const { question, spec, grid, test, raises = [] } = TABLE[name];
  return { name, phase: phaseOf(name), question, spec, grid, uses: [...test.uses], raises: [...raises], edges };
}

const NAMES = Object.keys(TABLE) as DecisionName[];

/** The whole table, in order. The first decision is the start. */
export function surveyTable(): DecisionDescription[] {
  return [...arrivals()].map(([name, methods]) => {
    const decision = TABLE[name];
    const edges = outcomesOf(decision).flatMap(([outcome, answer]) =>
      forks(outcome, edgeOf(decision, answer), [...methods]),
    );
    return described(name, edges);
  });
}

/** What is left of the table for one resource and method, the start first, and every way that it can end. */
export function surveyGraph(plan: Plan): { decisions: DecisionDescription[]; endings: EndingDescription[] } {
  const decisions = new Map<DecisionName, DecisionDescription>();
  const endings = new Map<string, EndingDescription>();
  const visited = new Set<Place>();

  function end(name: DecisionName, status: number): number {
    const { common, detail, question, yes, next, problem } = TABLE[name];
    const answer =
      next !== undefined ? "" : yes !== undefined && follow(yes, plan.traits) === status ? " Yes." : " No.";
    const description = detail ?? `${reasonPhrase(status)}. ${question}${answer}`;
    endings.set(`${status} ${name}`, {
      status,
      decision: name,
      common: common?.(plan) ?? false,
      description,
      ...(problem && { problem }),
    });
    return status;
  }

  function visit(place: Place): string | number {
    if (place.run === undefined) return end(place.name, place.status);
    const { name, yes, no } = place;
    if (visited.has(place)) return name;
    visited.add(place);
    // The decisions about parents come once for each.
    const { edges } =
      decisions.get(name) ?? (decisions.set(name, described(name, [])).get(name) as DecisionDescription);
    const add = (outcome: EdgeDescription["outcome"], to: string | number): void => {
      if (!edges.some((edge) => edge.outcome === outcome && edge.to === to)) edges.push({ outcome, to });
    };
    for (const status of TABLE[name].raises ?? []) end(name, status);
    add(yes === no ? "next" : "yes", visit(yes));
    if (yes !== no) add("no", visit(no));
    return name;
  }

  visit(specialise(plan));
  if (plan.limits.callbacks !== undefined) {
    const description = "The request took longer than limits.callbacks allows.";
    endings.set("late", { status: 503, decision: "limits.callbacks", common: false, description });
  }
  if (plan.database !== undefined) {
    const description = "The database is down or busy. Retry-After says how long to wait.";
    endings.set("database", { status: 503, decision: "transaction", common: false, description });
  }
  return {
    decisions: NAMES.flatMap((name) => decisions.get(name) ?? []),
    endings: [...endings.values()].sort((a, b) => a.status - b.status),
  };
}
