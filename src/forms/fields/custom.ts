import { ignore, isThenable } from "../../base/eventual.ts";
import type { Html } from "../../index.ts";
import type { Form } from "../form.ts";
import { type Attributes, attributes, isHtml } from "../markup.ts";
import type { DecimalMark } from "../messages.ts";
import { checkOptions } from "../option-checks.ts";
import { type Invalid, invalid } from "../validation.ts";
import { trimSpaces } from "./characters.ts";
import { isShortYearInput } from "./dates.ts";
import { checkAttributes, checkField, type FieldOptions, input, labelled, makeField } from "./field.ts";
import { textInput } from "./text-input.ts";

interface FieldInfo {
  /** The field's label, for use in a message. */
  readonly label: string;
  /** The form's decimal mark. */
  readonly decimalMark: DecimalMark;
}

interface FieldDefinition<Value> {
  /** Turns the text into a value, or returns `invalid(…)`. The text is trimmed, in NFC, and never blank. */
  parse: (text: string, field: FieldInfo) => Value | Invalid<never>;
  /** Turns a value into the text to show. `parse` must read that text back as the same value. */
  format: (value: NoInfer<Value>, field: FieldInfo) => string;
  /** Attributes for the control, such as `{ type: "tel" }`. A field's own `attributes` and `autocomplete` win. */
  attributes?: Attributes;
  /** Draws a control in place of the `<input>`. Put `attributes` on the element, and show `text` in it. */
  control?: (parts: { readonly attributes: Html; readonly text: string }) => Html;
}

function checkDefinition<Value>(definition: FieldDefinition<Value>): void {
  checkOptions("defineField", definition, ["parse", "format", "attributes", "control"]);
  for (const key of ["parse", "format", "control"] as const) {
    if (typeof definition[key] === "function" || (key === "control" && definition[key] === undefined)) continue;
    throw new TypeError(`defineField: Give a function for ${key}.`);
  }
  checkAttributes("defineField", definition.attributes);
  // A password would be sent back in the page, and the others do not send what their value attribute shows.
  const type = String(definition.attributes?.type).toLowerCase();
  if (!["password", "file", "checkbox", "radio"].includes(type)) return;
  throw new TypeError(`defineField: A field of your own cannot have type "${type}". Use field.${type}(…).map(…).`);
}

/**
 * Defines a new kind of field. It returns a function that you use like `field.text`.
 *
 * @example
 * const colour = defineField({
 *   attributes: { type: "color" },
 *   parse: (text) => (/^#[\da-f]{6}$/i.test(text) ? Number.parseInt(text.slice(1), 16) : invalid("Choose a colour.")),
 *   format: (rgb) => `#${rgb.toString(16).padStart(6, "0")}`,
 * });
 * colour("Background", { initial: 0xffffff });
 */
export function defineField<Value>(
  definition: FieldDefinition<Value>,
): (label: string, options?: FieldOptions<Value>) => Form<Value> {
  checkDefinition(definition);
  const { parse, format, control: drawControl } = definition;
  const defaults = { ...definition.attributes };
  return (label, options = {}) => {
    const where = checkField(label, options, []);
    const own = { ...options, autocomplete: options.autocomplete ?? (defaults.autocomplete as string | undefined) };
    return makeField(label, own, {
      ...textInput<Value>({
        tidy: trimSpaces,
        parse(text, { decimalMark, shortYear }) {
          if (isShortYearInput(options.attributes?.type ?? defaults.type, text)) return invalid(shortYear);
          const value = parse(text, { label, decimalMark });
          if (value !== undefined && !isThenable(value)) return value;
          // Nothing else will wait for it, and an unhandled rejection would end the process.
          Promise.resolve(value).catch(ignore);
          throw new TypeError(`${where}: parse must return a value or invalid(…). For async work, use .map().`);
        },
        format(value, { decimalMark }) {
          const text = format(value, { label, decimalMark });
          if (typeof text === "string") return text;
          throw new TypeError(`${where}: format must return a string.`);
        },
      }),
      constraints: defaults,
      draw(given) {
        if (drawControl === undefined) return input(given, { type: "text" });
        const control = drawControl({ attributes: attributes(given.own), text: given.values[0] ?? "" });
        if (isHtml(control)) return labelled(given, control);
        throw new TypeError(`${where}: control must return an html\`…\` template, so that users' text is escaped.`);
      },
    });
  };
}
