// Turns a trace into what the page shows: each step's question and answer, and why the request ended.
import { METHODS } from "../http/methods.ts";
import type { DecisionDescription, Trace, TraceStep } from "../index.ts";
import { sectionFor, sectionOf } from "./sections.ts";

export interface StepAccount extends Omit<TraceStep, "outcome"> {
  question: string;
  answer: "yes" | "no" | "done" | "halted" | "failed";
  /** The decision or the status that the answer led to. A callback that throws takes no edge. */
  to: string | number | undefined;
}

interface Reason {
  /** Why the request ended where it did, in a sentence. */
  why: string;
  /** Such as `RFC 9110 §15.5.4`. */
  spec: string;
}

export interface Account extends Omit<Trace, "steps">, Reason {
  steps: StepAccount[];
}

/** Why a request was answered without entering the graph, by its status. */
const UNWALKED: Readonly<Record<number, string>> = {
  200: "OPTIONS * asks only whether the server is there",
  308: "its path matches a route except for a trailing slash",
  400: "its path or its headers are malformed",
  404: "no route matches its path",
  417: "its Expect header is not 100-continue",
  429: "throttled refused it",
  501: "its Transfer-Encoding is not supported",
};

function unwalked(status: number): Reason {
  const cause = UNWALKED[status];
  const rest = cause ? `because ${cause}` : `and a callback that ran afterwards made its status ${status}`;
  return { why: `The request never entered the graph, ${rest}.`, spec: sectionOf(status) };
}

function reasonOf(status: number, { decision, question, answer, to }: StepAccount, spec: string): Reason {
  const isReplay = decision === "isReplay" && answer === "yes" && status !== 500;
  const because = (cause: string, section = sectionOf(status)): Reason => ({
    why: `The request ended at ${decision} with ${typeof to === "number" && !isReplay ? to : status}, because ${cause}.`,
    spec: section,
  });
  // The time limit leaves a step unanswered, or the request on its way to another.
  if (status === 503 && (answer === "failed" || typeof to === "string")) {
    return because("it took longer than limits.callbacks allows");
  }
  if (isReplay) {
    return because("it repeats an earlier request with the same Idempotency-Key, so it got the stored response", spec);
  }
  if (decision === "upgrade" && status === 101) return because("the connection was handed over as a WebSocket");
  if (answer === "failed") return because("an error was thrown there and passed to onError");
  if (answer === "halted")
    return because(to ? "that step refused the request" : "a callback ended it there, with halt or a problem");
  const cause =
    answer === "done"
      ? `no step follows “${question.replace(/\.$/, "")}”`
      : `the answer to “${question}” was ${answer}`;
  if (to === status) return because(cause, sectionFor(status, spec));
  const change = status === 500 ? "a failure while making the response" : "a callback";
  return because(`${cause}, but then ${change} made it ${status}`);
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
    const { question, edges, raises } = this.#decision(step.decision);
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

  account(trace: Trace): Account {
    const { method, path, route, status } = trace;
    const steps = trace.steps.map((step) => this.#step(step, trace));
    const last = steps.at(-1);
    const reason = last ? reasonOf(status, last, this.#decision(last.decision).spec) : unwalked(status);
    if (trace.cors === "refused") reason.why += " CORS refused its origin, so the page cannot read the response.";
    return { method, path, route, status, ...reason, steps };
  }
}
