// What a document needs to know about a JSON Schema.
import { facetsOf, isFileSchema, type JsonSchema, targetOf } from "../base/json-schema.ts";

export function takes(type: string, schema: JsonSchema, root: object): boolean {
  return facetsOf(schema, root).some((facet) => [facet.type].flat().includes(type));
}

export function takesFile(schema: JsonSchema, root: object): boolean {
  return facetsOf(schema, root).some(isFileSchema);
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

/** The named members of an object. A union has those of all its branches, required only if every branch requires them. */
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

/** A copy of a whole schema, for keeping at `place` in another. Its references lead there. */
export function movedTo(place: string, schema: JsonSchema): JsonSchema {
  const copy = mapSubschemas(schema, (inner) => movedTo(place, inner));
  if (schema.$ref?.startsWith("#")) copy.$ref = place + schema.$ref.slice(1);
  for (const key of ["$defs", "definitions"].filter((one) => one in schema)) {
    const definitions = Object.entries(schema[key] as Record<string, JsonSchema>);
    copy[key] = Object.fromEntries(definitions.map(([name, definition]) => [name, movedTo(place, definition)]));
  }
  return copy;
}

/** Whether one required member has other constants in each branch, so that no value can fit two. */
export function isDiscriminated(branches: readonly JsonSchema[], root: object): boolean {
  const members = branches.map((branch) => membersOf(branch, root).filter(({ required }) => required));
  return !!members[0]?.some(({ name }) => {
    const values = members.flatMap((own) => {
      const schema = own.find((member) => member.name === name)?.schema ?? {};
      return schema.enum ?? [schema.const];
    });
    return !values.includes(undefined) && new Set(values).size === values.length;
  });
}
