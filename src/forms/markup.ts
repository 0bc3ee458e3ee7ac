import { HTML_BRAND, hasBrand } from "../base/brands.ts";
import { type Html, html } from "../index.ts";
import type { Scope } from "./bound-form.ts";
import type { View } from "./view.ts";

export type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

export const NOTHING: Html = html``;

export function isHtml(value: unknown): value is Html {
  return hasBrand(value, HTML_BRAND);
}

export function attributes(record: Attributes): Html {
  const given = Object.entries(record).filter(([, value]) => value !== undefined && value !== false);
  return html`${given.map(([name, value]) => (value === true ? html` ${name}` : html` ${name}="${value}"`))}`;
}

export function hiddenInput(name: string, value: string, more?: Attributes): Html {
  return html`<input${attributes({ type: "hidden", name, value, ...more })}>`;
}

/** What stands around a control or a group's members, and the ids that tie it to them. */
export interface Decorations {
  readonly caption: Html;
  readonly hint: Html;
  readonly errors: Html;
  readonly isInvalid: boolean;
  readonly describedBy: string | undefined;
}

export function choiceRow(box: Html, label: Html): Html {
  return html`<div class="pm-choice">${box}${label}</div>`;
}

export function decorationsOf(scope: Scope, label: string, hint?: string | Html, note?: string | Html): Decorations {
  const { state, name, isOptional } = scope;
  const errors = state.errorsOf(name);
  const ids = [hint && `${name}:hint`, errors.length > 0 && `${name}:error`, note && `${name}:note`];
  const lines = errors.map((message) => html`<p>${message}</p>`);
  return {
    caption: html`${label}${isOptional && html` <span class="pm-optional">${state.field(name).messages.optional}</span>`}`,
    hint: hint ? html`<div class="pm-hint" id="${name}:hint">${hint}</div>` : NOTHING,
    errors: html`${errors.length > 0 && html`<div class="pm-error" id="${name}:error">${lines}</div>`}${
      note && html`<div class="pm-note" id="${name}:note">${note}</div>`
    }`,
    isInvalid: errors.length > 0,
    describedBy: ids.filter(Boolean).join(" ") || undefined,
  };
}

export function classOf(kind: string, { isInvalid }: Decorations): string {
  return isInvalid ? `${kind} pm-invalid` : kind;
}

/** Members or rows in a fieldset, or in a plain block where there is no legend. */
export function fieldset(
  scope: Scope,
  kind: string,
  control: Html,
  { legend, hint, note }: { legend?: string | undefined; hint?: string | Html | undefined; note?: string | undefined },
): View {
  const { name, state } = scope;
  const decorations = decorationsOf(scope, legend ?? "", hint, note);
  const own = attributes({
    id: name || undefined,
    // So that the summary's link, or the page after a row has changed, can put the focus here.
    tabindex: (decorations.isInvalid || state.focus === name) && -1,
    autofocus: state.focus === name,
    role: legend === undefined && decorations.isInvalid && "group",
    "aria-describedby": decorations.describedBy,
  });
  const label = legend === undefined ? NOTHING : html`<legend>${decorations.caption}</legend>`;
  const inside = html`${label}${decorations.hint}${decorations.errors}\n${control}`;
  const whole =
    legend === undefined
      ? html`<div class="${classOf(kind, decorations)}"${own}>${inside}</div>\n`
      : html`<fieldset class="${classOf(kind, decorations)}"${own}>${inside}</fieldset>\n`;
  const { errors } = decorations;
  return { whole, id: name, label, hint: decorations.hint, errors, control, attributes: own, values: [], members: {} };
}
