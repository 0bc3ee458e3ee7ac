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
  patternProperties?: Record<string, JsonSchema>;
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
  /** Whether the library could write nothing at all. */
  hasFailed?: boolean;
}

/** Marks a place where a preprocessor reads the value before the schema that is written there. */
export const PREPROCESSED = "x-preprocessed";

/** Marks a place that takes more than is written there, and says why: "coerce" or "catch". */
export const LENIENT = "x-lenient";

/** Marks a timestamp that stands in for a Date. */
export const DATE = "x-date";

/** Marks a place where a zod codec can turn what it decodes back into what is written there. */
export const CODEC = "x-codec";

/** Marks a place that takes only the instances of some class. */
export const INSTANCE = "x-instance";

/** Marks a place with a rule that JSON Schema cannot say. */
export const UNSEEN = "x-unseen";

const NO_JSON_SCHEMA =
  "has no JSON Schema, so it is shown as any value. Use zod (not zod/mini), arktype, or valibot's toStandardJsonSchema.";

/** How we send and take the values that JSON lacks, by the name that all three libraries give them. */
function standIn(kind: string | undefined, side: Side, isMarked: boolean): JsonSchema | undefined {
  if (kind === "date") return { type: "string", format: "date-time", ...(isMarked && { [DATE]: true }) };
  if (kind === "set" && side === "output") return { type: "array" };
  if (kind !== "bigint") return undefined;
  return { type: side === "input" ? ["integer", "string"] : "string", format: "bigint", pattern: "^-?\\d+$" };
}

interface ZodSchema {
  _zod: { def: { type: string; coerce?: boolean; in?: ZodSchema; reverseTransform?: unknown } };
}

function markZod({ zodSchema, jsonSchema }: { zodSchema: ZodSchema; jsonSchema: JsonSchema }): void {
  const { type, coerce, in: first, reverseTransform } = zodSchema._zod.def;
  if (first?._zod.def.type === "transform") jsonSchema[PREPROCESSED] = true;
  if (coerce || type === "catch") jsonSchema[LENIENT] = coerce ? "coerce" : "catch";
  if (reverseTransform) jsonSchema[CODEC] = true;
}

function markArktype(code: string, base: JsonSchema): JsonSchema {
  if (code === "proto") return { ...base, type: "object", [INSTANCE]: true };
  return code === "morph" || code === "defaultValue" ? base : { ...base, [UNSEEN]: true };
}

interface ValibotSchema {
  type: string;
}

const VALIBOT_WRAPPERS = ["non_optional", "non_nullable", "non_nullish"];

/** What `required` puts round each entry, valibot cannot convert. So while it converts, these pass for a wrapper that it can. */
class Disguises {
  readonly #types = new Map<ValibotSchema, string>();
  #isNew = false;

  see(schema: ValibotSchema, json: JsonSchema): void {
    if (VALIBOT_WRAPPERS.includes(schema.type)) {
      this.#types.set(schema, schema.type);
      this.#isNew = Reflect.set(schema, "type", "undefinedable");
    } else if (this.#types.has(schema)) {
      const type = this.#types.get(schema);
      if (type !== "non_optional") json.anyOf &&= json.anyOf.filter((choice) => choice.type !== "null");
    }
  }

  /** Each conversion finds the wrappers that are one level further in. A lazy schema may make new ones for ever. */
  during<T>(convert: () => T): T {
    try {
      for (let round = 1; ; round++) {
        this.#isNew = false;
        const converted = convert();
        if (!this.#isNew || round === 16) return converted;
      }
    } finally {
      for (const [schema, type] of this.#types) Reflect.set(schema, "type", type);
    }
  }
}

/** Each library has its own way to hand over what it cannot say, and ignores the others'. */
function libraryOptions(side: Side, isMarked: boolean, gaps: string[], disguises: Disguises): Record<string, unknown> {
  function fill(kind: string | undefined, reason: string): JsonSchema | undefined {
    const json = standIn(kind, side, isMarked);
    if (json === undefined) gaps.push(reason);
    return json;
  }
  return {
    // zod
    unrepresentable: ({ zodSchema, message }: { zodSchema: ZodSchema; message: string }) =>
      fill(zodSchema._zod.def.type, message) ?? "any",
    ...(isMarked && { override: markZod }),
    // arktype
    fallback: ({ code, domain, base }: { code: string; domain?: string; base: JsonSchema }) =>
      fill(domain ?? code, `JSON Schema has no ${domain ?? code}`) ?? (isMarked ? markArktype(code, base) : base),
    // valibot
    errorMode: "ignore",
    overrideSchema(context: { valibotSchema: ValibotSchema; jsonSchema: JsonSchema; errors?: string[] }) {
      const { valibotSchema, jsonSchema, errors } = context;
      disguises.see(valibotSchema, jsonSchema);
      return errors && fill(valibotSchema.type, errors.join(" "));
    },
    overrideAction: ({ errors = [] }: { errors?: string[] }) => void gaps.push(...errors),
  };
}

/** With `isMarked`, the result has the marks above, which are not for publishing. */
export function toJsonSchema(schema: StandardSchemaV1, side: Side, isMarked = false): Conversion {
  const { jsonSchema } = schema["~standard"] as Partial<StandardJSONSchemaV1.Props>;
  if (jsonSchema === undefined) return { json: {}, gap: NO_JSON_SCHEMA };
  const brief = (reason: string): string => reason.replace(/\s+/g, " ").slice(0, 200);
  const gaps: string[] = [];
  const disguises = new Disguises();
  const options = libraryOptions(side, isMarked, gaps, disguises);
  try {
    const written = disguises.during(() => {
      gaps.length = 0;
      return jsonSchema[side]({ target: "draft-2020-12", libraryOptions: options });
    });
    const json = JSON.parse(JSON.stringify(written, (_, value) => (typeof value === "bigint" ? `${value}` : value)));
    return { json, gap: gaps[0] && `has a part with no JSON Schema, which is left open: ${brief(gaps[0])}` };
  } catch (error) {
    const gap = `has no JSON Schema, so it is shown as any value: ${brief(messageOf(error))}`;
    return { json: {}, gap, hasFailed: true };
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
