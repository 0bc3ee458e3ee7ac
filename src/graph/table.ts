import { admit } from "./phases/1-admit.ts";
import { negotiate } from "./phases/2-negotiate.ts";
import { find } from "./phases/3-find.ts";
import { preconditions } from "./phases/4-preconditions.ts";
import { write } from "./phases/5-write.ts";
import { represent } from "./phases/6-represent.ts";
import { type Decision, PERFORMER } from "./walk/decision.ts";

const PHASES = { admit, negotiate, find, preconditions, write, represent };

const decisions = { ...admit, ...negotiate, ...find, ...preconditions, ...write, ...represent };

export type DecisionName = keyof typeof decisions;

/** The whole graph. Its type holds every edge to a name that is in it. */
export const TABLE: Readonly<Record<DecisionName, Decision<DecisionName>>> = decisions;

export const START: DecisionName = "serviceAvailable";

export function phaseOf(name: DecisionName): string {
  return Object.entries(PHASES).find(([, phase]) => name in phase)?.[0] as string;
}

/** The cause of an ending. A 404 is chosen some steps after its cause, and the last steps of a success only pick its status. */
export function reasonFor(name: DecisionName, status: number): string {
  if (status === 404 || status === 410) return status === 404 ? "resourceExists" : "previouslyExisted";
  const isSuccess = (status <= 300 || status === 303) && (name in write || name in represent);
  return isSuccess ? PERFORMER : (TABLE[name].reason ?? name);
}
