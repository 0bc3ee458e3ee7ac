import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Awaitable } from "../base/eventual.ts";
import type { Context, Html } from "../index.ts";
import { type Blueprint, type BoundForm, INITIAL, isNothing, type Scope, valid } from "./bound-form.ts";
import { isHtml } from "./markup.ts";
import { type Outcome, type RunOptions, runForm, type ViewOptions, viewForm } from "./run.ts";
import type { Submission } from "./submitted.ts";
import {
  type Callback,
  checkStep,
  type Invalid,
  invalid,
  mapStep,
  refineStep,
  type Step,
  schemaStep,
} from "./validation.ts";
import type { View } from "./view.ts";

declare const TYPES: unique symbol;

/** A form's types without its methods, which is all that inference needs. */
export interface Typed<Value = unknown, Fill = unknown, Needs = never> {
  readonly [TYPES]: { value: Value; fill: Fill; needs: (ctx: Needs) => void };
}

/** The type of the value that a valid form produces. */
export type ValueOf<Subject extends Typed> = Subject[typeof TYPES]["value"];
export type FillOf<Subject extends Typed> = Subject[typeof TYPES]["fill"];
export type NeedsOf<Subject> = [Subject] extends [Typed<unknown, unknown, infer Needs>] ? Needs : unknown;

/** The names that an error can be sent to. Only the first step is checked. */
export type NameIn<Fill> = Fill extends readonly unknown[]
  ? `${number}` | `${number}.${string}`
  : Fill extends object
    ? `${keyof Fill & (string | number)}${"" | `.${string}`}`
    : never;

type CheckResult<Fill> = boolean | string | Invalid<NameIn<Fill>> | undefined | void;
type Mapped<Result> = Exclude<Awaited<Result>, Invalid>;

/**
 * A field, a group or a whole form: its HTML, its parser and its checks. It is immutable, so each method returns a new
 * form. `Value` is the type that it produces, `Fill` is the type that it can be filled from, and `Needs` is what its
 * checks require of `ctx`.
 */
export interface Form<Value, Fill = Value, Needs = unknown> extends Typed<Value, Fill, Needs> {
  /**
   * Validates the value with a Standard Schema, such as one of zod's, and continues with the schema's output. Each issue
   * is shown on the field that its path names.
   */
  check<Output>(schema: StandardSchemaV1<unknown, Output>): Form<Output, Fill, Needs>;
  /**
   * Adds a check, which may be async. Return `true` or nothing to pass, and a message, `false` or `invalid(…)` to fail.
   * Later checks run even if this one fails.
   *
   * @example group({ password, again }).check(({ password, again }) => password === again || "The passwords differ.")
   */
  check<More = unknown>(
    check: (value: Value, ctx: Context & More) => Awaitable<CheckResult<Fill>>,
  ): Form<Value, Fill, Needs & NoInfer<More>>;
  /**
   * Adds a test. If it fails, no later step runs. If it is a type guard, it narrows the value's type.
   *
   * @example field.email("Email").refine(isWorkEmail, "Use your address at work.")
   */
  refine<Proved extends Value, More = unknown>(
    guard: (value: Value, ctx: Context & More) => value is Proved,
    error: string | Invalid<NameIn<Fill>>,
  ): Form<Proved, Fill, Needs & NoInfer<More>>;
  refine<More = unknown>(
    test: (value: Value, ctx: Context & More) => Awaitable<boolean>,
    error: string | Invalid<NameIn<Fill>>,
  ): Form<Value, Fill, Needs & NoInfer<More>>;
  /**
   * Converts a valid value, or rejects it by returning `invalid(…)`. It may be async.
   *
   * @example field.text("Team").map(async (name) => (await teams.find(name)) ?? invalid("There is no such team."))
   */
  map<Result, More = unknown>(
    change: (value: Value, ctx: Context & More) => Result,
  ): Form<Mapped<Result>, Fill, Needs & NoInfer<More>>;
  /** `back` converts the other way, so that an edit form can be filled from the new type. */
  map<Result, More = unknown>(
    change: (value: Value, ctx: Context & More) => Result,
    back: (value: Mapped<Result>) => Fill,
  ): Form<Mapped<Result>, Mapped<Result>, Needs & NoInfer<More>>;
  /** Allows it to be left blank. The value is then `undefined`, and the steps before this one are skipped. */
  optional(): Form<Value | undefined, Fill, Needs>;
  /** Allows it to be left blank. The value is then `blank`. */
  optional(blank: Value): Form<Value, Fill, Needs>;
  optional(blank: null): Form<Value | null, Fill, Needs>;
  /**
   * Wraps or replaces the markup.
   *
   * @example field.number("Price").layout((view) => html`<div class="half">${view.whole}</div>`)
   */
  layout(arrange: (view: View) => Html): Form<Value, Fill, Needs>;
  /** Renders the `<form>` element, blank or filled from `value`. */
  view(options?: ViewOptions & { value?: Fill | null | undefined }): Html;
  /** Validates submitted data. Resolves to the value, or to the errors and the form to show again. */
  run(
    data: Submission,
    ...options: unknown extends Needs ? [options?: RunOptions] : [options: RunOptions & { ctx: Needs }]
  ): Promise<Outcome<Value>>;
}

const BLUEPRINTS = new WeakMap<object, Blueprint>();

export function blueprintOf(where: string, form: unknown): Blueprint {
  const blueprint = BLUEPRINTS.get(form as object);
  if (blueprint !== undefined) return blueprint;
  throw new TypeError(`${where}: Give a form, such as field.text("Name") or group({ … }).`);
}

function callback(method: string, given: unknown): Callback {
  if (typeof given === "function") return given as Callback;
  throw new TypeError(`${method}: Give a function${method === "check" ? ", or a Standard Schema" : ""}.`);
}

export function makeForm<Value, Fill>(blueprint: Blueprint): Form<Value, Fill> {
  /** Another form: this one, bound in a changed scope, with some of its members replaced. */
  function derive(
    change: (bound: BoundForm, scope: Scope) => Partial<BoundForm>,
    move = (scope: Scope): Scope => scope,
  ): unknown {
    return makeForm({
      isGroup: blueprint.isGroup,
      bind(scope) {
        const bound = blueprint.bind(move(scope));
        return { ...bound, ...change(bound, scope) };
      },
    });
  }

  function followedBy(step: Step, move?: (scope: Scope) => Scope): unknown {
    return derive((bound, scope) => ({ read: () => bound.read().then((read) => read && step(read, scope)) }), move);
  }

  const form: Record<keyof Form<Value, Fill> & string, (...given: never[]) => unknown> = {
    // An arktype schema is also a function.
    check: (check: StandardSchemaV1 | undefined) =>
      followedBy(check?.["~standard"] ? schemaStep(check) : checkStep(callback("check", check))),
    refine(test: unknown, error: string | Invalid | undefined) {
      if (!error) throw new TypeError("refine: Give the message to show as the second argument.");
      return followedBy(refineStep(callback("refine", test), typeof error === "string" ? invalid(error) : error));
    },
    map: (change: unknown, back?: (value: unknown) => unknown) =>
      followedBy(mapStep(callback("map", change)), (scope) =>
        back && scope.value !== INITIAL && !isNothing(scope.value) ? { ...scope, value: back(scope.value) } : scope,
      ),
    optional: (blank: unknown) =>
      derive(
        // A list is copied, so that one request cannot change what the next one gets.
        (bound) => (bound.isBlank ? { read: async () => valid(Array.isArray(blank) ? [...blank] : blank) } : {}),
        (scope) => ({ ...scope, isOptional: true, mayBeBlank: true }),
      ),
    layout(given: unknown) {
      const arrange = callback("layout", given);
      return derive((bound) => ({
        render() {
          const view = bound.render();
          const whole = arrange(view, undefined);
          if (isHtml(whole)) return { ...view, whole };
          throw new TypeError("layout: Return an html`…` template, so that users' text is escaped.");
        },
      }));
    },
    view: (options: ViewOptions = {}) => viewForm(blueprint, options),
    run: (data: Submission, options: RunOptions = {}) => runForm(blueprint, data, options),
  };
  BLUEPRINTS.set(form, blueprint);
  return Object.freeze(form) as unknown as Form<Value, Fill>;
}
