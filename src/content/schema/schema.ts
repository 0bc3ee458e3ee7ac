import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { after, type Eventual, isThenable } from "../../base/eventual.ts";
import type { Fault } from "../../http/problems.ts";
import { isRecord, Shape } from "./shape.ts";

/** Asks zod, valibot and arktype alike to leave open what JSON Schema cannot say, such as a Date, rather than throw. */
const LENIENT: StandardJSONSchemaV1.Options = {
  target: "draft-2020-12",
  libraryOptions: { unrepresentable: "any", errorMode: "ignore", fallback: ({ base }: { base: unknown }) => base },
};

function isSchema(value: unknown): value is StandardSchemaV1 {
  return typeof (value as StandardSchemaV1 | undefined)?.["~standard"]?.validate === "function";
}

/** The JSON Schema of what a schema takes or gives, where its library offers one. */
function jsonSchemaOf(schema: StandardSchemaV1, side: "input" | "output"): Record<string, unknown> | undefined {
  try {
    return (schema["~standard"] as Partial<StandardJSONSchemaV1.Props>).jsonSchema?.[side](LENIENT);
  } catch {
    return undefined;
  }
}

/** The keys that lead to an issue's place. */
export function keysOf(issue: StandardSchemaV1.Issue): string[] {
  return Array.from(issue.path ?? [], (step) => String(typeof step === "object" ? step.key : step));
}

function pointerOf(issue: StandardSchemaV1.Issue): string {
  return keysOf(issue)
    .map((key) => `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`)
    .join("");
}

export function faultsOf(issues: readonly StandardSchemaV1.Issue[], place: Fault["in"]): Fault[] {
  return Array.from(issues, (issue) => ({ in: place, pointer: pointerOf(issue), detail: issue.message }));
}

function strip(value: unknown, union: Shape): unknown {
  if (union.open || typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item, index) => strip(item, union.item(index)));
  if (!union.takes("object") || (!isRecord(value) && union.keys.size === 0)) return value;
  const shape = union.narrow(value as Record<string, unknown>);
  const kept = Object.entries(value).filter(([key]) => shape.keys.has(key) || shape.takesOtherKeys);
  return Object.fromEntries(kept.map(([key, member]) => [key, strip(member, shape.property(key))]));
}

/** A user's Standard Schema, with what we learn from its JSON Schema when it is first needed. */
export class Schema {
  readonly #name: string;
  readonly #schema: StandardSchemaV1;
  readonly #standard: StandardSchemaV1.Props;
  #input: Shape | undefined;
  #output: Shape | undefined;

  constructor(name: string, schema: unknown) {
    if (!isSchema(schema)) throw new TypeError("Give a Standard Schema, such as one from zod, valibot or arktype.");
    this.#name = name;
    this.#schema = schema;
    this.#standard = schema["~standard"];
  }

  #shape(side: "input" | "output"): Shape {
    const json = jsonSchemaOf(this.#schema, side);
    return json === undefined ? Shape.ANY : Shape.of(json);
  }

  get input(): Shape {
    this.#input ??= this.#shape("input");
    return this.#input;
  }

  get output(): Shape {
    this.#output ??= this.#shape("output");
    return this.#output;
  }

  validate(value: unknown): Eventual<StandardSchemaV1.Result<unknown>> {
    const result = this.#standard.validate(value);
    return isThenable(result) ? Promise.resolve(result) : result;
  }

  /** Checks a value that is about to be sent, and takes out the keys that the schema does not declare. */
  vet(value: unknown): Eventual<unknown> {
    return after(this.validate(value), (result) => {
      if (result.issues) {
        // The libraries' messages may quote the value, which does not belong in a log.
        const places = Array.from(result.issues.slice(0, 10), (issue) => pointerOf(issue) || "its root");
        throw new TypeError(`The response does not fit the schema of ${this.#name}, at ${places.join(", ")}.`);
      }
      // zod and valibot strip what their schemas say to. arktype keeps every key.
      const { vendor } = this.#standard;
      return vendor === "zod" || vendor === "valibot" ? result.value : strip(result.value, this.output);
    });
  }
}
