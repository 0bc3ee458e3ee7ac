import { html } from "../../index.ts";
import type { Form } from "../form.ts";
import { attributes, hiddenInput, NOTHING } from "../markup.ts";
import { checkCounts } from "../option-checks.ts";
import { Invalid, invalid } from "../validation.ts";
import type { Wording } from "../wording.ts";
import { trimInvisible, trimSpaces } from "./characters.ts";
import { isShortYearInput } from "./dates.ts";
import { readEmail, tidyEmail, writeEmail } from "./email-address.ts";
import { checkField, type FieldOptions, type FieldType, input, labelled, makeField } from "./field.ts";
import { checkFill, type Tidy, textInput } from "./text-input.ts";

interface LengthOptions extends FieldOptions<string> {
  /** The fewest characters, counted in Unicode code points. A line break counts as one. */
  minLength?: number;
  /** The most characters, counted in the same way. */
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

/** Returns the value to keep, or an error if the text is not of the field's kind. */
type Reader = (text: string, messages: Wording) => string | Invalid;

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
  tidy: Tidy,
  read: Reader = (text) => text,
): Omit<FieldType<string, string>, "draw"> {
  const { minLength, maxLength, pattern } = options;
  checkCounts(where, minLength, maxLength);
  if (pattern !== undefined && !(pattern instanceof RegExp)) throw new TypeError(`${where}: Give pattern as a RegExp.`);
  const whole = pattern && new RegExp(`^(?:${pattern.source})$`, pattern.flags.replace(/[gmy]/g, ""));
  function parse(typed: string, messages: Wording): string | Invalid {
    const text = read(typed, messages);
    // The length comes first, so that it bounds the work of the pattern.
    const { length } = [...(text instanceof Invalid ? typed : text)];
    if (maxLength !== undefined && length > maxLength) return invalid(messages.maxLength(maxLength));
    if (minLength !== undefined && length < minLength) return invalid(messages.minLength(minLength));
    return typeof text === "string" && whole?.test(text) === false ? invalid(messages.pattern) : text;
  }
  return {
    ...textInput<string>({ tidy, parse, format: (value) => checkFill(where, "string", value) }),
    // With `maxlength`, a browser would cut pasted text short, and say nothing.
    constraints: { minlength: minLength, pattern: patternAttribute(pattern) },
  };
}

function line(label: string, options: TextOptions, type: string, tidy: Tidy, read: Reader): Form<string> {
  const kind = textual(checkField(label, options, LINE_KEYS), options, tidy, read);
  return makeField(label, options, { ...kind, draw: (control) => input(control, { type }) });
}

/**
 * One line of text, trimmed and in Unicode NFC.
 *
 * @example field.text("Name", { maxLength: 80 });
 */
export function text(label: string, options: TextOptions = {}): Form<string> {
  return line(label, options, "text", trimSpaces, (text, messages) => {
    if (isShortYearInput(options.attributes?.type, text)) return invalid(messages.shortYear);
    return text.includes("\n") ? invalid(messages.oneLine) : text;
  });
}

/** With type="email", a browser refuses to send josé@example.com. */
const EMAIL_INPUT = {
  type: "text",
  inputmode: "email",
  autocapitalize: "none",
  autocorrect: "off",
  spellcheck: "false",
};

/**
 * An email address in any script, such as `josé@example.com`. Upper and lower case are kept as typed.
 *
 * @example field.email("Email address");
 */
export function email(label: string, options: TextOptions = {}): Form<string> {
  const where = checkField(label, options, LINE_KEYS);
  return makeField(label, options, {
    ...textual(where, options, tidyEmail, (text, messages) => readEmail(text) ?? invalid(messages.email)),
    write: (address) => [writeEmail(checkFill(where, "string", address))],
    draw: (control) => input(control, EMAIL_INPUT),
  });
}

/**
 * An http or https URL. Any other scheme is an error, because a `javascript:` link would run code.
 *
 * @example field.url("Website").optional();
 */
export function url(label: string, options: TextOptions = {}): Form<string> {
  return line(label, options, "url", trimInvisible, (text, messages) =>
    /^https?:\/\/[^\s\p{Cc}]+$/iu.test(text) && URL.canParse(text) ? text : invalid(messages.url),
  );
}

/**
 * A password, exactly as it was typed. It is never put back in a page.
 *
 * @example field.password("Password");
 */
export function password(label: string, options: Omit<TextOptions, "initial"> = {}): Form<string> {
  return makeField(label, options, {
    ...textual(checkField(label, options, LINE_KEYS), options, "exact"),
    notKept: "password",
    announce: ({ state, name }) => void state.secrets.push(name),
    draw: (control) => input(control, { type: "password" }),
  });
}

/**
 * Lines of text. Each line break is `\n`, whatever the browser sent.
 *
 * @example field.textarea("Message");
 */
export function textarea(label: string, options: TextareaOptions = {}): Form<string> {
  const where = checkField(label, options, ["minLength", "maxLength", "rows", "trim"]);
  const { rows = 5, trim = true } = options;
  return makeField(label, options, {
    ...textual(where, options, trim ? trimSpaces : (text) => text),
    // A parser drops a line break that follows the start tag, so it is given one to drop.
    draw: (control) =>
      labelled(control, html`<textarea${attributes({ rows, ...control.own })}>\n${control.values[0]}</textarea>`),
  });
}

/**
 * A hidden input, which comes back unchanged unless the client alters it. The label is used only in errors.
 *
 * @example field.hidden("Token");
 */
export function hidden(label: string, options: FieldOptions<string> = {}): Form<string> {
  const { describe: _, ...kind } = textual(checkField(label, options, []), options, "exact");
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
