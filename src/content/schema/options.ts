import { DATE, INSTANCE, type JsonSchema, LENIENT } from "../../base/json-schema.ts";
import { isCombined } from "./intersections.ts";

/** One thing that a place takes: a schema with one kind, or with none for anything at all. */
export interface Option {
  readonly kind: string | undefined;
  readonly schema: JsonSchema;
  /** Its `const` or `enum`. */
  readonly values: readonly unknown[] | undefined;
  readonly pattern: RegExp | undefined;
}

export function kindOf(value: unknown): string {
  return value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
}

export function valuesOf(schema: JsonSchema): unknown[] | undefined {
  return "const" in schema ? [schema.const] : schema.enum;
}

/** JSON Schema does not say which flags a pattern had, so it may be no pattern at all without them. */
export function compile(source: string): RegExp | undefined {
  try {
    return new RegExp(source, /\\[pu]\{/i.test(source) ? "u" : "");
  } catch {
    return undefined;
  }
}

function kindsOf(schema: JsonSchema, values: unknown[] | undefined): string[] {
  if (schema.format === "bigint") return ["bigint"];
  // `z.coerce.date` reads text by itself.
  if (schema[DATE] && schema[LENIENT] !== "coerce") return ["date"];
  if (schema[INSTANCE] && !schema.properties) return [];
  return [...new Set([schema.type ?? values?.map(kindOf) ?? (schema.properties ? "object" : [])].flat())];
}

export function optionsOf(schema: JsonSchema): Option[] {
  const values = valuesOf(schema);
  const pattern = typeof schema.pattern === "string" ? compile(schema.pattern) : undefined;
  const kinds = kindsOf(schema, values);
  if (kinds.length === 0 && !isCombined(schema)) return [{ kind: undefined, schema, values, pattern }];
  return kinds.map((kind) => ({ kind: kind === "integer" ? "number" : kind, schema, values, pattern }));
}
