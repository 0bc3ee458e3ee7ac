import type { Html } from "../index.ts";
import { type Blueprint, type BoundForm, INITIAL } from "./bound-form.ts";
import { type Carried, type ElementOptions, formElement } from "./element.ts";
import type { DecimalMark, Messages } from "./messages.ts";
import { checkName, checkOptions } from "./option-checks.ts";
import { type FormError, FormState } from "./state.ts";
import { type Submission, Submitted } from "./submitted.ts";
import { addErrors, type Invalid } from "./validation.ts";
import { builtInWording, withMessages } from "./wording.ts";

export interface ViewOptions extends ElementOptions {
  /** Added to the start of every name and id, so that two forms can share a page. */
  prefix?: string | undefined;
  /** Replaces or translates the built-in messages. */
  messages?: Partial<Messages> | undefined;
  /** The decimal mark that numbers are shown with, and expected to have. Default: `"."`. */
  decimalMark?: DecimalMark | undefined;
}

export interface RunOptions extends ViewOptions {
  /** What checks get as their second argument. */
  ctx?: unknown;
}

interface Refused {
  readonly ok: false;
  /** In the order of the page. Empty when the form was sent only to add or remove a row. */
  readonly errors: readonly FormError[];
  /** The `<form>` again, with what was typed and the errors. */
  readonly view: Html;
}

interface Accepted<Value> {
  readonly ok: true;
  readonly value: Value;
  /** Turns this into a failure, for example when saving the value shows that a name is taken. */
  reject(errors: Invalid): Refused;
}

/** The result of `form.run`: the value, or the errors and the form to show again. */
export type Outcome<Value> = Accepted<Value> | Refused;

const KEYS = ["action", "method", "submit", "novalidate", "prefix", "messages", "decimalMark"];

/** In place of a `ctx` that was not given, so that a check that reads it says what is missing. */
const NO_CONTEXT = new Proxy(Object.freeze({}), {
  get(_, key): never {
    throw new TypeError(`A check reads ctx.${String(key)}, but the form has no ctx. Give one: run(data, { ctx }).`);
  },
});

/** One use of a form: filled from a value, or from what was sent. */
export class Run {
  readonly state: FormState;
  readonly #options: RunOptions;
  readonly #name: string;
  readonly #bound: BoundForm;

  constructor(blueprint: Blueprint, options: RunOptions, value: unknown, sent?: Submitted, isStale = false) {
    const { prefix, messages, decimalMark, ctx = NO_CONTEXT } = options;
    if (prefix !== undefined) checkName("prefix", prefix);
    const name = prefix ?? (blueprint.isGroup ? "" : "value");
    this.state = new FormState(withMessages(builtInWording(decimalMark), messages), ctx, sent, isStale);
    this.#options = options;
    this.#name = name;
    this.#bound = blueprint.bind({
      state: this.state,
      name,
      sent: name === "" ? sent : sent?.child(name),
      value: value ?? INITIAL,
      within: [],
      isRoot: true,
      isOptional: false,
      mayBeBlank: false,
    });
  }

  /** The value, if there is a valid one. */
  async read(): Promise<{ value: unknown } | undefined> {
    const reading = this.state.changesRows ? undefined : await this.#bound.read();
    return reading?.isValid ? reading : undefined;
  }

  fail(errors: Invalid): void {
    addErrors({ state: this.state, name: this.#name }, errors);
  }

  view(carried: Carried = {}): Html {
    return formElement(this.state, this.#bound.render().whole, this.#options, carried);
  }
}

export function viewForm(blueprint: Blueprint, options: ViewOptions & { value?: unknown }): Html {
  checkOptions("view", options, [...KEYS, "value"]);
  return new Run(blueprint, options, options.value).view();
}

export async function runForm(blueprint: Blueprint, data: Submission, options: RunOptions): Promise<Outcome<unknown>> {
  checkOptions("run", options, [...KEYS, "ctx"]);
  const run = new Run(blueprint, options, undefined, Submitted.of(data));
  const refuse = (): Refused => ({ ok: false, errors: run.state.errors, view: run.view() });
  const read = await run.read();
  if (read === undefined) return refuse();
  function reject(errors: Invalid): Refused {
    run.fail(errors);
    return refuse();
  }
  return { ok: true, value: read.value, reject };
}
