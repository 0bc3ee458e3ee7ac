// Decides which schemas become components, and names them. That depends on every use of a schema, so each use first
// gets a placeholder. `settle` then fills it with a reference or with the schema itself.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type Conversion, type JsonSchema, type Side, targetOf } from "../base/json-schema.ts";
import { conversionOf } from "./conversion.ts";
import { isDiscriminated, mapSubschemas } from "./json-schema.ts";
import { Names, pascalCase } from "./names.ts";

/** A schema that may become a component. */
interface Candidate {
  /** The name that its author gave it. */
  name: string | undefined;
  /** A name made from where it was first found. */
  hint: string;
  side: Side;
  /** Whether a `$ref` leads to it. It may then contain itself, and so cannot be written in place. */
  isReferenced: boolean;
  body: JsonSchema;
}

/** Where a schema, or a part of one, is used. */
export interface Use {
  /** The whole JSON Schema, which references are relative to. */
  root: JsonSchema;
  side: Side;
  /** A name to fall back on. Uses with the same hint, such as the media types of one body, count as one use. */
  hint: string;
}

/** zod and valibot number the definitions that they make for recursion. */
const NAMELESS = /^(#|__schema\d+|\d+)$/;

export function givenName(schema: JsonSchema, ref: string | undefined): string | undefined {
  const key = ref?.split("/").at(-1)?.replace(/~[01]/g, " ");
  const name = [NAMELESS.test(key ?? "#") ? undefined : key, schema.id, schema.title].find(Boolean);
  if (typeof name !== "string") return undefined;
  return /^[A-Za-z\d][\w.-]*$/.test(name) ? name : pascalCase(name) || undefined;
}

export class Components {
  readonly #conversions = { input: new Map<object, Conversion>(), output: new Map<object, Conversion>() };
  readonly #candidates = new Map<JsonSchema, Candidate>();
  readonly #placeholders = new Map<JsonSchema, { target: Candidate; owner: Candidate | string }>();

  convert(schema: StandardSchemaV1, side: Side): Conversion {
    const conversion = this.#conversions[side].get(schema) ?? conversionOf(schema, side);
    this.#conversions[side].set(schema, conversion);
    return conversion;
  }

  /** What to write in the document for a schema. More keywords may be added to the result, but it must not be copied. */
  use(schema: JsonSchema, use: Use): JsonSchema {
    return this.#lift(schema, use, use.hint);
  }

  #lift(schema: JsonSchema, use: Use, owner: Candidate | string): JsonSchema {
    const isCompound = schema === use.root && (schema.anyOf ?? schema.oneOf ?? schema.allOf) !== undefined;
    if (schema.$ref !== undefined || (schema.properties === undefined && !isCompound)) {
      return this.#copy(schema, use, owner);
    }
    const placeholder = {};
    this.#placeholders.set(placeholder, { target: this.#candidate(schema, use, undefined), owner });
    return placeholder;
  }

  #copy(schema: JsonSchema, use: Use, owner: Candidate | string): JsonSchema {
    const { $schema, $id, $defs, definitions, id, ...keywords } = schema;
    // A client should tolerate members that are added later. This also lets one component serve both sides.
    if (use.side === "output" && keywords.additionalProperties === false) delete keywords.additionalProperties;
    // Branches that only their undeclared members kept apart now overlap.
    if (use.side === "output" && keywords.oneOf && !keywords.anyOf && !isDiscriminated(keywords.oneOf, use.root)) {
      keywords.anyOf = keywords.oneOf;
      delete keywords.oneOf;
    }
    // zod puts these bounds on every integer, and viewers would show them as example values.
    if (keywords.minimum === Number.MIN_SAFE_INTEGER) delete keywords.minimum;
    if (keywords.maximum === Number.MAX_SAFE_INTEGER) delete keywords.maximum;
    const copy = mapSubschemas(keywords, (inner, name) =>
      this.#lift(inner, { ...use, hint: use.hint + pascalCase(name) }, owner),
    );
    const target = targetOf(schema.$ref, use.root);
    if (target !== undefined)
      this.#placeholders.set(copy, { target: this.#candidate(target, use, schema.$ref), owner });
    return copy;
  }

  #candidate(schema: JsonSchema, use: Use, ref: string | undefined): Candidate {
    let candidate = this.#candidates.get(schema);
    if (candidate === undefined) {
      const name = givenName(schema, ref);
      candidate = { name, hint: use.hint, side: use.side, isReferenced: false, body: {} };
      this.#candidates.set(schema, candidate);
      candidate.body = this.#copy(schema, { ...use, hint: name ?? use.hint }, candidate);
    }
    candidate.isReferenced ||= ref !== undefined;
    return candidate;
  }

  /** The same text for two candidates that are equal, including every schema that they refer to. */
  #fingerprint(start: Candidate): string {
    const reached = [start];
    const numbered = (_: string, value: JsonSchema): unknown => {
      const target = this.#placeholders.get(value)?.target;
      if (target === undefined) return value;
      if (!reached.includes(target)) reached.push(target);
      return { ...value, $ref: reached.indexOf(target) };
    };
    let text = "";
    for (const { name, body } of reached) text += JSON.stringify([name, body], numbered);
    return text;
  }

  /** Maps each candidate to the first one that is equal to it. */
  #originals(): Map<Candidate, Candidate> {
    const firsts = new Map<string, Candidate>();
    const originals = new Map<Candidate, Candidate>();
    for (const candidate of this.#candidates.values()) {
      const fingerprint = this.#fingerprint(candidate);
      const first = firsts.get(fingerprint) ?? candidate;
      first.isReferenced ||= candidate.isReferenced;
      if (candidate.side === "output") first.side = "output";
      firsts.set(fingerprint, first);
      originals.set(candidate, first);
    }
    return originals;
  }

  /** Fills the placeholders, and returns the components: each schema that has a name, is recursive, or is used twice. */
  settle(): Record<string, JsonSchema> {
    const originals = this.#originals();
    const users = new Map([...originals.values()].map((original) => [original, new Set<unknown>()]));
    for (const [placeholder, link] of this.#placeholders) {
      link.target = originals.get(link.target) as Candidate;
      if (typeof link.owner === "string") users.get(link.target)?.add(link.owner);
      else if (users.has(link.owner)) users.get(link.target)?.add(placeholder);
    }
    const shared = [...users].filter(([{ name, isReferenced }, { size }]) => name || isReferenced || size > 1);
    const names = nameAll(shared.map(([candidate]) => candidate));
    for (const [placeholder, { target }] of this.#placeholders) {
      const name = names.get(target);
      Object.assign(placeholder, name ? { $ref: `#/components/schemas/${name}` } : { ...target.body, ...placeholder });
    }
    return Object.fromEntries([...names].map(([{ body }, name]) => [name, body]));
  }
}

/** Names from the author have priority. If `Note` has two shapes, the one for requests is named `NoteInput`. */
function nameAll(shared: Candidate[]): Map<Candidate, string> {
  const names = new Names();
  const outputs = new Set(shared.filter(({ side }) => side === "output").map(({ name }) => name));
  const wanted = ({ name, hint, side }: Candidate): string =>
    name === undefined ? hint : side === "input" && outputs.has(name) ? `${name}Input` : name;
  const ordered = shared.toSorted((a, b) => Number(!a.name) - Number(!b.name));
  return new Map(ordered.map((candidate) => [candidate, names.claim(wanted(candidate))]));
}
