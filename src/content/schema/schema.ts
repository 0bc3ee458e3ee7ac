import type { StandardSchemaV1 } from "@standard-schema/spec";
import { after, attempt, type Eventual, isThenable } from "../../base/eventual.ts";
import { astOf } from "../libraries/effect-tree.ts";
import { describe, isArraySchema, libraryOf } from "../libraries/index.ts";
import type { Library, Result } from "../libraries/library.ts";
import { Coerced, firstReading } from "./coerce.ts";
import { withDateHint } from "./dates.ts";
import { validateLarge } from "./flood.ts";
import { MOST_LISTED, Refusals } from "./issues.ts";
import { Lines } from "./lines.ts";
import { OutputCheck, STRIPPING } from "./output.ts";
import { Shape } from "./shape.ts";

function isSchema(value: unknown): value is StandardSchemaV1 {
  return typeof (value as StandardSchemaV1 | undefined)?.["~standard"]?.validate === "function";
}

const made = new WeakMap<object, Schema[]>();

/** A user's Standard Schema, with what we learn from its JSON Schema when it is first needed. */
export class Schema {
  /** Whether `checkOutput` can tell which keys are declared. */
  readonly canStrip: boolean;
  readonly hasJsonSchema: boolean;
  readonly #name: string;
  /** As it was written. */
  readonly source: StandardSchemaV1;
  readonly #standard: StandardSchemaV1.Props;
  readonly #library: Library;
  #input: Shape | undefined;
  #output: Shape | undefined;
  #check: OutputCheck | undefined;

  /** Routes and blocks share schemas, and JSON Schema is slow to make. */
  static of(name: string, schema: unknown): Schema {
    const known = made.get(schema as object)?.find((one) => one.#name === name);
    if (known !== undefined) return known;
    const fresh = new Schema(name, schema);
    made.set(schema as object, [...(made.get(schema as object) ?? []), fresh]);
    return fresh;
  }

  constructor(name: string, schema: unknown) {
    if (!isSchema(schema)) throw new TypeError("Give a Standard Schema, such as one from zod, valibot or arktype.");
    this.#name = name;
    this.source = schema;
    this.#standard = schema["~standard"];
    this.#library = libraryOf(schema);
    this.hasJsonSchema = "jsonSchema" in this.#standard || astOf(schema) !== undefined;
    this.canStrip = STRIPPING.includes(this.#standard.vendor) || this.hasJsonSchema;
  }

  get input(): Shape {
    this.#input ??= Shape.of(describe(this.source, "input").json);
    return this.#input;
  }

  get output(): Shape {
    this.#output ??= Shape.of(describe(this.source, "output").json);
    return this.#output;
  }

  /** Whether it takes a list of data as it stands, with no preprocessor that may want something else. */
  get takesList(): boolean {
    const { input } = this;
    if (input.open) return isArraySchema(this.source);
    return input.takes("array") && !input.isPreprocessed && !input.item(0).takesFile;
  }

  #run(value: unknown): Eventual<Result> {
    const result = this.#standard.validate(value);
    return isThenable(result) ? Promise.resolve(result) : result;
  }

  #runOn(value: unknown, isLarge: boolean): Eventual<Result> {
    if (!isLarge) return this.#run(value);
    return validateLarge(value, this.input, this.#library.bounded ?? ((part) => this.#run(part)));
  }

  /** Checks what a client sent. */
  validate(decoded: unknown, isLarge = false): Eventual<Result> {
    const lines = decoded instanceof Lines ? decoded : undefined;
    const outcome = this.#read(lines?.items ?? decoded, isLarge);
    if (lines === undefined && !this.input.hasDates) return outcome;
    return after(outcome, (result) => {
      if (!result.issues) return result;
      const issues = Array.from(result.issues, (issue, index) => {
        if (index >= MOST_LISTED) return issue;
        const hinted = withDateHint(issue, firstReading(decoded), this.input);
        return lines?.locate(hinted) ?? hinted;
      });
      return { issues, isPartial: result.isPartial };
    });
  }

  /** Where the schema refuses the first reading of some text, it is shown the second. */
  #read(value: unknown, isLarge: boolean): Eventual<Result> {
    if (!(value instanceof Coerced)) return this.#runOn(value, isLarge);
    if (!value.hasSecondReading) return this.#runOn(value.first, isLarge);
    const outcome = attempt<Result | { thrown: unknown }>(
      () => this.#runOn(value.first, isLarge),
      (thrown) => ({ thrown }),
    );
    return after(outcome, (first) => {
      if (!("thrown" in first) && !first.issues) return first;
      // A preprocessor that expects a number may throw at text, and that does not say where.
      const second = value.reread("thrown" in first ? Refusals.everywhere() : new Refusals().add(first.issues));
      if (second !== undefined) return this.#runOn(second.value, isLarge);
      if ("thrown" in first) throw first.thrown;
      return first;
    });
  }

  /** Checks a value that is about to be sent, and takes out the keys that the schema does not declare. */
  checkOutput(value: unknown): Eventual<unknown> {
    this.#check ??= new OutputCheck(this.#name, this, this.#library.widest ?? ((part) => this.#run(part)));
    return this.#check.check(value);
  }
}
