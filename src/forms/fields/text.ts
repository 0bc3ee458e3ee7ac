import { html } from "../../index.ts";
import type { Form } from "../form.ts";
import { attributes, hiddenInput, NOTHING } from "../markup.ts";
import { checkCounts } from "../option-checks.ts";
import { invalid } from "../validation.ts";
import type { Wording } from "../wording.ts";
import { checkField, type FieldOptions, type FieldType, input, labelled, makeField } from "./field.ts";
import { textInput } from "./text-input.ts";

interface LengthOptions extends FieldOptions<string> {
  /** In code points, as JSON Schema counts, with a line break as one. */
  minLength?: number;
  maxLength?: number;
}

interface TextOptions extends LengthOptions {
  /** Must match the whole text. Say in the hint what it asks for. */
  pattern?: RegExp;
}

interface TextareaOptions extends LengthOptions {
  /** The height, in lines. Default: 5. */
  rows?: number;
  /** False keeps outer spaces and blank lines, as code or Markdown needs. Default: true. */
  trim?: boolean;
}

/** Gives the message for text that is not of the field's sort. */
type FormatCheck = (text: string, messages: Wording) => string | undefined;

const LINE_KEYS = ["minLength", "maxLength", "pattern"];

/** A browser reads the attribute with the `v` flag and no other, so it gets only a pattern that can be read so. */
function patternAttribute(pattern: RegExp | undefined): string | undefined {
  if (pattern === undefined || /[is]/.test(pattern.flags)) return undefined;
  try {
    return new RegExp(pattern.source, "v").source;
  } catch {
    return undefined;
  }
}

function textual(
  where: string,
  options: TextOptions,
  trim: boolean,
  checkFormat?: FormatCheck,
): Omit<FieldType<string, string>, "draw"> {
  const { minLength, maxLength, pattern } = options;
  checkCounts(where, minLength, maxLength);
  if (pattern !== undefined && !(pattern instanceof RegExp)) throw new TypeError(`${where}: Give pattern as a RegExp.`);
  const whole = pattern && new RegExp(`^(?:${pattern.source})$`, pattern.flags.replace(/[gmy]/g, ""));
  function errorOf(text: string, messages: Wording): string | undefined {
    // The length comes first, so that it bounds the work of the pattern.
    const { length } = [...text];
    if (maxLength !== undefined && length > maxLength) return messages.maxLength(maxLength);
    if (minLength !== undefined && length < minLength) return messages.minLength(minLength);
    return checkFormat?.(text, messages) ?? (whole?.test(text) === false ? messages.pattern : undefined);
  }
  function parse(text: string, messages: Wording): ReturnType<FieldType<string, string>["read"]> {
    const error = errorOf(text, messages);
    return error === undefined ? text : invalid(error);
  }
  return {
    ...textInput(where, { takes: "string", trim, parse }),
    constraints: { minlength: minLength, maxlength: maxLength, pattern: patternAttribute(pattern) },
  };
}

function line(type: string, label: string, options: TextOptions, checkFormat: FormatCheck): Form<string> {
  const kind = textual(checkField(label, options, LINE_KEYS), options, true, checkFormat);
  return makeField(label, options, { ...kind, draw: (control) => input(control, { type }) });
}

/** One line of text, without its outer spaces. */
export function text(label: string, options: TextOptions = {}): Form<string> {
  return line("text", label, options, (text, messages) => (text.includes("\n") ? messages.oneLine : undefined));
}

/** What a browser lets through (HTML §4.10.5.1.5), less a domain with no dot, which is nearly always a slip. */
function isEmail(text: string): boolean {
  const domain = text.length <= 254 ? /^[\w.!#$%&'*+/=?^`{|}~-]+@(.+\..+)$/.exec(text)?.[1] : undefined;
  return domain?.split(".").every((label) => /^(?!-)[a-z\d-]{1,63}(?<!-)$/i.test(label)) ?? false;
}

/** An email address, in the letter case that it was typed in. */
export function email(label: string, options: TextOptions = {}): Form<string> {
  return line("email", label, options, (text, messages) => (isEmail(text) ? undefined : messages.email));
}

/** An http or https URL, as it was typed. Any other scheme is refused, since a `javascript:` link would run. */
export function url(label: string, options: TextOptions = {}): Form<string> {
  return line("url", label, options, (text, messages) =>
    /^https?:\/\/[^\s\p{Cc}]+$/iu.test(text) && URL.canParse(text) ? undefined : messages.url,
  );
}

/** A password. It is never trimmed, and never put in a page. */
export function password(label: string, options: Omit<TextOptions, "initial"> = {}): Form<string> {
  return makeField(label, options, {
    ...textual(checkField(label, options, LINE_KEYS), options, false),
    notKept: (_, messages) => messages.passwordAgain,
    draw: (control) => input(control, { type: "password" }),
  });
}

/** Lines of text. Each line break is `\n`, whatever the browser sent. */
export function textarea(label: string, options: TextareaOptions = {}): Form<string> {
  const where = checkField(label, options, ["minLength", "maxLength", "rows", "trim"]);
  const { rows = 5, trim = true } = options;
  return makeField(label, options, {
    ...textual(where, options, trim),
    // A parser drops a line break that follows the start tag, so it is given one to drop.
    draw: (control) =>
      labelled(control, html`<textarea${attributes({ rows, ...control.own })}>\n${control.values[0]}</textarea>`),
  });
}

/** Text that the page carries unseen, and that a client can still change. The label names it in an error. */
export function hidden(label: string, options: FieldOptions<string> = {}): Form<string> {
  const { describe: _, ...kind } = textual(checkField(label, options, []), options, false);
  return makeField(label, options, {
    ...kind,
    required: false,
    draw({ scope: { name }, decorations, values: [value = ""] }) {
      const control = hiddenInput(name, value, options.attributes);
      const errors =
        decorations.isInvalid &&
        html`<div class="pm-field pm-invalid" id="${name}" tabindex="-1">${label}${decorations.errors}</div>`;
      return { whole: html`${control}${errors}\n`, label: NOTHING, control };
    },
  });
}
