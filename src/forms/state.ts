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
export const RESERVED = { add: ":add", remove: ":remove", row: ":row", version: ":version" } as const;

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
  /** The form's own first submit button, which is the one that Enter presses. */
  firstButton: { name: string; value: string } | undefined;
  /** Whether to point out how what was sent differs from what is saved. */
  isStale = false;
  /** The name that gets the focus once a row has been added or removed. */
  focus: string | undefined;
  /** How many more rows past their lists' bounds may be shown, so that a small request cannot make a huge page. */
  spareRows = 1000;
  readonly #fields = new Map<string, FieldState>();

  constructor(messages: Wording, ctx: unknown, sent: Submitted | undefined) {
    this.messages = messages;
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
}
