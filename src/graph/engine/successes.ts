// Narrows the statuses of a successful write. The graph allows them all, so this reads what the author has declared.

import { deletes, processes } from "../../http/methods.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import { hasNoValidator } from "../steps/validators.ts";
import type { DecisionDescription, EndingDescription } from "./survey.ts";

/** The statuses that depend on what a write returns. */
const BY_REPLY = [200, 201, 202, 204, 303];

/** Whether a write may return `updated`, as far as its definition tells. */
export function mayReturnUpdated(plan: Plan): boolean {
  const { traits, entries, read, replies } = plan;
  if (traits.safe || plan.redirect !== undefined || replies.differFromRead) return false;
  const canRender = (read?.types ?? entries.contentTypesProvided).value?.list.length !== 0;
  if (!canRender && (read !== undefined || hasNoValidator(plan))) return false;
  const lists = (status: number): boolean => replies.statuses?.includes(status) ?? !deletes(traits);
  // With no entity, the resource is a collection or an action, and GET would not send what a POST has made.
  if (processes(traits)) return entries.resourceExists.given && (lists(200) || lists(201));
  return lists(200);
}

/** What the graph itself can send in place of a status that `success` lists. */
function replacements(plan: Plan, decisions: readonly DecisionDescription[]): (number | false)[] {
  const asks = (name: string): boolean => decisions.some((decision) => decision.name === name);
  const lists = (status: number): boolean => plan.replies.statuses?.includes(status) === true;
  const { constant, value } = plan.entries.postAction;
  const mayChooseAction = processes(plan.traits) && !constant;
  const action = processes(plan.traits) ? value : undefined;
  const mayCreate = asks("allowMissingPut") || action?.create !== undefined;
  return [
    // For `Prefer: return=minimal`, or for a caller whom GET's guards refuse.
    lists(200) && mayReturnUpdated(plan) && 204,
    (mayChooseAction || (mayCreate && (lists(200) || lists(204)))) && 201,
    (mayChooseAction || action?.redirect === true) && 303,
    deletes(plan.traits) && plan.entries.deleteCompleted.value !== true && 202,
  ];
}

/** The statuses of the endings that are not common, with a write's successes narrowed to its block's `success`. */
export function statusesOf(
  plan: Plan,
  decisions: readonly DecisionDescription[],
  endings: readonly EndingDescription[],
): number[] {
  const reached = [...new Set(endings.filter(({ common }) => !common).map(({ status }) => status))];
  const success = plan.replies.statuses;
  if (success === undefined) return reached;
  const expected = [...success, ...replacements(plan, decisions)];
  const all = [
    ...reached.filter((status) => !BY_REPLY.includes(status) || expected.includes(status)),
    // A callback may set a status of its own, such as 207.
    ...success.filter((status) => !BY_REPLY.includes(status)),
  ];
  return [...new Set(all)].sort((a, b) => a - b);
}
