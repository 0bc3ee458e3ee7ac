import { html } from "../../index.ts";
import type { Scope } from "../bound-form.ts";
import type { Form } from "../form.ts";
import { attributes, choiceRow, classOf, hiddenInput, NOTHING } from "../markup.ts";
import { checkCounts } from "../option-checks.ts";
import { nameUnder, RESERVED } from "../state.ts";
import { Invalid, invalid } from "../validation.ts";
import {
  type Bounds,
  type ChoiceMap,
  type ChoiceOf,
  type Choices,
  choiceMapOf,
  chooseMany,
  chooseOne,
} from "./choice-map.ts";
import {
  type Control,
  type ControlMarkup,
  checkField,
  type FieldOptions,
  labelled,
  labelOf,
  makeField,
  oneText,
} from "./field.ts";

type OneOptions<Given> = FieldOptions<NoInfer<ChoiceOf<Given>>>;
type ManyOptions<Given> = FieldOptions<readonly NoInfer<ChoiceOf<Given>>[]> & Bounds;
type Many<Given> = Form<ChoiceOf<Given>[], readonly ChoiceOf<Given>[]>;
type Draw = (choiceMap: ChoiceMap, control: Control) => ControlMarkup;

interface CheckboxOptions extends FieldOptions<boolean> {
  /** Whether it must be ticked, as when accepting terms. Default: false. */
  required?: boolean;
}

function drawSelect(multiple: boolean): Draw {
  return (choiceMap, control) => {
    const options = Array.from(choiceMap, ([value, { label }]) => {
      return html`<option${attributes({ value, selected: control.values.includes(value) })}>${label}</option>`;
    });
    // Without an empty option, a browser would choose the first for the user.
    const empty = !multiple && html`<option value="">${control.messages.choose}</option>`;
    return labelled(control, html`<select${attributes({ multiple, ...control.own })}>${empty}${options}</select>`);
  };
}

function drawBoxes(type: "radio" | "checkbox"): Draw {
  return (choiceMap, { scope: { name }, decorations, own, values }) => {
    // On a checkbox, `required` would insist on that very box.
    const required = type === "radio" && own.required;
    const boxes = Array.from(choiceMap, ([value, { label }], index) => {
      // The first has the field's own id, for the summary to link to.
      const id = index === 0 ? name : `${name}:${index}`;
      const box = attributes({ type, ...own, id, required, value, checked: values.includes(value) });
      return choiceRow(html`<input${box}>`, html`<label for="${id}">${label}</label>`);
    });
    const [label, control] = [html`<legend>${decorations.caption}</legend>`, html`${boxes}`];
    const frame = attributes({ class: classOf("pm-field", decorations), id: choiceMap.size === 0 && name });
    return {
      whole: html`<fieldset${frame}>${label}${decorations.hint}${decorations.errors}${control}</fieldset>\n`,
      label,
      control,
    };
  };
}

function one<Value>(label: string, choices: Choices, options: FieldOptions<Value>, draw: Draw): Form<Value> {
  const choiceMap = choiceMapOf(checkField(label, options, []), choices);
  return makeField(label, options, { ...chooseOne<Value>(choiceMap), draw: (control) => draw(choiceMap, control) });
}

function many<Given extends Choices>(
  label: string,
  choices: Given,
  options: ManyOptions<Given>,
  draw: Draw,
): Many<Given> {
  const where = checkField(label, options, ["min", "max"]);
  checkCounts(where, options.min ?? 1, options.max);
  const choiceMap = choiceMapOf(where, choices);
  const kind = chooseMany<ChoiceOf<Given>>(where, choiceMap, options);
  return makeField(label, options, { ...kind, draw: (control) => draw(choiceMap, control) });
}

/**
 * One of the choices, from a drop-down list.
 *
 * @example field.select("Size", { s: "Small", l: "Large" });
 */
export function select<const Given extends Choices>(
  label: string,
  choices: Given,
  options: OneOptions<Given> = {},
): Form<ChoiceOf<Given>> {
  return one(label, choices, options, drawSelect(false));
}

/**
 * One of the choices, from radio buttons.
 *
 * @example field.radio("Delivery", { post: "By post", collect: "I will collect it" });
 */
export function radio<const Given extends Choices>(
  label: string,
  choices: Given,
  options: OneOptions<Given> = {},
): Form<ChoiceOf<Given>> {
  return one(label, choices, options, drawBoxes("radio"));
}

/**
 * Some of the choices, from a list box. The value lists them in the order of `choices`.
 *
 * @example field.multiSelect("Toppings", ["Cheese", "Olives"]);
 */
export function multiSelect<const Given extends Choices>(
  label: string,
  choices: Given,
  options: ManyOptions<Given> = {},
): Many<Given> {
  return many(label, choices, options, drawSelect(true));
}

/**
 * As `multiSelect`, but with a box for each choice, which most people find easier.
 *
 * @example field.checkboxes("Days", { mon: "Monday", tue: "Tuesday" });
 */
export function checkboxes<const Given extends Choices>(
  label: string,
  choices: Given,
  options: ManyOptions<Given> = {},
): Many<Given> {
  return many(label, choices, options, drawBoxes("checkbox"));
}

const TICKED = ["on", "true", "1"];
const UNTICKED = ["", "off", "false", "0"];

/**
 * Whether a box is ticked. An unticked one sends nothing, and is `false`.
 *
 * @example field.checkbox("Send me the newsletter");
 */
export function checkbox(label: string, options: CheckboxOptions = {}): Form<boolean> {
  checkField(label, options, ["required"]);
  const { required = false } = options;
  const isTicked = ([text = ""]: readonly string[]): boolean => TICKED.includes(text);
  return makeField(label, options, {
    required,
    write: (value) => (value ? ["on"] : []),
    isBlank: (sent) => sent.every((text) => UNTICKED.includes(text as string)),
    read(sent, messages) {
      const text = oneText(sent, messages);
      if (text instanceof Invalid) return text;
      if (TICKED.includes(text)) return true;
      return UNTICKED.includes(text) ? required && invalid(messages.requiredTick) : invalid(messages.invalid);
    },
    describe: (values) => (isTicked(values) ? "✓" : ""),
    draw(given) {
      const { decorations, own, values } = given;
      const label = labelOf(given);
      const control = html`<input${attributes({ type: "checkbox", ...own, value: "on", checked: isTicked(values) })}>`;
      const inside = [choiceRow(control, label), decorations.hint, decorations.errors];
      return { whole: html`<div class="${classOf("pm-field", decorations)}">${inside}</div>\n`, label, control };
    },
  });
}

/**
 * Submit buttons, in place of the form's usual one. The value tells which was pressed. Enter presses the first, or in a
 * form that has come back, the one that was pressed before.
 *
 * @example field.submit({ publish: "Publish", draft: "Save as a draft" }) // gives "publish" | "draft"
 */
export function submit<const Given extends Choices>(
  buttons: Given,
  options: Pick<FieldOptions<never>, "hint" | "attributes" | "messages"> = {},
): Form<ChoiceOf<Given>> {
  const choiceMap = choiceMapOf("field.submit", buttons);
  const [value] = choiceMap.keys();
  if (value === undefined) throw new TypeError("field.submit: Give at least one button.");
  const label = Array.from(choiceMap.values(), (button) => button.label).join(" / ");
  checkField(label, options, []);
  const { describe: _, ...kind } = chooseOne<ChoiceOf<Given>>(choiceMap);

  /** Add and Remove send no button of this field's, so the page remembers it. */
  function pressedIn({ sent }: Scope): string | undefined {
    const text = sent?.text ?? sent?.child(RESERVED.pressed).text;
    return text !== undefined && choiceMap.has(text) ? text : undefined;
  }

  return makeField<ChoiceOf<Given>, ChoiceOf<Given>>(label, options, {
    ...kind,
    required: false,
    announce(scope) {
      const { state, name } = scope;
      const pressed = pressedIn(scope);
      const isLatest = pressed !== undefined && (scope.sent?.text !== undefined || !state.defaultButton?.wasPressed);
      if (isLatest) state.defaultButton = { name, value: pressed, wasPressed: true };
      else state.defaultButton ??= { name, value, wasPressed: false };
    },
    draw({ scope: { state, name }, decorations, own }) {
      const { defaultButton } = state;
      const pressed = defaultButton?.wasPressed && defaultButton.name === name ? defaultButton.value : undefined;
      const buttons = Array.from(choiceMap, ([value, button], index) => {
        const more = { id: index === 0 && own.id, value, "aria-invalid": false, "data-pressed": value === pressed };
        return html`<button${attributes({ type: "submit", ...own, ...more })}>${button.label}</button>`;
      });
      const control = html`${buttons}${pressed !== undefined && hiddenInput(nameUnder(name, RESERVED.pressed), pressed)}`;
      const whole = html`${decorations.hint}${decorations.errors}<div class="pm-buttons">${control}</div>\n`;
      return { whole, label: NOTHING, control };
    },
  });
}
