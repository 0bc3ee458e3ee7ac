import type { StandardSchemaV1 } from "@standard-schema/spec";
import { after, attempt, type Eventual, isThenable } from "../../base/eventual.ts";
import { toJsonSchema } from "../../base/json-schema.ts";
import { Coerced } from "./coerce.ts";
import { withPlainCollections } from "./collections.ts";
import { type Result, validateLarge } from "./flood.ts";
import { pointerOf, Refusals } from "./issues.ts";
import { Shape } from "./shape.ts";
import { strip } from "./strip.ts";

function isSchema(value: unknown): value is StandardSchemaV1 {
  return typeof (value as StandardSchemaV1 | undefined)?.["~standard"]?.validate === "function";
}

/** Libraries that take undeclared keys out by themselves. arktype, for one, keeps every key. */
const STRIPPING = ["zod", "valibot", "effect"];

interface ZodCore {
  _zod?: { run(payload: object, context: object): Eventual<{ value: unknown; issues: unknown[] }> };
}

/** What `z.encode` does, without importing zod. It gives `undefined` where that fails. */
async function encodeWithZod(schema: object, value: unknown): Promise<{ value: unknown } | undefined> {
  try {
    const result = await (schema as ZodCore)._zod?.run({ value, issues: [] }, { direction: "backward", async: true });
    return result?.issues.length === 0 ? result : undefined;
  } catch {
    // A transform cannot run backwards.
    return undefined;
  }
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
  readonly #stripsByItself: boolean;
  #input: Shape | undefined;
  #output: Shape | undefined;
  #transforms: boolean | undefined;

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
    this.#stripsByItself = STRIPPING.includes(this.#standard.vendor);
    this.hasJsonSchema = "jsonSchema" in this.#standard;
    this.canStrip = this.#stripsByItself || this.hasJsonSchema;
  }

  get input(): Shape {
    this.#input ??= Shape.of(toJsonSchema(this.source, "input", true).json);
    return this.#input;
  }

  get output(): Shape {
    this.#output ??= Shape.of(toJsonSchema(this.source, "output").json);
    return this.#output;
  }

  #run(value: unknown): Eventual<Result> {
    const result = this.#standard.validate(value);
    return isThenable(result) ? Promise.resolve(result) : result;
  }

  #runOn(value: unknown, isLarge: boolean): Eventual<Result> {
    return isLarge ? validateLarge(value, this.input, (part) => this.#run(part)) : this.#run(value);
  }

  /** Checks what a client sent. Where the schema refuses the first reading of some text, it is shown the second. */
  validate(value: unknown, isLarge = false): Eventual<Result> {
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
    const result = this.#run(this.#stripsByItself ? value : this.#beforeTransforms(value));
    if (result instanceof Promise) return result.then((settled) => this.#toSend(value, settled));
    return this.#toSend(value, result);
  }

  /** What a transform gives has no known shape, so the keys must be gone before it runs. */
  #beforeTransforms(value: unknown): unknown {
    const written = (side: "input" | "output"): string => JSON.stringify(toJsonSchema(this.source, side).json);
    this.#transforms ??= written("input") !== written("output");
    return this.#transforms ? strip(value, this.input) : value;
  }

  #toSend(value: unknown, result: Result): Eventual<unknown> {
    if (result.issues) return this.#rescue(value, result.issues);
    return this.#stripsByItself ? result.value : strip(result.value, this.output);
  }

  /** A value that does not fit as it stands may hold a Set where a list is declared, or be a codec's decoded side. */
  async #rescue(value: unknown, issues: readonly StandardSchemaV1.Issue[]): Promise<unknown> {
    const encoded = await encodeWithZod(this.source, value);
    if (encoded !== undefined) return encoded.value;
    const plain = withPlainCollections(value);
    if (!Object.is(plain, value)) return this.checkOutput(plain);
    // The libraries' messages may quote the value, which does not belong in a log.
    const places = Array.from(issues.slice(0, 10), (issue) => pointerOf(issue) || "its root");
    throw new TypeError(`The response does not fit the schema of ${this.#name}, at ${places.join(", ")}.`);
  }
}
