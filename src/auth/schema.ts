// Just enough of a schema library for the routes, so that they need none of the user's choosing. No message quotes a
// value, which may be a secret.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { suggestKey } from "../base/keys.ts";

type Json = Readonly<Record<string, unknown>>;
type Path = readonly (string | number)[];
/** `rule` ends a sentence that starts with the field's name, for a page to show. */
type AddIssue = (message: string, path: Path, rule?: string) => void;

/** A Standard Schema that offers its JSON Schema. */
export interface Schema<T> {
  readonly "~standard": StandardSchemaV1.Props<unknown, T> & StandardJSONSchemaV1.Props<unknown, T>;
  readonly json: Json;
  readonly isOptional: boolean;
  /** What it gives counts only if it has added no issue. */
  readonly read: (value: unknown, path: Path, addIssue: AddIssue) => T;
}

export type Infer<S> = S extends Schema<infer T> ? T : never;

function define<T>(json: Json, read: Schema<T>["read"], isOptional = false): Schema<T> {
  function validate(input: unknown): StandardSchemaV1.Result<T> {
    const issues: StandardSchemaV1.Issue[] = [];
    const value = read(input, [], (message, path) => issues.push({ message, path }));
    return issues.length === 0 ? { value } : { issues };
  }
  const describe = (): Record<string, unknown> => structuredClone(json);
  const jsonSchema = { input: describe, output: describe };
  return { "~standard": { version: 1, vendor: "pointsman", validate, jsonSchema }, json, isOptional, read };
}

/** `errorOf` gives what is wrong with a value, if anything is. */
function scalar<T>(
  json: Json,
  errorOf: (value: unknown) => string | [message: string, rule: string] | false,
): Schema<T> {
  return define(json, (value, path, addIssue) => {
    const error = errorOf(value);
    if (typeof error === "string") addIssue(error, path);
    else if (error) addIssue(error[0], path, error[1]);
    return value as T;
  });
}

export function text(minLength: number, maxLength: number, more: Json = {}): Schema<string> {
  // The pattern leaves out lone surrogates, which most languages cannot write in one.
  return scalar({ type: "string", minLength, maxLength, pattern: "^[^\\u0000]*$", ...more }, (value) => {
    if (typeof value !== "string") return "Give a string.";
    const length = value.length > 2 * maxLength ? value.length : [...value].length;
    if (length < minLength || length > maxLength) {
      const bound = length < minLength ? `at least ${minLength}` : `at most ${maxLength}`;
      const rule = length === 0 ? "must not be empty" : `must have ${bound} characters`;
      return [`Give from ${minLength} to ${maxLength} characters.`, rule];
    }
    // One database cuts text at U+0000 and another refuses it, and scrypt ignores it at the end of a password.
    return (value.includes("\0") || !value.isWellFormed()) && "Leave out U+0000 and lone surrogates.";
  });
}

export function integer(minimum: number, maximum?: number, more: Json = {}): Schema<number> {
  const range = maximum === undefined ? `${minimum} up` : `${minimum} to ${maximum}`;
  return scalar({ type: "integer", minimum, ...(maximum !== undefined && { maximum }), ...more }, (value) => {
    const fits = Number.isInteger(value) && Number(value) >= minimum && Number(value) <= (maximum ?? Infinity);
    return !fits && `Give a whole number from ${range}.`;
  });
}

export const boolean: Schema<boolean> = scalar(
  { type: "boolean" },
  (value) => typeof value !== "boolean" && "Give true or false.",
);

export function callback<Callback>(): Schema<Callback | undefined> {
  return optional(scalar<Callback>({}, (value) => typeof value !== "function" && "Give a function."));
}

export const anything: Schema<unknown> = scalar({}, () => false);

/** Adds a rule, which is tried only on a value that has passed the others. `json` says the same in JSON Schema. */
export function refine<T>(schema: Schema<T>, holds: (value: T) => boolean, message: string, json: Json): Schema<T> {
  const read: Schema<T>["read"] = (input, path, addIssue) => {
    let isValid = true;
    const value = schema.read(input, path, (...issue) => {
      isValid = false;
      addIssue(...issue);
    });
    if (isValid && !holds(value)) addIssue(message, path);
    return value;
  };
  return define({ ...schema.json, ...json }, read, schema.isOptional);
}

/** The pattern is both the check and its description. It replaces the schema's own, so it must refuse all that does. */
export function matching(schema: Schema<string>, pattern: string, message: string): Schema<string> {
  const expression = new RegExp(pattern, "u");
  return refine(schema, (value) => expression.test(value), message, { pattern });
}

export function oneOf<const Value extends string>(...values: Value[]): Schema<Value> {
  return scalar(
    { type: "string", enum: values },
    (value) => !values.includes(value as Value) && `Give ${values.join(" or ")}.`,
  );
}

export function optional<T>(schema: Schema<T>): Schema<T | undefined>;
export function optional<T>(schema: Schema<T>, fallback: T): Schema<T>;
export function optional<T>(schema: Schema<T>, fallback?: T): Schema<T | undefined> {
  const json = fallback === undefined ? schema.json : { ...schema.json, default: fallback };
  return define(json, (value, ...rest) => (value === undefined ? fallback : schema.read(value, ...rest)), true);
}

export function nullable<T>(schema: Schema<T>): Schema<T | null> {
  const json = { anyOf: [schema.json, { type: "null" }] };
  return define(json, (value, ...rest) => (value === null ? null : schema.read(value, ...rest)));
}

/** A list whose repeats are dropped. */
export function list<T>(item: Schema<T>, maxItems?: number): Schema<readonly T[]> {
  const json = { type: "array", items: item.json, ...(maxItems !== undefined && { maxItems }) };
  return define(json, (value, path, addIssue) => {
    if (Array.isArray(value) && value.length <= (maxItems ?? Infinity)) {
      return [...new Set(Array.from(value, (member, index) => item.read(member, [...path, index], addIssue)))];
    }
    addIssue(Array.isArray(value) ? `Give at most ${maxItems} items.` : "Give a list.", path);
    return [];
  });
}

interface ObjectOptions {
  title?: string;
  /** Refuses other keys, which are otherwise dropped: where every key may be left out, a misspelt one must be told of. */
  strict?: boolean;
  /** Names the key that was probably meant. Not for a request body, which could have thousands to compare. */
  suggest?: boolean;
}

export function object<Members extends Record<string, Schema<unknown>>>(
  members: Members,
  { title, strict = false, suggest = false }: ObjectOptions = {},
): Schema<{ [Key in keyof Members]: Infer<Members[Key]> }> {
  const entries = Object.entries(members);
  const known = Object.keys(members);
  const json = {
    ...(title !== undefined && { title }),
    type: "object",
    properties: Object.fromEntries(entries.map(([key, member]) => [key, member.json])),
    required: entries.filter(([, member]) => !member.isOptional).map(([key]) => key),
    ...(strict && { additionalProperties: false }),
  };
  return define(json, (value, path, addIssue) => {
    if (typeof value !== "object" || value === null || Array.isArray(value)) {
      addIssue("Give an object.", path);
      return value as never;
    }
    for (const key of strict ? Object.keys(value) : []) {
      if (Object.hasOwn(members, key)) continue;
      addIssue(`Unknown key. ${suggest ? suggestKey(key, known) : `Use ${known.join(", ")}.`}`, [...path, key]);
    }
    const given = value as Record<string, unknown>;
    return Object.fromEntries(entries.map(([key, { read }]) => [key, read(given[key], [...path, key], addIssue)]));
  }) as never;
}

/** Checks what code gave us, where there is no client to send a 422 to. */
export function parseOrThrow<T>(schema: Schema<T>, value: unknown, where: string): T {
  return schema.read(value, [], (message, path) => {
    throw new TypeError([where, ...path.filter((step) => typeof step === "string"), message].join(": "));
  });
}
