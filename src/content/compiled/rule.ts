// What a schema means, where that is fully known. A rule may refuse more than its schema does, since a value that it
// refuses goes to the library. It must never take more.
import type { StandardSchemaV1 } from "@standard-schema/spec";

export type Test = (value: unknown) => boolean;

export interface Leaf {
  /** A `scalar` is any string, number, boolean or null. A `timestamp` is a string, for which a Date may stand. */
  readonly kind: "string" | "timestamp" | "number" | "integer" | "boolean" | "bigint" | "date" | "scalar";
  readonly test?: Test | undefined;
  /** All that it takes, if that is a list of constants. */
  readonly values?: readonly unknown[];
}

export interface Member {
  readonly key: string;
  readonly rule: Rule;
  readonly isOptional: boolean;
}

export interface ObjectRule {
  readonly kind: "object";
  readonly members: readonly Member[];
  readonly isStrict: boolean;
}

export interface ArrayRule {
  readonly kind: "array";
  readonly item: Rule;
  readonly least: number;
  readonly most: number;
}

/** A union of objects, which one member's constants tell apart. */
export interface TaggedRule {
  readonly kind: "tagged";
  readonly key: string;
  readonly options: readonly { readonly tags: readonly unknown[]; readonly rule: ObjectRule }[];
}

export type Rule = Leaf | ObjectRule | ArrayRule | TaggedRule | { readonly kind: "nullable"; readonly inner: Rule };

/** Ends the reading of a schema, at the first part whose meaning is not fully known. */
export function unknown(): never {
  throw new TypeError("This schema is left to its library.");
}

/** Reads each schema once, however many places share it. One that contains itself is unknown. */
export function reader<Source>(
  read: (source: Source, inner: (source: Source) => Rule) => Rule,
): (root: Source) => Rule {
  return (root) => {
    const known = new Map<Source, Rule | undefined>();
    function inner(source: Source): Rule {
      if (!known.has(source)) known.set(source, undefined).set(source, read(source, inner));
      return known.get(source) ?? unknown();
    }
    return inner(root);
  };
}

/** Asks the library, whose versions differ on what an email is, and on how long an emoji is. */
export function askingLibrary(schema: StandardSchemaV1): Test {
  const standard = schema["~standard"];
  return (value) => {
    const result = standard.validate(value) as StandardSchemaV1.SuccessResult<unknown>;
    return result.issues === undefined && result.value === value;
  };
}

export function constants(values: readonly unknown[]): Leaf {
  const all = new Set(values);
  return { kind: "scalar", test: (value) => all.has(value), values };
}

export function object(members: readonly Member[], isStrict: boolean): ObjectRule {
  // The libraries lose this key, each in its own way.
  return members.some(({ key }) => key === "__proto__") ? unknown() : { kind: "object", members, isStrict };
}

function isScalar(rule: Rule): boolean {
  if (rule.kind === "nullable") return isScalar(rule.inner);
  return ["string", "number", "integer", "boolean", "scalar"].includes(rule.kind);
}

/** Of any other union, which member a value is stripped by is for the plain path to say. */
export function unionOfScalars(schema: StandardSchemaV1, options: readonly Rule[]): Leaf {
  return options.every(isScalar) ? { kind: "scalar", test: askingLibrary(schema) } : unknown();
}

export function tagged(key: string, rules: readonly Rule[]): TaggedRule {
  const options = rules.map((rule) => {
    if (rule.kind !== "object") return unknown();
    const tag = rule.members.find((member) => member.key === key && !member.isOptional)?.rule;
    return { tags: (tag?.kind === "scalar" && tag.values) || unknown(), rule };
  });
  const all = options.flatMap(({ tags }) => tags);
  return new Set(all).size === all.length ? { kind: "tagged", key, options } : unknown();
}
