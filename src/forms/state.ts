import type { Messages } from "./messages.ts";
import type { Submitted } from "./submitted.ts";

/** An error, and the name of the field or group that it belongs to. A whole form's name is its prefix, or `""`. */
export interface FormError {
  readonly name: string;
  readonly message: string;
}

interface FieldState {
  /** How the summary names it. With none, it has no place on the page to link to. */
  readonly caption: string | undefined;
  readonly errors: string[];
}

/** The names of what the form sends for itself. No member can have one, since they start with a colon. */
export const RESERVED = { add: ":add", remove: ":remove", row: ":row", version: ":version" } as const;

export function nameUnder(name: string, step: string | number): string {
  return name === "" ? `${step}` : `${name}.${step}`;
}

/** What the fields of a form share while it is viewed or run once. */
export class FormState {
  readonly messages: Readonly<Messages>;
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

  constructor(messages: Readonly<Messages>, ctx: unknown, sent: Submitted | undefined) {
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
  register(name: string, caption: string | undefined): void {
    this.#fields.set(name, { caption, errors: [] });
  }

  /** Adds an error to the field or group that the path leads to, or else under the last one on the way. */
  addError(name: string, message: string, path: readonly string[] = []): void {
    let owner = name;
    for (const step of path) {
      if (!this.#fields.has(nameUnder(owner, step))) break;
      owner = nameUnder(owner, step);
    }
    const { errors } = this.#fields.get(owner) as FieldState;
    if (!errors.includes(message)) errors.push(message);
  }

  errorsOf(name: string): readonly string[] {
    return this.#fields.get(name)?.errors ?? [];
  }

  captionOf(name: string): string | undefined {
    return this.#fields.get(name)?.caption;
  }

  get errors(): FormError[] {
    return [...this.#fields].flatMap(([name, { errors }]) => errors.map((message) => ({ name, message })));
  }
}
