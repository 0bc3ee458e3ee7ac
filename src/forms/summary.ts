// The list of errors at the top of a form.
import { type Html, html } from "../index.ts";
import { NOTHING } from "./markup.ts";
import type { FormState } from "./state.ts";

/** Whether the name stands in the message as a word: "Age" is not in "message". Some scripts have no word breaks. */
function mentions(message: string, name: string): boolean {
  const pieces = message.toLowerCase().split(name.toLowerCase());
  const isLetter = (character = ""): boolean => /[\p{LC}\d]/u.test(character);
  return pieces.slice(1).some((after, index) => !isLetter(pieces[index]?.at(-1)) && !isLetter(after[0]));
}

function endingsOf(labels: readonly string[]): string[] {
  return labels.map((_, index) => JSON.stringify(labels.slice(-index - 1)));
}

/** Gives a function that keeps a field's label, and as few of the legends around it as tell it from other fields. */
function shortener(state: FormState): (labels: readonly string[]) => readonly string[] {
  const counts = new Map<string, number>();
  // A group with no legend has the labels of what is around it, and must not count as a second one.
  const paths = state.fields.flatMap(({ label, labels }) => (label && labels ? [labels] : []));
  for (const ending of paths.flatMap(endingsOf)) counts.set(ending, (counts.get(ending) ?? 0) + 1);
  return (labels) => {
    const unique = endingsOf(labels).findIndex((ending) => (counts.get(ending) ?? 0) <= 1);
    return unique === -1 ? labels : labels.slice(-unique - 1);
  };
}

export function summaryOf(state: FormState): Html {
  const errors = state.problems;
  if (errors.length === 0) return NOTHING;
  const shorten = shortener(state);
  const items = errors.map(({ name, message }) => {
    const { labels, messages } = state.field(name);
    if (labels === undefined) return html`<li>${message}</li>`;
    const where = shorten(labels).filter((label) => !mentions(message, label));
    const line = where.length === 0 ? message : messages.summaryLine(message, where.join(", "));
    return html`<li><a href="#${name}">${line}</a></li>`;
  });
  return html`<div class="pm-summary" role="alert" tabindex="-1" autofocus>
<h2>${state.messages.summary(errors.length)}</h2>
<ul>${items}</ul>
</div>\n`;
}
