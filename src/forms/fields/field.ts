// What all fields have in common. Each type says only how it is written, read and drawn.
import { type Html, html } from "../../index.ts";
import { type BoundForm, INITIAL, isNothing, type Scope, valid } from "../bound-form.ts";
import { type Form, makeForm } from "../form.ts";
import { type Attributes, attributes, classOf, type Decorations, decorationsOf } from "../markup.ts";
import type { Messages } from "../messages.ts";
import { checkLabel, checkOptions } from "../option-checks.ts";
import type { Sent } from "../submitted.ts";
import { addErrors, Invalid, invalid } from "../validation.ts";
import type { View } from "../view.ts";
import { builtInWording, type Wording, withMessages } from "../wording.ts";
import { type NotKept, trackLoss } from "./not-kept.ts";

/** The options that every field takes. `Fill` is the type of value that the field is filled from. */
export interface FieldOptions<Fill> {
  /** Help text, shown under the label. */
  hint?: string | Html;
  /** The value that a new form starts with. */
  initial?: Fill;
  /** What the browser may fill in, such as `"email"` or `"new-password"`. */
  autocomplete?: string;
  /** More attributes for the control, such as `placeholder` or `class`. */
  attributes?: Attributes;
  /** Replaces built-in messages for this field. */
  messages?: Partial<Messages>;
}

/** What a field type draws its control from. */
export interface Control {
  readonly scope: Scope;
  readonly messages: Wording;
  readonly decorations: Decorations;
  /** The id, name, constraints and ARIA attributes. */
  readonly own: Attributes;
  readonly values: readonly string[];
}

export type ControlMarkup = Pick<View, "whole" | "label" | "control">;

export interface FieldType<Value, Fill> {
  readonly constraints?: Attributes;
  /** The hint of a field that is given none. */
  readonly hint?: ((messages: Wording) => string) | undefined;
  /** Whether the control gets the `required` attribute. Default: true. */
  readonly required?: boolean;
  /** Makes it a field whose content is never sent back. */
  readonly notKept?: NotKept;
  /** Tells the form state what the `<form>` must know. */
  readonly announce?: (scope: Scope) => void;
  /** What the control would send for a value. */
  write(value: Fill, messages: Wording): readonly string[];
  isBlank(sent: readonly Sent[]): boolean;
  read(sent: readonly Sent[], messages: Wording): Value | Invalid;
  /** Values as a person would know them. With none, a stale form does not compare this field. */
  describe?(values: readonly string[], messages: Wording): string;
  draw(control: Control): ControlMarkup;
}

const COMMON = ["hint", "initial", "autocomplete", "attributes", "messages"];
const GENERATED = ["id", "name", "value", "required", "aria-invalid", "aria-describedby"];

export function isEmpty(sent: readonly Sent[]): boolean {
  return sent.every((value) => value === "");
}

/** The text that a control sent. Two values are an error, since picking one would be a guess. */
export function oneText(sent: readonly Sent[], messages: Wording): string | Invalid {
  const [text = "", ...others] = sent;
  return typeof text === "string" && others.length === 0 ? text : invalid(messages.invalid);
}

export function labelOf({ scope, decorations }: Control): Html {
  return html`<label for="${scope.name}">${decorations.caption}</label>`;
}

/** A control under its label, hint and errors. */
export function labelled(given: Control, control: Html, className = "pm-field"): ControlMarkup {
  const { decorations } = given;
  const label = labelOf(given);
  const whole = html`<div class="${classOf(className, decorations)}">${label}${decorations.hint}${decorations.errors}${control}</div>\n`;
  return { whole, label, control };
}

export function input(control: Control, more: Attributes, className?: string): ControlMarkup {
  return labelled(
    control,
    html`<input${attributes({ ...more, value: control.values[0], ...control.own })}>`,
    className,
  );
}

function bindField<Fill>(
  scope: Scope,
  label: string,
  options: FieldOptions<Fill>,
  kind: FieldType<unknown, Fill>,
): BoundForm {
  const { state, name } = scope;
  const messages = withMessages(state.messages, options.messages);
  state.register(name, label, scope.within, messages);
  kind.announce?.(scope);
  const fill = scope.value === INITIAL ? options.initial : scope.value;
  const saved = isNothing(fill) || kind.notKept ? [] : kind.write(fill as Fill, messages);
  const sent = scope.sent?.values ?? saved;
  const values = kind.notKept ? [] : sent.filter((value) => typeof value === "string");
  const loss = kind.notKept && trackLoss(scope, kind.notKept, sent, scope.mayBeBlank || kind.required === false);

  function note(): string | Html | undefined {
    if (kind.notKept) return loss?.note();
    if (!state.isStale || kind.describe === undefined || scope.value === INITIAL) return undefined;
    const theirs = kind.describe(saved, messages);
    return theirs === kind.describe(values, messages) ? undefined : messages.saved(theirs);
  }

  return {
    isBlank: kind.isBlank(sent) && loss?.error === undefined,
    content: () => kind.describe?.(values, messages),
    async read() {
      const value = loss?.error ?? kind.read(sent, state.messagesAbout(name));
      if (!(value instanceof Invalid)) return valid(value);
      addErrors(scope, value);
      return undefined;
    },
    render() {
      const decorations = decorationsOf(scope, label, options.hint ?? kind.hint?.(messages), note());
      const own = {
        id: name,
        name,
        required: kind.required !== false && !scope.mayBeBlank,
        ...kind.constraints,
        autocomplete: options.autocomplete,
        ...options.attributes,
        "aria-invalid": decorations.isInvalid && "true",
        "aria-describedby": decorations.describedBy,
      };
      const markup = kind.draw({ scope, messages, decorations, own, values });
      const { hint, errors } = decorations;
      return { ...markup, id: name, hint, errors, attributes: attributes(own), values, members: {} };
    },
  };
}

export function checkAttributes(where: string, given: Attributes | undefined): void {
  for (const name of Object.keys(given ?? {})) {
    if (/^[a-z][\w:.-]*$/i.test(name) && !GENERATED.includes(name.toLowerCase())) continue;
    throw new TypeError(`${where}: "${name}" is not an attribute that you can set. Leave it out.`);
  }
}

/** Checks a field's label and options. Returns the words that name the field in an exception. */
export function checkField(label: string, options: FieldOptions<unknown>, keys: readonly string[]): string {
  checkLabel(label);
  const where = `The field "${label}"`;
  checkOptions(where, options, [...keys, ...COMMON]);
  withMessages(builtInWording(), options.messages);
  checkAttributes(where, options.attributes);
  return where;
}

export function makeField<Value, Fill>(
  label: string,
  options: FieldOptions<Fill>,
  kind: FieldType<Value, Fill>,
): Form<Value, Fill> {
  return makeForm({ isGroup: false, bind: (scope) => bindField(scope, label, options, kind) });
}
