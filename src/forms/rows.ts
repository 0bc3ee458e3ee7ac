// Where the rows of a list get their content.
import { type Blueprint, INITIAL, type Scope } from "./bound-form.ts";
import { FormState } from "./state.ts";

export interface RowData extends Pick<Scope, "sent" | "value"> {
  /** Whether the user added it. */
  readonly isAdded?: boolean;
  /** Whether the saved record has it, and what was sent does not. */
  readonly isOnlySaved?: boolean;
}

/** It has no content, and shows its fields' initial values. */
export const NEW_ROW: RowData = { sent: undefined, value: INITIAL, isAdded: true };

function contentOf(scope: Scope, row: Blueprint, { sent, value }: RowData): string {
  const state = new FormState(scope.state.messages, scope.state.ctx);
  return JSON.stringify([row.bind({ ...scope, state, sent, value }).content()]);
}

/**
 * The rows of an out-of-date form. Each that was sent is paired with the saved row to compare it with: an equal one, or
 * else the next that is left. The other saved rows follow, so that sending the form again deletes none unseen.
 */
export function besideSaved(scope: Scope, row: Blueprint, sent: RowData[], saved: readonly unknown[]): RowData[] {
  const byContent = new Map<string, number[]>();
  for (const [index, value] of saved.entries()) {
    const content = contentOf(scope, row, { sent: undefined, value });
    const equals = byContent.get(content) ?? [];
    byContent.set(content, equals);
    equals.push(index);
  }
  const equal = sent.map((data) => byContent.get(contentOf(scope, row, data))?.shift());
  const taken = new Set(equal);
  const left = [...saved.keys()].filter((index) => !taken.has(index));
  const paired = sent.map((data, at): RowData => {
    const index = equal[at] ?? (data.isAdded ? undefined : left.shift());
    return { sent: data.sent, value: index === undefined ? undefined : saved[index], isAdded: index === undefined };
  });
  return [...paired, ...left.map((index) => ({ sent: undefined, value: saved[index], isOnlySaved: true }))];
}
