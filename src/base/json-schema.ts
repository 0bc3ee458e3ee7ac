// Getting JSON Schema from a Standard Schema, and reading it.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { messageOf } from "./errors.ts";

/** JSON Schema 2020-12. */
export interface JsonSchema {
  $ref?: string;
  type?: string | string[];
  title?: string;
  description?: string;
  properties?: Record<string, JsonSchema>;
  required?: string[];
  additionalProperties?: JsonSchema | boolean;
  items?: JsonSchema | boolean;
  prefixItems?: JsonSchema[];
  allOf?: JsonSchema[];
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  enum?: unknown[];
  [keyword: string]: unknown;
}

/** Whether a schema describes what a client sends, or what it gets. */
export type Side = "input" | "output";

export interface Conversion {
  /** With no JSON Schema to be had, `{}`. */
  json: JsonSchema;
  /** What it fails to say, as the end of a sentence about the schema. */
  gap?: string;
}

/** Marks a place where a preprocessor reads the value before the schema that is written there. */
export const PREPROCESSED = "x-preprocessed";

/** Marks a place that takes more than is written there, and says why: "coerce" or "catch". */
export const LENIENT = "x-lenient";

const NO_JSON_SCHEMA =
  "has no JSON Schema, so it is shown as any value. Use zod (not zod/mini), arktype, or valibot's toStandardJsonSchema.";

/** How we send and take the values that JSON lacks, by the name that all three libraries give them. */
function standIn(kind: string | undefined, side: Side): JsonSchema | undefined {
  if (kind === "date") return { type: "string", format: "date-time" };
  if (kind === "set" && side === "output") return { type: "array" };
  if (kind !== "bigint") return undefined;
  return { type: side === "input" ? ["integer", "string"] : "string", format: "bigint", pattern: "^-?\\d+$" };
}

interface ZodSchema {
  _zod: { def: { type: string; coerce?: boolean; in?: ZodSchema } };
}

function markZod({ zodSchema, jsonSchema }: { zodSchema: ZodSchema; jsonSchema: JsonSchema }): void {
  const { type, coerce, in: first } = zodSchema._zod.def;
  if (first?._zod.def.type === "transform") jsonSchema[PREPROCESSED] = true;
  if (coerce || type === "catch") jsonSchema[LENIENT] = coerce ? "coerce" : "catch";
}

/** Each library has its own way to hand over what it cannot say, and ignores the others'. */
function libraryOptions(side: Side, gaps: string[]): Record<string, unknown> {
  function fill(kind: string | undefined, reason: string): JsonSchema | undefined {
    const json = standIn(kind, side);
    if (json === undefined) gaps.push(reason);
    return json;
  }
  return {
    // zod
    unrepresentable: ({ zodSchema, message }: { zodSchema: ZodSchema; message: string }) =>
      fill(zodSchema._zod.def.type, message) ?? "any",
    // arktype
    fallback: ({ code, domain, base }: { code: string; domain?: string; base: JsonSchema }) =>
      fill(domain ?? code, `JSON Schema has no ${domain ?? code}`) ?? base,
    // valibot
    errorMode: "ignore",
    overrideSchema: ({ valibotSchema, errors }: { valibotSchema: { type: string }; errors?: string[] }) =>
      errors && fill(valibotSchema.type, errors.join(" ")),
    overrideAction: ({ errors = [] }: { errors?: string[] }) => void gaps.push(...errors),
  };
}

/** With `isMarked`, the result has `PREPROCESSED` and `LENIENT`, which are not for publishing. */
export function toJsonSchema(schema: StandardSchemaV1, side: Side, isMarked = false): Conversion {
  const { jsonSchema } = schema["~standard"] as Partial<StandardJSONSchemaV1.Props>;
  if (jsonSchema === undefined) return { json: {}, gap: NO_JSON_SCHEMA };
  const brief = (reason: string): string => reason.replace(/\s+/g, " ").slice(0, 200);
  const gaps: string[] = [];
  const options = { ...libraryOptions(side, gaps), ...(isMarked && { override: markZod }) };
  try {
    const written = jsonSchema[side]({ target: "draft-2020-12", libraryOptions: options });
    const json = JSON.parse(JSON.stringify(written, (_, value) => (typeof value === "bigint" ? `${value}` : value)));
    return { json, gap: gaps[0] && `has a part with no JSON Schema, which is left open: ${brief(gaps[0])}` };
  } catch (error) {
    return { json: {}, gap: `has no JSON Schema, so it is shown as any value: ${brief(messageOf(error))}` };
  }
}

/** What a reference within `root` leads to. Libraries differ on whether they percent-encode its steps. */
export function targetOf(ref: string | undefined, root: object): JsonSchema | undefined {
  if (ref !== "#" && !ref?.startsWith("#/")) return undefined;
  let node = root as JsonSchema | undefined;
  for (const step of ref.split("/").slice(1)) {
    const key = step.replaceAll("~1", "/").replaceAll("~0", "~");
    node = (node?.[key] ?? node?.[decodeURIComponent(key)]) as JsonSchema | undefined;
  }
  return node;
}

/** A schema, and all that apply to the same value through references and combinations. */
export function facetsOf(schema: JsonSchema, root: object): JsonSchema[] {
  const facets = new Set([schema]);
  for (const { $ref, allOf = [], anyOf = [], oneOf = [] } of facets) {
    for (const facet of [targetOf($ref, root), ...allOf, ...anyOf, ...oneOf]) if (facet) facets.add(facet);
  }
  return [...facets];
}

/** Whether the schema itself, leaving aside its combinations, asks for a file. */
export function isFileSchema({ format, contentEncoding }: JsonSchema): boolean {
  return format === "binary" || contentEncoding === "binary";
}
