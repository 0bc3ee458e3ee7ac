import type { ErrorTranslation } from "./messages.ts";
import type { Submitted } from "./submitted.ts";
import { type Wording, withLabel } from "./wording.ts";

/** An error, and the name of the field or group that it belongs to. A whole form's name is its prefix, or `""`. */
export interface FormError {
  readonly name: string;
  readonly message: string;
  /** The data of an error from `defineError`. Other errors have none. */
  readonly cause?: unknown;
}

/** An error of the app's own type, which is not text yet. */
export interface OwnError {
  readonly cause: unknown;
  readonly byDefault: ErrorTranslation;
}

interface FieldState {
  /** Its label or legend, as a message would quote it. Empty if it has none. */
  readonly label: string;
  /** The legends around it, and then its own label. A whole form has none, and the summary does not link to it. */
  readonly labels: readonly string[] | undefined;
  readonly messages: Wording;
  readonly errors: FormError[];
  /** What must be entered again. It is no error yet, but the summary lists it with any that there are. */
  reminder?: string | undefined;
}

/** A label may end with a colon, which does not belong in a sentence. */
function bare(label: string): string {
  return label.replace(/[:：]\s*$/, "").trim();
}

function textOf({ cause, byDefault }: OwnError, { label, messages }: FieldState): string {
  const { toText } = messages.errors.find(({ type }) => type === byDefault.type) ?? byDefault;
  const text: unknown = toText(cause as never, label);
  if (typeof text === "string" && text !== "") return text;
  throw new TypeError("The function given to defineError or translate must return a message for every error.");
}

/** The names of what the form sends for itself. No member can have one, since they start with a colon. */
export const RESERVED = {
  add: ":add",
  remove: ":remove",
  row: ":row",
  version: ":version",
  /** Tells one showing of a page from another. */
  token: ":token",
  /** The names of the password fields, for a page that must keep what was typed without knowing the form. */
  secrets: ":secrets",
  /** Under a field: what it sent earlier, and the form could not keep. */
  lost: ":lost",
  /** Under that field: the box that gives it up. */
  drop: ":drop",
  /** Under a field of buttons: the one that was pressed earlier. */
  pressed: ":pressed",
} as const;

/** Whether Add or Remove was pressed. */
export function asksForRows(sent: Submitted): boolean {
  return (sent.child(RESERVED.add).text ?? sent.child(RESERVED.remove).text) !== undefined;
}

export function nameUnder(name: string, step: string | number): string {
  return name === "" ? `${step}` : `${name}.${step}`;
}

/** What the fields of a form share while it is viewed or run once. */
export class FormState {
  readonly messages: Wording;
  readonly ctx: unknown;
  /** The name of the list whose Add button was pressed. */
  readonly adding: string | undefined;
  /** The name of the row whose Remove button was pressed. */
  readonly removing: string | undefined;
  hasFiles = false;
  hasRows = false;
  /** The one of the form's own buttons that Enter presses: the one that was pressed last, or else the first. */
  defaultButton: { name: string; value: string; wasPressed: boolean } | undefined;
  /** The names of the password fields. */
  readonly secrets: string[] = [];
  /** Whether to point out how what was sent differs from what is saved. */
  readonly isStale: boolean;
  /** The name that gets the focus once a row has been added or removed. */
  focus: string | undefined;
  /** How many more rows past their lists' bounds may be shown, so that a small request cannot make a huge page. */
  spareRows = 1000;
  readonly #fields = new Map<string, FieldState>();

  constructor(messages: Wording, ctx: unknown, sent?: Submitted, isStale = false) {
    this.messages = messages;
    this.isStale = isStale;
    this.ctx = ctx;
    this.adding = sent?.child(RESERVED.add).text;
    this.removing = sent?.child(RESERVED.remove).text;
  }

  /** Whether the form was sent only to get a row more or fewer. */
  get changesRows(): boolean {
    return this.hasRows && (this.adding ?? this.removing) !== undefined;
  }

  /** Fields and groups register in the order of the page, which becomes the order of the summary. */
  register(name: string, label: string, within: readonly string[] | undefined, messages = this.messages): void {
    const labels = within && [...within, label].map(bare).filter(Boolean);
    this.#fields.set(name, { label: bare(label), labels, messages, errors: [] });
  }

  field(name: string): FieldState {
    return this.#fields.get(name) as FieldState;
  }

  /** The error messages of a field or group, with its label in them. */
  messagesAbout(name: string): Wording {
    const { messages, label } = this.field(name);
    return withLabel(messages, label);
  }

  /** Adds an error to the field or group that the path leads to, or else under the last one on the way. */
  addError(name: string, error: string | OwnError, path: readonly string[] = []): void {
    let owner = name;
    for (const step of path) {
      if (!this.#fields.has(nameUnder(owner, step))) break;
      owner = nameUnder(owner, step);
    }
    const field = this.field(owner);
    const added =
      typeof error === "string" ? { message: error } : { message: textOf(error, field), cause: error.cause };
    if (!field.errors.some(({ message }) => message === added.message)) field.errors.push({ name: owner, ...added });
  }

  /** The errors to show beside a field or group. Those of a whole form are only in the summary. */
  errorsOf(name: string): readonly string[] {
    const field = this.#fields.get(name);
    return field?.labels === undefined ? [] : field.errors.map(({ message }) => message);
  }

  get fields(): FieldState[] {
    return [...this.#fields.values()];
  }

  get errors(): FormError[] {
    return this.fields.flatMap(({ errors }) => errors);
  }

  /** The lines of the summary, once the fields have been rendered. */
  get problems(): FormError[] {
    if (this.errors.length === 0) return [];
    return [...this.#fields].flatMap(([name, { errors, reminder }]) =>
      reminder === undefined ? errors : [{ name, message: reminder }],
    );
  }
}
