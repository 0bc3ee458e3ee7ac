// Files and passwords are never sent back. So that none is lost unnoticed, a form that comes back remembers that there
// was one, and is not valid until it has been entered again or given up.
import { type Html, html } from "../../index.ts";
import type { Scope } from "../bound-form.ts";
import { attributes, choiceRow, hiddenInput } from "../markup.ts";
import { nameUnder, RESERVED } from "../state.ts";
import type { Sent } from "../submitted.ts";
import { type Invalid, invalid } from "../validation.ts";

export type NotKept = "file" | "password";

interface Loss {
  /** If it was lost earlier, and has been neither entered again nor given up. */
  readonly error: Invalid | undefined;
  note(): string | Html | undefined;
}

/** What a later request is told of something that was sent: a file's name, and nothing of a password. */
export function traceOf(sent: Sent): string {
  return typeof sent === "string" ? "" : sent.name;
}

function earlierTraces({ sent }: Scope, mayBeBlank: boolean): string[] {
  if (sent === undefined || (mayBeBlank && sent.child(RESERVED.drop).text)) return [];
  return sent.child(RESERVED.lost).values.filter((trace) => typeof trace === "string");
}

export function trackLoss(scope: Scope, kind: NotKept, sent: readonly Sent[], mayBeBlank: boolean): Loss | undefined {
  const { state, name } = scope;
  const entered = sent.filter((each) => (kind === "file" ? typeof each !== "string" : each !== ""));
  // A required password cannot be forgotten, and its field must not add a problem to each failed sign-in.
  const isTracked = kind === "file" || mayBeBlank;
  const traces = entered.length > 0 || !isTracked ? entered.map(traceOf) : earlierTraces(scope, mayBeBlank);
  if (traces.length === 0) return undefined;
  const names = kind === "file" ? traces : [];
  const messages = state.messagesAbout(name);
  const again = kind === "file" ? messages.fileAgain(names) : messages.passwordAgain;

  function dropBox(): Html {
    const id = nameUnder(name, RESERVED.drop);
    const box = html`<input${attributes({ type: "checkbox", id, name: id })}>`;
    return choiceRow(box, html`<label for="${id}">${messages.leaveOut(names)}</label>`);
  }

  return {
    error: entered.length === 0 ? invalid(again) : undefined,
    note() {
      const reminder = state.errorsOf(name).length === 0 ? again : undefined;
      if (!isTracked) return reminder;
      state.field(name).reminder = reminder;
      const carried = traces.map((trace) => hiddenInput(nameUnder(name, RESERVED.lost), trace));
      return html`${reminder}${carried}${mayBeBlank && dropBox()}`;
    },
  };
}
