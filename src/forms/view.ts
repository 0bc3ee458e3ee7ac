import type { Html } from "../index.ts";

/** The HTML of a field or group, whole and in parts, as `layout` receives it. A part that it lacks is empty. */
export interface View {
  /** The complete default HTML. */
  readonly whole: Html;
  /** The control's name and id. The error summary links to this id. */
  readonly id: string;
  /** A `<label>`, or the `<legend>` of a fieldset. */
  readonly label: Html;
  readonly hint: Html;
  /** The errors, and any note such as that a file must be chosen again. */
  readonly errors: Html;
  /** The input, or all that is inside a group. */
  readonly control: Html;
  /** For an element of your own: the id, name, constraints and ARIA attributes, each after a space. */
  readonly attributes: Html;
  /** For an element of your own: what was typed or chosen. Empty for passwords and files. */
  readonly values: readonly string[];
  /** A group's members, by key. */
  readonly members: Readonly<Record<string, Html>>;
}
