import { textOf } from "../submitted.ts";
import { Invalid, invalid } from "../validation.ts";
import type { Wording } from "../wording.ts";
import { type FieldType, isEmpty, oneText } from "./field.ts";

type Plain = string | number | boolean;

/** An array of values or of `{ value, label }`, or an object that maps each value to its label. */
export type Choices =
  readonly (string | number | { readonly value: Plain; readonly label: string })[] | Readonly<Record<string, string>>;

type ValueIn<Choice> = Choice extends { value: infer Value } ? Value : Choice;

export type ChoiceOf<Given> = Given extends readonly (infer Choice)[]
  ? ValueIn<Choice>
  : `${keyof Given & (string | number)}`;

/** The choices, by the text that stands for each in the page. */
export type ChoiceMap = ReadonlyMap<string, { readonly value: Plain; readonly label: string }>;

export interface Bounds {
  /** How many must be chosen. Default: 1. With 0, choosing none gives `[]`. */
  min?: number;
  /** How many may be chosen. */
  max?: number;
}

type Choosing<Value, Fill> = Omit<FieldType<Value, Fill>, "draw">;

export function choiceMapOf(where: string, choices: Choices): ChoiceMap {
  if (typeof choices !== "object" || choices === null || (Symbol.iterator in choices && !Array.isArray(choices))) {
    throw new TypeError(`${where}: Give the choices as an array, or as an object that maps each value to its label.`);
  }
  const list = Array.isArray(choices)
    ? choices.map((choice) => (typeof choice === "object" ? choice : { value: choice, label: String(choice) }))
    : Object.entries(choices).map(([value, label]) => ({ value, label }));
  const choiceMap = new Map<string, (typeof list)[number]>();
  for (const choice of list) {
    if (!["string", "number", "boolean"].includes(typeof choice?.value) || typeof choice.label !== "string") {
      throw new TypeError(`${where}: Each choice needs a label, and a string, number or boolean as its value.`);
    }
    const text = textOf(choice.value);
    if (text === "") throw new TypeError(`${where}: A choice cannot be empty. Call .optional() to allow none.`);
    if (choiceMap.has(text)) throw new TypeError(`${where}: Two choices have the value "${text}". Leave one out.`);
    choiceMap.set(text, choice);
  }
  return choiceMap;
}

function describer(choiceMap: ChoiceMap): (values: readonly string[]) => string {
  return (values) => [...choiceMap].flatMap(([text, { label }]) => (values.includes(text) ? [label] : [])).join(", ");
}

export function chooseOne<Value>(choiceMap: ChoiceMap): Choosing<Value, Value> {
  return {
    write: (value) => [textOf(value)],
    isBlank: isEmpty,
    read(sent, messages) {
      const text = oneText(sent, messages);
      if (text instanceof Invalid) return text;
      if (text === "") return invalid(messages.requiredChoice);
      return (choiceMap.get(text)?.value as Value | undefined) ?? invalid(messages.choice);
    },
    describe: describer(choiceMap),
  };
}

export function countError(
  count: number,
  { min = 1, max }: Bounds,
  none: string,
  messages: Wording,
): Invalid | undefined {
  if (count < min) return invalid(min === 1 ? none : messages.minChoices(min));
  return max !== undefined && count > max ? invalid(messages.maxChoices(max)) : undefined;
}

export function chooseMany<Value>(
  where: string,
  choiceMap: ChoiceMap,
  bounds: Bounds,
): Choosing<Value[], readonly Value[]> {
  return {
    required: bounds.min !== 0,
    write(values) {
      if (Array.isArray(values)) return values.map(textOf);
      throw new TypeError(`${where} is filled from an array.`);
    },
    isBlank: isEmpty,
    read(sent, messages) {
      const chosen = new Set(sent.filter((text) => text !== ""));
      const values = [...choiceMap].flatMap(([text, { value }]) => (chosen.has(text) ? [value as Value] : []));
      if (values.length < chosen.size) return invalid(messages.choice);
      return countError(values.length, bounds, messages.requiredChoice, messages) ?? values;
    },
    describe: describer(choiceMap),
  };
}
