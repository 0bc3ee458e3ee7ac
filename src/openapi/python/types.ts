// JSON Schema as Python's types.
import { facetsOf, type JsonSchema, targetOf } from "../../base/json-schema.ts";
import { type Member, membersOf } from "../json-schema.ts";
import type { OpenApiDocument } from "../model.ts";
import { Names, pascalCase } from "../names.ts";
import { RUNTIME_NAMES } from "./runtime.ts";
import { bracketed, docstring, indent, KEYWORDS, literal, string, wrap } from "./syntax.ts";

const SCALARS = new Map([
  ["string", "str"],
  ["integer", "int"],
  ["number", "float"],
  ["boolean", "bool"],
  ["null", "None"],
]);

/** The alternatives of a type, as an annotation. */
export function union(types: readonly string[]): string {
  const distinct = [...new Set(types)].sort((a, b) => Number(a === "None") - Number(b === "None"));
  return distinct.join(" | ") || "Any";
}

/** A class body would mangle a name that starts with two underscores. */
function isAttribute({ name }: Member): boolean {
  return /^(?!__)[A-Za-z_]\w*$/.test(name) && !KEYWORDS.includes(name);
}

interface Field extends Member {
  type: string;
}

function classOf(name: string, bases: string[], doc: string[], fields: Field[]): string[] {
  const body = [...doc, ...(doc.length > 0 && fields.length > 0 ? [""] : [])];
  body.push(...fields.map((field) => `${field.name}: ${field.type}`));
  return [`class ${name}(${bases.join(", ")}):`, ...indent(body.length > 0 ? body : ["pass"])];
}

/** For keys that cannot be written in a class. The types are in quotes, since they may be defined further down. */
function callOf(name: string, fields: Field[], options: string[]): string[] {
  const entries = fields.map((field) => `${string(field.name)}: ${string(field.type)}`);
  return bracketed(`${name} = TypedDict(`, [string(name), bracketed("{", entries, "}"), ...options], ")");
}

/** Python 3.10 has no NotRequired, so a dict with both kinds of keys inherits the required ones. */
function typedDictOf(name: string, description: string | undefined, fields: Field[]): string[][] {
  const doc = description?.trim() ? docstring(wrap(description)) : [];
  const required = fields.filter((field) => field.required);
  const optional = fields.filter((field) => !field.required);
  const [base, rest] = [`_${name}Required`, `_${name}Optional`];
  if (!fields.every(isAttribute)) {
    if (optional.length === 0) return [callOf(name, required, [])];
    if (required.length === 0) return [callOf(name, optional, ["total=False"])];
    return [callOf(base, required, []), callOf(rest, optional, ["total=False"]), classOf(name, [base, rest], doc, [])];
  }
  if (optional.length === 0) return [classOf(name, ["TypedDict"], doc, required)];
  if (required.length === 0) return [classOf(name, ["TypedDict", "total=False"], doc, optional)];
  return [classOf(base, ["TypedDict"], [], required), classOf(name, [base, "total=False"], doc, optional)];
}

/** Turns a document's schemas into annotations, and gathers the TypedDicts that those name. */
export class Types {
  /** Each is a list of lines. */
  readonly definitions: string[][] = [];
  readonly #document: OpenApiDocument;
  readonly #names: Names;
  readonly #known = new Map<string, string>();
  /** The references that are being followed. Only a TypedDict can contain itself. */
  #following: string[] = [];

  constructor(document: OpenApiDocument, reserved: readonly string[]) {
    this.#names = new Names([...KEYWORDS, ...RUNTIME_NAMES, ...reserved]);
    this.#document = document;
  }

  /** The alternatives of a schema's type. `hint` names a TypedDict that has no name of its own. */
  of(schema: JsonSchema | boolean | undefined, hint: string): string[] {
    if (typeof schema !== "object") return ["Any"];
    const { $ref, allOf, anyOf = schema.oneOf, type } = schema;
    if ($ref !== undefined) return this.#follow($ref);
    if (schema.format === "binary") return ["File"];
    const values = "const" in schema ? [schema.const] : schema.enum;
    if (values?.length && values.every((value) => Number.isSafeInteger(value) || isWord(value))) {
      return [`Literal[${values.map(literal).join(", ")}]`];
    }
    if (allOf !== undefined) return this.#intersection(schema, hint);
    if (type === undefined)
      return anyOf?.flatMap((branch) => this.of(branch, hint + discriminatorOf(branch))) ?? ["Any"];
    return [type].flat().map((one) => {
      if (one === "array") return `list[${union(this.#items(schema, `${hint}Item`))}]`;
      return one === "object" ? this.#object(schema, hint) : (SCALARS.get(one) ?? "Any");
    });
  }

  #follow(ref: string): string[] {
    if (this.#following.includes(ref)) return ["Any"];
    this.#following.push(ref);
    const types = this.of(targetOf(ref, this.#document), pascalCase(ref.split("/").at(-1) as string));
    this.#following.pop();
    return types;
  }

  #intersection(schema: JsonSchema, hint: string): string[] {
    const facets = facetsOf(schema, this.#document);
    if (facets.some(({ type }) => type === "object")) return [this.#object(schema, hint)];
    return this.of(schema.allOf?.[0], hint);
  }

  #items({ items, prefixItems = [] }: JsonSchema, hint: string): string[] {
    return [...prefixItems, ...(items === false ? [] : [items])].flatMap((item) => this.of(item, hint));
  }

  #object(schema: JsonSchema, hint: string): string {
    const members = membersOf(schema, this.#document);
    if (members.length === 0) return `dict[str, ${union(this.of(schema.additionalProperties, `${hint}Value`))}]`;
    const key = JSON.stringify([hint, schema]);
    const known = this.#known.get(key);
    if (known !== undefined) return known;
    const name = this.#names.claim(/^[A-Z]/.test(hint) ? hint : `Type${hint}`);
    this.#known.set(key, name);
    const outer = this.#following;
    this.#following = [];
    const fields = members.map((member) => {
      return { ...member, type: union(this.of(member.schema, name + pascalCase(member.name))) };
    });
    this.#following = outer;
    this.definitions.push(...typedDictOf(name, schema.description, fields));
    return name;
  }
}

/** Literal takes these and whole numbers, but no fraction. */
function isWord(value: unknown): boolean {
  return value === null || typeof value === "string" || typeof value === "boolean";
}

/** What tells a branch of a union from the rest, such as `Cat` for `{ kind: "cat" }`. */
function discriminatorOf({ properties = {} }: JsonSchema): string {
  const tag = Object.values(properties).find((member) => typeof member.const === "string");
  return pascalCase(String(tag?.const ?? ""));
}
