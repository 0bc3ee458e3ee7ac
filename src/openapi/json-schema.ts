// Getting JSON Schema from a Standard Schema, and reading it.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import type { JsonSchema } from "./model.ts";

/** Whether a schema describes what a client sends, or what it gets. */
export type Side = "input" | "output";

export interface Conversion {
  /** With no JSON Schema to be had, `{}`. */
  json: JsonSchema;
  /** What it fails to say, as the end of a sentence about the schema. */
  gap?: string;
}

const NO_JSON_SCHEMA =
  "has no JSON Schema, so it is shown as any value. Use zod (not zod/mini), arktype, or valibot's toStandardJsonSchema.";

export function convert(schema: StandardSchemaV1, side: Side): Conversion {
  const { jsonSchema } = schema["~standard"] as Partial<StandardJSONSchemaV1.Props>;
  if (jsonSchema === undefined) return { json: {}, gap: NO_JSON_SCHEMA };
  const attempt = (libraryOptions?: Record<string, unknown>): JsonSchema | Error => {
    try {
      return JSON.parse(JSON.stringify(jsonSchema[side]({ target: "draft-2020-12", libraryOptions })));
    } catch (error) {
      return error instanceof Error ? error : new Error(String(error));
    }
  };
  const exact = attempt();
  if (!(exact instanceof Error)) return { json: exact };

  // Each library has its own way to leave open what it cannot say. zod's also lets us say how a Date is sent.
  const unsaid: { isDate: boolean; message: string }[] = [];
  const lenient = attempt({
    errorMode: "ignore",
    fallback: ({ base }: { base: unknown }) => base,
    unrepresentable({ zodSchema, message }: { zodSchema: { _zod: { def: { type: string } } }; message: string }) {
      const isDate = zodSchema._zod.def.type === "date";
      unsaid.push({ isDate, message });
      return isDate ? { type: "string", format: "date-time" } : "any";
    },
  });
  const reason = (unsaid.find(({ isDate }) => !isDate) ?? exact).message.replace(/\s+/g, " ").slice(0, 200);
  if (lenient instanceof Error) return { json: {}, gap: `has no JSON Schema, so it is shown as any value: ${reason}` };
  if (unsaid.length > 0 && unsaid.every(({ isDate }) => isDate)) return { json: lenient };
  return { json: lenient, gap: `has a part with no JSON Schema, which is left open: ${reason}` };
}

/** What a reference within `root` leads to. */
export function targetOf(ref: string | undefined, root: object): JsonSchema | undefined {
  if (ref !== "#" && !ref?.startsWith("#/")) return undefined;
  return ref
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"))
    .reduce((at, step) => at?.[step] as JsonSchema | undefined, root as JsonSchema | undefined);
}

/** A schema, and all that apply to the same value through references and combinations. */
export function facetsOf(schema: JsonSchema, root: object): JsonSchema[] {
  const facets = new Set([schema]);
  for (const { $ref, allOf = [], anyOf = [], oneOf = [] } of facets) {
    for (const facet of [targetOf($ref, root), ...allOf, ...anyOf, ...oneOf]) if (facet) facets.add(facet);
  }
  return [...facets];
}

export function takes(type: string, schema: JsonSchema, root: object): boolean {
  return facetsOf(schema, root).some((facet) => [facet.type].flat().includes(type));
}

export function takesFile(schema: JsonSchema, root: object): boolean {
  return facetsOf(schema, root).some(({ format }) => format === "binary");
}

function requires(name: string, schema: JsonSchema, root: object, above: JsonSchema[] = []): boolean {
  if (above.includes(schema)) return false;
  const inner = (part: JsonSchema | undefined): boolean => !!part && requires(name, part, root, [...above, schema]);
  const { required, $ref, allOf = [], anyOf, oneOf } = schema;
  return required?.includes(name) || [targetOf($ref, root), ...allOf].some(inner) || !!(anyOf ?? oneOf)?.every(inner);
}

export interface Member {
  name: string;
  schema: JsonSchema;
  required: boolean;
}

/** The named members of an object. Those of a union are pooled, and required only if each branch requires them. */
export function membersOf(schema: JsonSchema, root: object): Member[] {
  const pooled = new Map<string, JsonSchema[]>();
  for (const [name, member] of facetsOf(schema, root).flatMap(({ properties = {} }) => Object.entries(properties))) {
    const known = pooled.get(name) ?? [];
    if (!known.some((other) => JSON.stringify(other) === JSON.stringify(member))) pooled.set(name, [...known, member]);
  }
  return [...pooled].map(([name, anyOf]) => ({
    name,
    schema: anyOf.length === 1 ? (anyOf[0] as JsonSchema) : { anyOf },
    required: requires(name, schema, root),
  }));
}

const HOLDS_ONE = /^(items|contains|not|if|then|else|propertyNames|contentSchema|(additional|unevaluated)\w+)$/;
const HOLDS_LIST = /^(allOf|anyOf|oneOf|prefixItems)$/;
const HOLDS_RECORD = /^(properties|patternProperties|dependentSchemas)$/;

/** A copy with each subschema changed. Data, such as a `default`, is left alone whatever it looks like. */
export function mapSubschemas(schema: JsonSchema, change: (inner: JsonSchema, name: string) => JsonSchema): JsonSchema {
  const visit = (inner: unknown, name: string): unknown =>
    typeof inner === "object" && inner !== null ? change(inner as JsonSchema, name) : inner;
  const changed = (keyword: string, value: unknown): unknown => {
    if (HOLDS_ONE.test(keyword)) return visit(value, "item");
    if (HOLDS_LIST.test(keyword)) return (value as unknown[]).map((inner) => visit(inner, ""));
    if (!HOLDS_RECORD.test(keyword)) return value;
    return Object.fromEntries(Object.entries(value as object).map(([name, inner]) => [name, visit(inner, name)]));
  };
  return Object.fromEntries(Object.entries(schema).map(([keyword, value]) => [keyword, changed(keyword, value)]));
}
