// The schema of a JSON merge patch (RFC 7396), made from the schema of what is patched.
import { facetsOf, type JsonSchema, targetOf } from "../base/json-schema.ts";
import { givenName } from "./components.ts";
import { movedTo, takes } from "./json-schema.ts";

/** Where the original schema is kept. A number is not taken for a component's name. */
const ORIGINAL = "#/$defs/0";

class Patcher {
  readonly root: { $defs: Record<string, JsonSchema> };
  /** The reference to the patch of each schema that a reference leads to. */
  readonly #references = new Map<JsonSchema, string>();

  constructor(original: JsonSchema) {
    this.root = { $defs: { 0: movedTo(ORIGINAL, original) } };
  }

  /** Only an object is merged. Any other value, a list too, is replaced whole. */
  patchOf(schema: JsonSchema, name = givenName(schema, undefined)): JsonSchema {
    // A member that is left out keeps its value, so a default would mislead.
    const { default: _, ...whole } = schema;
    if (!takes("object", schema, this.root)) return whole;
    const { $ref, id, title, $defs, definitions, required = [], properties, allOf, anyOf, oneOf, ...rest } = whole;
    const { type, description, deprecated, items, prefixItems, additionalProperties: others } = rest;
    const members = Object.entries(properties ?? {}).map(([key, member]) => [
      key,
      required.includes(key) ? this.patchOf(member) : this.#removable(member),
    ]);
    const patch = {
      $ref: $ref && this.#reference($ref),
      title: name && `${name}Patch`,
      ...{ type, description, deprecated, items, prefixItems },
      properties: properties && Object.fromEntries(members),
      // A member that the schema does not declare is dropped, and so is never refused.
      additionalProperties: typeof others === "object" ? this.#removable(others) : undefined,
      allOf: allOf?.map((part) => this.patchOf(part)),
      // With nothing required, a patch may fit more than one branch.
      anyOf: (anyOf ?? oneOf)?.map((branch) => this.patchOf(branch)),
    };
    return Object.fromEntries(Object.entries(patch).filter(([, value]) => value !== undefined));
  }

  #removable(member: JsonSchema): JsonSchema {
    const patch = this.patchOf(member);
    const { description, ...rest } = patch;
    const takesNull = (facet: JsonSchema): boolean =>
      [facet.type].flat().includes("null") || !!facet.enum?.includes(null);
    if (Object.keys(rest).length === 0 || facetsOf(member, this.root).some(takesNull)) return patch;
    return { ...(description !== undefined && { description }), anyOf: [rest, { type: "null" }] };
  }

  #reference(ref: string): string | undefined {
    const target = targetOf(ref, this.root);
    if (target === undefined) return undefined;
    const known = this.#references.get(target);
    if (known !== undefined) return known;
    const key = this.#references.size + 1;
    this.#references.set(target, `#/$defs/${key}`);
    this.root.$defs[key] = this.patchOf(target, givenName(target, ref));
    return `#/$defs/${key}`;
  }
}

/** No member is required, and one that may be missing from the result may be `null`, which removes it. */
export function mergePatchOf(schema: JsonSchema): JsonSchema {
  const patcher = new Patcher(schema);
  const { root } = patcher;
  return { ...patcher.patchOf(root.$defs[0] as JsonSchema), $defs: root.$defs };
}
