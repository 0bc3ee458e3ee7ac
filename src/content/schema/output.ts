// What is about to be sent must fit its schema, and have no key that the schema does not declare.

import type { StandardSchemaV1 } from "@standard-schema/spec";
import { OutputError } from "../../base/errors.ts";
import { after, type Eventual } from "../../base/eventual.ts";
import { toJsonSchema } from "../../base/json-schema.ts";
import { hasEmptyStruct } from "../libraries/effect.ts";
import { astOf } from "../libraries/effect-tree.ts";
import type { Result, Validate } from "../libraries/library.ts";
import { encodeWithZod } from "../libraries/zod-tree.ts";
import { withPlainCollections } from "./collections.ts";
import { withIsoDates } from "./dates.ts";
import { pointerOf, Refusals } from "./issues.ts";
import type { Shape } from "./shape.ts";
import { strip, Unsure } from "./strip.ts";

/** Libraries that take undeclared keys out by themselves. arktype, for one, keeps every key. */
export const STRIPPING: readonly string[] = ["zod", "valibot", "effect"];

interface Described {
  readonly source: StandardSchemaV1;
  readonly input: Shape;
  readonly output: Shape;
}

export class OutputCheck {
  readonly #name: string;
  readonly #schema: Described;
  readonly #validate: Validate;
  readonly #stripsAfter: boolean;
  /** What a transform gives has no known shape, so the keys must be gone before it runs. */
  readonly #stripsBefore: boolean = false;
  /** Why there is no shape to strip by, though the library should give one. */
  readonly #gap: string | undefined;

  constructor(name: string, schema: Described, validate: Validate) {
    const { source } = schema;
    this.#name = name;
    this.#schema = schema;
    this.#validate = validate;
    if (STRIPPING.includes(source["~standard"].vendor)) {
      const ast = astOf(source);
      this.#stripsAfter = ast !== undefined && hasEmptyStruct(ast);
      return;
    }
    const [input, output] = [toJsonSchema(source, "input", true), toJsonSchema(source, "output", true)];
    this.#stripsAfter = true;
    this.#stripsBefore = JSON.stringify(input.json) !== JSON.stringify(output.json);
    this.#gap = input.hasFailed && output.hasFailed ? output.gap : undefined;
  }

  check(given: unknown): Eventual<unknown> {
    const { input } = this.#schema;
    // A refusal is slow, and in a union there may be none: another member might accept the value, and drop its Date.
    const value = input.hasTimestamps || input.hasRivals ? withIsoDates(given, input) : given;
    const result = this.#validate(this.#stripsBefore ? this.#strip(value, input) : value);
    return after(result, (settled) => this.#toSend(value, settled));
  }

  #toSend(value: unknown, result: Result): Eventual<unknown> {
    if (result.issues) return this.#rescue(value, result.issues);
    return this.#stripsAfter ? this.#strip(result.value, this.#schema.output) : result.value;
  }

  #strip(value: unknown, shape: Shape): unknown {
    try {
      if (this.#gap !== undefined && typeof value === "object" && value !== null) throw new Unsure(`It ${this.#gap}`);
      return strip(value, shape);
    } catch (error) {
      if (!(error instanceof Unsure)) throw error;
      const place = pointerOf({ message: "", path: error.path }) || "its root";
      throw new OutputError(
        `Undeclared keys cannot be removed by the schema of ${this.#name}, at ${place}. ${error.message}`,
      );
    }
  }

  /** A value that does not fit as it stands may be a codec's decoded side, or hold a Set for a list or a Date for text. */
  async #rescue(value: unknown, issues: readonly StandardSchemaV1.Issue[]): Promise<unknown> {
    const { source, input } = this.#schema;
    const encoded = await encodeWithZod(source, value);
    if (encoded !== undefined) return encoded.value;
    const plain = withIsoDates(withPlainCollections(value), input, new Refusals().add(issues));
    if (!Object.is(plain, value)) return this.check(plain);
    // The libraries' messages may quote the value, which does not belong in a log.
    const places = Array.from(issues.slice(0, 10), (issue) => pointerOf(issue) || "its root");
    throw new OutputError(`The response does not fit the schema of ${this.#name}, at ${places.join(", ")}.`);
  }
}
