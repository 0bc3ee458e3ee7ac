import { isRecord } from "../../base/kinds.ts";
import type { Schema } from "./schema.ts";

/** The members of an object schema that has no JSON Schema, from where valibot, zod/mini and Effect keep them. */
function membersOf({ source }: Schema): Record<string, unknown> {
  const { entries, shape, fields } = source as { entries?: unknown; shape?: unknown; fields?: unknown };
  return [entries, shape, fields].find(isRecord) ?? {};
}

/** The keys that a schema declares, as far as can be told. */
export function declaredBy(schema: Schema | undefined, side: "input" | "output" = "input"): string[] {
  if (schema === undefined) return [];
  return schema.hasJsonSchema ? [...schema[side].keys] : Object.keys(membersOf(schema));
}

export function requiredBy(schema: Schema | undefined): string[] {
  if (schema?.hasJsonSchema !== false) return [...(schema?.input.required ?? [])];
  const isOptional = (member: unknown): boolean =>
    /optional|nullish|default|undefinedable/i.test(String((member as { type?: unknown }).type));
  return Object.entries(membersOf(schema)).flatMap(([key, member]) => (isOptional(member) ? [] : key));
}
