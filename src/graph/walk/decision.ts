import type { Eventual } from "../../base/eventual.ts";
import type { MethodTraits, Writer } from "../../http/methods.ts";
import type { AnswerOf, Entries } from "../../resource/compile/entries.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import type { Ending, Walk } from "./walk.ts";

/** How a decision is made. */
export interface Test {
  /** The keys of a definition that have a say in it. */
  readonly uses: readonly string[];
  run(walk: Walk): Eventual<unknown>;
  /** The outcome, where the plan settles it. The decision is then folded away, unless it `acts`. `round` counts repeats. */
  known?(plan: Plan, round: number): boolean | undefined;
  /** Whether running it changes the context or the response. */
  acts?(plan: Plan, round: number): boolean;
  /** Whether the outcome was the resource's own answer, where the test adds checks of its own. Default: true. */
  isOwn?(walk: Walk): boolean;
  /** Runs the rest of the walk inside something, such as a transaction. */
  around?(walk: Walk, rest: () => Eventual<Ending>): Eventual<Ending>;
}

/** The next decision's name, or the status that ends the walk. */
export type Destination<Name> = Name | number;

/** An edge may fork by what the method is, which costs nothing: a graph is specialised for one method. */
export type Edge<Name> =
  | Destination<Name>
  | { readonly when: (traits: MethodTraits) => boolean; readonly to: Edge<Name>; readonly else: Edge<Name> }
  | { readonly byPerformer: Readonly<Record<Writer, Destination<Name>>> };

/** As a reason, it stands for the key that does the method's work. */
export const PERFORMER = "performer";

interface Described {
  readonly question: string;
  readonly spec: string;
  /** Its place in Webmachine's diagram. */
  readonly grid?: string;
  readonly test: Test;
  /** What the problem says when the decision ends in an error, unless the test has said more. */
  readonly detail?: string;
  /** The entry or the schema that it asks, where that is not its name. */
  readonly reason?: string;
  /** Whether its `yes` leads back, to go through the same decisions again. Its outcome must be `known` in every round. */
  readonly repeats?: true;
  /** The problem's own type, where clients must tell it from others of its status. */
  readonly problem?: Ending["problem"];
  /** Statuses that the test raises by itself, whenever it runs. */
  readonly raises?: readonly number[];
  /** Whether any resource at all could end here, so that doing so says nothing about this one. */
  readonly common?: (plan: Plan) => boolean;
}

/** A node of the graph: a question with two edges, or a piece of work with one. */
export type Decision<Name = string> = Described &
  (
    | { readonly yes: Edge<Name>; readonly no: Edge<Name>; readonly next?: undefined }
    | { readonly next: Edge<Name>; readonly yes?: undefined; readonly no?: undefined }
  );

export type Phase = Readonly<Record<string, Decision>>;

/** Goes on with a value, at once if it is here. Unlike `after`, it makes no closure unless it must wait. */
export function proceed<T, R>(
  walk: Walk,
  value: Eventual<T>,
  next: (walk: Walk, value: T) => Eventual<R>,
): Eventual<R> {
  return value instanceof Promise ? value.then((settled) => next(walk, settled)) : next(walk, value);
}

interface Reading<Answer> {
  /** Default: truthiness. */
  isYes?(answer: Answer): boolean;
  /** Stores the answer. A new walk already holds the default one. */
  keep?(walk: Walk, answer: Answer): void;
}

/** The test that asks one of the resource's entries. */
export function ask<Name extends keyof Entries>(
  name: Name,
  { isYes = Boolean, keep }: Reading<AnswerOf<Name>> = {},
): Test {
  function read(walk: Walk, answer: AnswerOf<Name>): boolean {
    keep?.(walk, answer);
    return isYes(answer);
  }
  return {
    uses: [name],
    run: (walk) => proceed(walk, walk.entries[name].ask(walk.ctx), read),
    known: ({ entries }) => (entries[name].constant ? isYes(entries[name].value as AnswerOf<Name>) : undefined),
    acts: ({ entries }) => keep !== undefined && entries[name].given,
  };
}

/** A test that looks only at the request, or at what the walk has learnt so far. */
export function check(run: (walk: Walk) => Eventual<boolean>, known?: Test["known"]): Test {
  return { uses: [], run, known };
}
