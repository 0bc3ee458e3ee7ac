import { isInstance } from "../../base/errors.ts";
import { OBSERVER } from "../../base/observer.ts";
import { isCrossOrigin } from "../../http/origins.ts";
import { HttpProblem, reasonPhrase } from "../../http/problems.ts";
import { type DecisionName, phaseOf, TABLE } from "../table.ts";
import type { TraceStep, Walk } from "../walk/walk.ts";
import { type Evidence, evidenceOf } from "./evidence.ts";
import type { Instrument } from "./specialise.ts";

/** One request's path through the graph. It holds no query, credential, cookie or entity. */
export interface Trace extends Evidence {
  method: string;
  /** Without the query. */
  path: string;
  /** The route that matched, such as `/notes/:id`. With none, there are no steps either. */
  route: string | undefined;
  status: number;
  /** The cause of the status: an entry, a schema, a limit or a decision. */
  reason?: string;
  /** Whether the client had left before the response was ready. */
  aborted?: true;
  /** Whether it began a watch. The later walks of that are not traced. */
  isWatch?: true;
  /** Every decision, in order. The last one ended the request. */
  steps: TraceStep[];
  /** For a request with an Origin, to a resource with `cors`: whether that page may read the response. */
  cors?: "allowed" | "refused";
}

/** A parent's step goes by the entry that it asks, as in `org.resourceExists`. */
function nameOf(name: DecisionName, parent: string | undefined): string {
  return parent === undefined ? name : `${parent}.${TABLE[name].reason ?? name}`;
}

/** Has each test add a step to the walk's trace, and shows an observer those that call the user's code. */
export const tracing: Instrument = (name, { given }) => {
  const { test, next } = TABLE[name];
  const overridden = test.uses.some((key) => given.has(key));
  const callsUser = test.uses.some((key) => given.get(key));
  return (walk) => {
    const step: TraceStep = { decision: name, outcome: "failed", overridden, ms: 0 };
    const began = performance.now();
    walk.steps?.push(step);
    function end(): void {
      step.ms = performance.now() - began;
      const parent = walk.ancestry?.parent?.names[0];
      if (parent !== undefined) step.parent = parent;
    }
    function answered(outcome: unknown): unknown {
      end();
      step.outcome = next !== undefined || Boolean(outcome);
      step.overridden &&= test.isOwn?.(walk) ?? true;
      return outcome;
    }
    function threw(error: unknown): never {
      end();
      step.outcome = isInstance(error, HttpProblem) ? "halted" : "failed";
      throw error;
    }
    try {
      const observer = callsUser ? walk.ctx[OBSERVER] : undefined;
      const outcome =
        observer === undefined
          ? test.run(walk)
          : observer.decide(nameOf(name, walk.ancestry?.parent?.names[0]), () => test.run(walk));
      return outcome instanceof Promise ? outcome.then(answered, threw) : answered(outcome);
    } catch (error) {
      return threw(error);
    }
  };
};

export function traceOf(walk: Walk): Trace {
  const { method, ctx, mounted, status, reason, steps = [] } = walk;
  // A walk that ran out of time goes on, and must not change its trace.
  const told = walk.overtime === undefined ? steps : structuredClone(steps);
  const trace: Trace = {
    method,
    path: ctx.request.path,
    route: mounted.route,
    status,
    reason,
    steps: told,
    ...evidenceOf(walk),
  };
  if (walk.watcher !== undefined && status === 200) trace.isWatch = true;
  if (walk.inbound.gone) trace.aborted = true;
  if (walk.plan.cors === undefined || walk.requestHeaders.origin === undefined) return trace;
  const isAllowed = walk.responseHeaders["access-control-allow-origin"] !== undefined;
  return isAllowed || isCrossOrigin(ctx.request) ? { ...trace, cors: isAllowed ? "allowed" : "refused" } : trace;
}

const WIDTH = 100;
const INDENT = " ".repeat(16);

function answerOf({ decision, outcome }: TraceStep): string {
  if (typeof outcome === "string") return outcome;
  return TABLE[decision as DecisionName].next !== undefined ? "done" : outcome ? "yes" : "no";
}

/** A client's text must not be able to move a terminal's cursor, or forge a line of a log. */
function printable(text: string): string {
  return text.replace(/[^\x21-\x7E]/gu, (character) => encodeURIComponent(character.toWellFormed()));
}

function causeOf({ reason, fields, etags, problemType, aborted }: Trace): string {
  const compared =
    etags &&
    `${etags.header} ${etags.sent.map(printable).join(", ") || "malformed"}, current ${printable(etags.current ?? "unknown")}`;
  const notes = [fields?.map(printable).join(", "), compared, problemType, aborted && "the client left"].filter(
    Boolean,
  );
  return notes.length === 0 ? `${reason}` : `${reason} (${notes.join("; ")})`;
}

/** A trace for a person: the reason, a phase a line, the resource's own answers starred, and then the decision that ended it. */
export function formatTrace(trace: Trace): string {
  const { method, path, route, status, steps, cors } = trace;
  const lines = [
    `${method} ${printable(path)} → ${status} ${reasonPhrase(status)} (${route ?? "no route"})`,
    `${"  reason".padEnd(INDENT.length)} ${causeOf(trace)}`,
  ];
  let phase: string | undefined;
  for (const step of steps) {
    const name = nameOf(step.decision as DecisionName, step.parent);
    const word = step.overridden ? `*${name}:${answerOf(step)}` : name;
    const stepPhase = phaseOf(step.decision as DecisionName);
    if (stepPhase !== phase) lines.push(`  ${stepPhase}`.padEnd(INDENT.length));
    else if ((lines.at(-1) as string).length + word.length >= WIDTH) lines.push(INDENT);
    lines[lines.length - 1] += ` ${word}`;
    phase = stepPhase;
  }
  if (cors !== undefined) lines.push(`${"  cors".padEnd(INDENT.length)} the origin is ${cors}`);
  const last = steps.at(-1);
  if (last !== undefined) {
    const { question, spec } = TABLE[last.decision as DecisionName];
    lines.push(`  ${status} at ${last.decision}: ${question} → ${answerOf(last)} (${spec})`);
  }
  return lines.join("\n");
}
