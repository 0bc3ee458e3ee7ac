// Turns a trace into what the page shows: each step's question and answer, and why the request ended.
import { METHODS } from "../http/methods.ts";
import type { DecisionDescription, Trace, TraceStep } from "../index.ts";
import { sectionFor, sectionOf } from "./sections.ts";
import { type LastStep, sentenceOf } from "./sentences.ts";

export interface StepAccount extends Omit<TraceStep, "outcome">, LastStep {}

export interface Account extends Pick<Trace, "method" | "path" | "route" | "status" | "reason"> {
  /** Why the request got its status, in a sentence. */
  why: string;
  /** Such as `RFC 9110 §15.5.4`. */
  spec: string;
  steps: StepAccount[];
}

export class Narrator {
  readonly #decisions: ReadonlyMap<string, DecisionDescription>;

  constructor(decisions: readonly DecisionDescription[]) {
    this.#decisions = new Map(decisions.map((decision) => [decision.name, decision]));
  }

  #decision(name: string): DecisionDescription {
    return this.#decisions.get(name) as DecisionDescription;
  }

  #step({ outcome, ...step }: TraceStep, { method, status }: Trace): StepAccount {
    const { question: asked, edges, raises } = this.#decision(step.decision);
    const question = step.parent === undefined ? asked : asked.replace("parent", () => `parent ${step.parent}`);
    if (typeof outcome === "string") {
      return { ...step, question, answer: outcome, to: raises.includes(status) ? status : undefined };
    }
    // An extension method takes POST's path.
    const pathTaken = (METHODS as readonly string[]).includes(method) ? method : "POST";
    const said = outcome ? "yes" : "no";
    const forks = edges.filter((edge) => edge.outcome === said || edge.outcome === "next");
    const edge = forks.find(({ methods }) => methods?.includes(pathTaken)) ?? forks.find(({ methods }) => !methods);
    return { ...step, question, answer: edge?.outcome === "next" ? "done" : said, to: edge?.to };
  }

  /** A decision's section says nothing of a status that it did not choose. */
  #section({ status, etags }: Trace, last: StepAccount | undefined): string {
    const { spec = "" } = last === undefined ? {} : this.#decision(last.decision);
    if (last?.decision === "isReplay" && status !== 500) return spec;
    // The last step of a plain 200 only rules out a range.
    if (last?.decision === "isPartial") return etags ? this.#decision("notModified").spec : sectionOf(status);
    return last?.to === status && last.answer !== "halted" ? sectionFor(status, spec) : sectionOf(status);
  }

  account(trace: Trace): Account {
    const { method, path, route, status, reason } = trace;
    const steps = trace.steps.map((step) => this.#step(step, trace));
    const last = steps.at(-1);
    return {
      method,
      path,
      route,
      status,
      reason,
      why: sentenceOf(trace, last),
      spec: this.#section(trace, last),
      steps,
    };
  }
}
