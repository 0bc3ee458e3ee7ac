import type { StandardSchemaV1 } from "@standard-schema/spec";
import { after, type Eventual } from "../../base/eventual.ts";
import type { Phantom } from "../../base/types.ts";
import { Schema } from "../../content/schema/schema.ts";
import { HttpProblem, type Problem, problemOf } from "../../http/problems.ts";
import { checkStatus } from "./halt.ts";

/** What all problems of one type have in common. */
export interface ProblemDescription {
  /** From 400 to 599. */
  readonly status: number;
  /** A URI that names the type, and ideally leads to its documentation. */
  readonly type: string;
  readonly title: string;
  /** The problem's own members. They are checked and stripped before they are sent. */
  readonly schema?: StandardSchemaV1;
}

/** An error to throw from any callback. */
export interface ProblemError<Data> extends Error {
  readonly status: number;
  readonly data: Data;
}

type Arguments<Data> = undefined extends Data ? [data?: Data, detail?: string] : [data: Data, detail?: string];

/** With no required member, the compiler would take `is` to hold for every problem. */
type Narrower<Data> = Record<never, never> extends Data ? Data & { readonly "~matched": true } : Data;

/** Makes errors of one type, with or without `new`, and works with `instanceof`. */
export interface ProblemType<Data, Type = string> extends ProblemDescription {
  /** Only for the compiler, so that the client can narrow a problem by its `type`. */
  readonly "~problem"?: Phantom<{ type: Type; data: Data }>;
  /** Whether a problem, such as the one that `renderProblem` gets, is of this type. */
  is(problem: unknown): problem is Problem & Narrower<NonNullable<Data>>;
  (...details: Arguments<Data>): ProblemError<Data>;
  new (...details: Arguments<Data>): ProblemError<Data>;
}

export class TypedProblem extends HttpProblem {
  readonly data: unknown;
  readonly #description: ProblemDescription;
  readonly #schema: Schema | undefined;

  constructor(description: ProblemDescription, schema: Schema | undefined, data: unknown, detail: string | undefined) {
    super(description.status, detail);
    this.message = detail ?? description.title;
    this.data = data;
    this.#description = description;
    this.#schema = schema;
  }

  toProblem(): Eventual<Problem> {
    const { status, type, title } = this.#description;
    const data = this.data ?? {};
    const standard = { ...problemOf(status, this.detail), type, title };
    // The standard members come first, and data cannot displace them.
    return after(this.#schema?.checkOutput(data) ?? data, (members) => ({
      ...standard,
      ...(members as object),
      ...standard,
    }));
  }
}

/**
 * Declares a typed error (RFC 9457). List it in a resource's `errors`, so that OpenAPI shows it.
 *
 * @example
 * const OutOfStock = problemType({
 *   status: 409, type: "/problems/out-of-stock", title: "Out of stock", schema: z.object({ left: z.number() }),
 * });
 * throw OutOfStock({ left: 2 }, "Only two are left.");
 */
export function problemType<
  Data extends object | undefined = Record<string, unknown> | undefined,
  Type extends string = string,
>(
  description: Omit<ProblemDescription, "schema"> & {
    readonly type: Type;
    readonly schema?: StandardSchemaV1<Data, unknown>;
  },
): ProblemType<Data, Type> {
  const { status, type, title } = description;
  checkStatus(status, 400);
  if (typeof type !== "string" || typeof title !== "string") throw new TypeError("A problem needs a type and a title.");
  const schema = description.schema && new Schema(`the problem "${title}"`, description.schema);
  class ThisProblem extends TypedProblem {}
  function make(data?: unknown, detail?: string): TypedProblem {
    return new ThisProblem(description, schema, data, detail);
  }
  make.prototype = ThisProblem.prototype;
  const is = (problem: unknown): boolean => (problem as Problem | null | undefined)?.type === type;
  return Object.assign(make, { status, type, title, schema: description.schema, is }) as unknown as ProblemType<
    Data,
    Type
  >;
}
