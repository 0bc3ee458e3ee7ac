// A value must meet all of an `allOf`. Read as so many choices, each would seem to leave out the others' keys.
import { type JsonSchema, targetOf } from "../../base/json-schema.ts";

export function isCombined({ $ref, anyOf, oneOf, allOf }: JsonSchema): boolean {
  return ($ref ?? anyOf ?? oneOf ?? allOf) !== undefined;
}

type Rule = JsonSchema | boolean | undefined;

function typesOf({ type }: JsonSchema): string[] | undefined {
  return type === undefined ? undefined : [type].flat();
}

/** Writes the intersections of one JSON Schema as unions. It makes each once, so that a recursive schema has few. */
export class Intersections {
  readonly #root: JsonSchema;
  readonly #unions = new Map<JsonSchema, JsonSchema>();
  readonly #pairs = new Map<JsonSchema, Map<JsonSchema, JsonSchema>>();

  constructor(root: JsonSchema) {
    this.#root = root;
  }

  /** A schema, and all that it offers as choices through references and combinations. */
  facetsOf(schema: JsonSchema): JsonSchema[] {
    const facets = new Set([this.#asUnion(schema)]);
    for (const { $ref, anyOf = [], oneOf = [] } of facets) {
      for (const facet of [targetOf($ref, this.#root), ...anyOf, ...oneOf]) if (facet) facets.add(this.#asUnion(facet));
    }
    return [...facets];
  }

  #asUnion(schema: JsonSchema): JsonSchema {
    if (schema.allOf === undefined) return schema;
    const known = this.#unions.get(schema);
    if (known !== undefined) return known;
    const union: JsonSchema = { anyOf: [] };
    // It may be one of its own parts.
    this.#unions.set(schema, union);
    const { allOf, ...own } = schema;
    let choices: JsonSchema[] = [{}];
    for (const part of [own, ...allOf]) {
      const facets = this.facetsOf(part);
      for (const [key, mark] of facets.flatMap(Object.entries)) if (key.startsWith("x-")) union[key] = mark;
      const plain = facets.filter((facet) => !isCombined(facet));
      choices = choices.flatMap((choice) => plain.flatMap((facet) => this.#merge(choice, facet)));
    }
    return Object.assign(union, { anyOf: choices });
  }

  /** None where no value is of both their types. */
  #merge(a: JsonSchema, b: JsonSchema): JsonSchema[] {
    const merged: JsonSchema = { ...a, ...b };
    const [ofA, ofB] = [typesOf(a), typesOf(b)];
    if (ofA !== undefined && ofB !== undefined) {
      const isIn = (types: string[], type: string): boolean => types.includes(type.replace("integer", "number"));
      const types = new Set(
        [...ofA, ...ofB].filter((type) => [ofA, ofB].every((of) => of.includes(type) || isIn(of, type))),
      );
      if (types.size === 0) return [];
      merged.type = types.size === 1 ? [...types][0] : [...types];
    }
    if (a.required && b.required) merged.required = [...new Set([...a.required, ...b.required])];
    if (a.items && b.items) merged.items = this.#both(a.items, b.items);
    // As in the libraries, a key that either side declares is declared.
    if (a.additionalProperties)
      merged.additionalProperties = this.#both(a.additionalProperties, b.additionalProperties);
    if (a.patternProperties) merged.patternProperties = { ...a.patternProperties, ...b.patternProperties };
    if (a.properties && b.properties) {
      merged.properties = { ...a.properties, ...b.properties };
      for (const [key, rule] of Object.entries(a.properties)) {
        if (Object.hasOwn(b.properties, key))
          merged.properties[key] = this.#both(rule, b.properties[key]) as JsonSchema;
      }
    }
    return [merged];
  }

  #both(a: JsonSchema | true, b: Rule): Rule {
    if (typeof b !== "object" || a === b) return a;
    if (a === true) return b;
    const pairs = this.#pairs.get(a) ?? new Map<JsonSchema, JsonSchema>();
    const pair = pairs.get(b) ?? { allOf: [a, b] };
    this.#pairs.set(a, pairs.set(b, pair));
    return pair;
  }
}
