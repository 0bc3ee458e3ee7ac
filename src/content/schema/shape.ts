import { facetsOf, isFileSchema, type JsonSchema, LENIENT, PREPROCESSED } from "../../base/json-schema.ts";

type Kind = "string" | "number" | "bigint" | "boolean" | "null" | "array" | "object";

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

function valuesOf(schema: JsonSchema): unknown[] | undefined {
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

function optionsOf(schema: JsonSchema): Option[] {
  const values = valuesOf(schema);
  const pattern = typeof schema.pattern === "string" ? compile(schema.pattern) : undefined;
  const written = schema.type ?? values?.map(kindOf) ?? (schema.properties ? "object" : []);
  const kinds = schema.format === "bigint" ? ["bigint"] : [...new Set([written].flat())];
  const isCombined = (schema.$ref ?? schema.anyOf ?? schema.oneOf ?? schema.allOf) !== undefined;
  if (kinds.length === 0 && !isCombined) return [{ kind: undefined, schema, values, pattern }];
  return kinds.map((kind) => ({ kind: kind === "integer" ? "number" : kind, schema, values, pattern }));
}

/** The shapes of one JSON Schema. Each is made once, so a recursive schema has few, however deep a client goes. */
class Catalogue {
  readonly hasBigints: boolean;
  readonly hasRecords: boolean;
  readonly #root: JsonSchema;
  readonly #numbers = new Map<JsonSchema, number>();
  readonly #shapes = new Map<string, Shape>();

  constructor(root: JsonSchema) {
    this.#root = root;
    const text = JSON.stringify(root);
    this.hasBigints = text.includes('"format":"bigint"');
    this.hasRecords = /"(?:additional|pattern)Properties":[{t]/.test(text);
  }

  /** The shape of a place that any of these schemas may speak of. */
  shapeOf(nodes: readonly (JsonSchema | boolean | undefined)[]): Shape {
    const schemas = nodes.flatMap((node): JsonSchema[] => (node ? [node === true ? NO_RULES : node] : []));
    return this.shapeOfFacets([...new Set(schemas.flatMap((schema) => facetsOf(schema, this.#root)))]);
  }

  shapeOfFacets(facets: readonly JsonSchema[]): Shape {
    for (const facet of facets) if (!this.#numbers.has(facet)) this.#numbers.set(facet, this.#numbers.size);
    const key = facets.map((facet) => this.#numbers.get(facet)).join();
    const shape = this.#shapes.get(key) ?? new Shape(facets, this);
    // A client can pick many subsets of a union's members.
    if (this.#shapes.size < 10_000) this.#shapes.set(key, shape);
    return shape;
  }
}

const NO_RULES: JsonSchema = {};

/** A member of a union of objects, with the constants that tell it from the others. */
interface Branch {
  schema: JsonSchema;
  constants: [key: string, texts: Set<string>][];
  shape?: Shape;
}

function branchOf(schema: JsonSchema): Branch {
  const constants = Object.entries<JsonSchema>(schema.properties ?? {}).flatMap(
    ([key, property]): Branch["constants"] => {
      const values = typeof property === "object" ? valuesOf(property) : undefined;
      return values === undefined ? [] : [[key, new Set(values.map((value) => String(value).trim()))]];
    },
  );
  return { schema, constants };
}

function hasConstants({ constants }: Branch, record: Record<string, unknown>): boolean {
  for (const [key, texts] of constants) {
    const given = record[key];
    if (given === undefined || !Object.hasOwn(record, key)) continue;
    // A client can send an object that has a toString of its own.
    if ((typeof given === "object" && given !== null) || !texts.has(String(given).trim())) return false;
  }
  return true;
}

/** What a JSON Schema takes at one place in a value. It is asked for each value that a client sends, so it knows much. */
export class Shape {
  /** The shape of a value that no schema speaks of. */
  static get ANY(): Shape {
    return ANYTHING;
  }

  static of(root: JsonSchema): Shape {
    return new Catalogue(root).shapeOf([root]);
  }

  readonly options: readonly Option[];
  readonly strings: readonly Option[];
  /** Whether any value at all is taken. */
  readonly open: boolean;
  readonly isPreprocessed: boolean;
  /** Whether the schema may take a value that does not fit these options. */
  readonly isLenient: boolean;
  /** Whether the schema converts the value first, as `z.coerce` does, and is lenient in no other way. */
  readonly converts: boolean;
  readonly takesFile: boolean;
  /** Whether a lone value here can only be a list of one. */
  readonly onlyLists: boolean;
  /** The keys that objects here declare. */
  readonly keys: ReadonlySet<string>;
  /** Whether objects here have keys beyond those declared, as a record does. */
  readonly takesOtherKeys: boolean;
  readonly refusesOtherKeys: boolean;
  /** The keys that every object here needs. */
  readonly required: ReadonlySet<string>;
  /** The most items that any list here may have. */
  readonly maxItems: number;
  readonly #catalogue: Catalogue;
  readonly #kinds: Readonly<Record<Kind, boolean>>;
  readonly #branches: readonly Branch[];
  readonly #lists: readonly JsonSchema[];
  readonly #tupleLength: number;
  readonly #properties = new Map<string, Shape>();
  #otherProperty: Shape | undefined;
  readonly #items: Shape[] = [];

  constructor(facets: readonly JsonSchema[], catalogue: Catalogue) {
    const options = facets.flatMap(optionsOf);
    const ofKind = (kind: Kind): Option[] => options.filter((option) => option.kind === kind);
    const objects = ofKind("object").map(({ schema }) => schema);
    const kinds: Kind[] = ["string", "number", "bigint", "boolean", "null", "array", "object"];
    this.options = options;
    this.strings = ofKind("string");
    this.open = options.length === 0 || options.some(({ kind }) => kind === undefined);
    this.isPreprocessed = facets.some((facet) => facet[PREPROCESSED]);
    this.isLenient = this.open || this.isPreprocessed || facets.some((facet) => facet[LENIENT]);
    this.converts = !this.open && !this.isPreprocessed && facets.some((facet) => facet[LENIENT] === "coerce");
    this.takesFile = this.strings.some(({ schema }) => isFileSchema(schema));
    this.onlyLists = !this.open && options.every(({ kind }) => kind === "array" || kind === "null");
    this.keys = new Set(objects.flatMap(({ properties = {} }) => Object.keys(properties)));
    this.takesOtherKeys =
      this.open || objects.some((one) => !one.properties || one.additionalProperties || one.patternProperties);
    this.refusesOtherKeys = !this.takesOtherKeys && objects.every((one) => one.additionalProperties === false);
    this.required = new Set(objects[0]?.required?.filter((key) => objects.every((one) => one.required?.includes(key))));
    this.#catalogue = catalogue;
    this.#kinds = Object.fromEntries(kinds.map((kind) => [kind, ofKind(kind).length > 0])) as Record<Kind, boolean>;
    this.#branches = objects.map(branchOf);
    this.#lists = ofKind("array").map(({ schema }) => schema);
    this.maxItems = Math.max(...this.#lists.map(({ maxItems }) => Number(maxItems ?? Number.POSITIVE_INFINITY)));
    this.#tupleLength = Math.max(0, ...this.#lists.map(({ prefixItems = [] }) => prefixItems.length));
  }

  /** Whether the whole schema asks for a bigint anywhere. */
  get hasBigints(): boolean {
    return this.#catalogue.hasBigints;
  }

  /** Whether the whole schema has any object whose keys the client chooses. */
  get hasRecords(): boolean {
    return this.#catalogue.hasRecords;
  }

  get isTuple(): boolean {
    return this.#tupleLength > 0;
  }

  takes(kind: Kind): boolean {
    return this.#kinds[kind];
  }

  /** Whether this text is taken as a string. Only a list of constants can rule it out. */
  takesText(text: string): boolean {
    if (this.open) return true;
    for (const { values } of this.strings) if (values === undefined || values.includes(text)) return true;
    return false;
  }

  /** Whether the schema does nothing at all with this key of an object. */
  ignores(key: string): boolean {
    return this.#kinds.object && !this.takesOtherKeys && !this.refusesOtherKeys && !this.keys.has(key);
  }

  /** Leaves out the members of a union that an object's constant fields rule out. */
  narrow(record: Record<string, unknown>): Shape {
    return this.#branches.length < 2 ? this : this.#only(this.#branches.filter((one) => hasConstants(one, record)));
  }

  /** Leaves out the members of a union of objects that fail a test, unless all do. */
  narrowBy(test: (member: Shape) => boolean): Shape {
    return this.#branches.length < 2 ? this : this.#only(this.#branches.filter((one) => test(this.#only([one]))));
  }

  #only(branches: readonly Branch[]): Shape {
    const [first] = branches;
    if (first === undefined || branches.length === this.#branches.length) return this;
    if (branches.length > 1) return this.#catalogue.shapeOfFacets(branches.map(({ schema }) => schema));
    first.shape ??= this.#catalogue.shapeOfFacets([first.schema]);
    return first.shape;
  }

  property(key: string): Shape {
    if (this.open) return ANYTHING;
    const known = this.#properties.get(key);
    if (known !== undefined) return known;
    if (!this.keys.has(key)) {
      // Clients choose the other keys, so those share one shape.
      this.#otherProperty ??= this.#shapeOfProperty(key);
      return this.#otherProperty;
    }
    const shape = this.#shapeOfProperty(key);
    this.#properties.set(key, shape);
    return shape;
  }

  #shapeOfProperty(key: string): Shape {
    return this.#catalogue.shapeOf(
      this.#branches.flatMap(({ schema: { properties = {}, additionalProperties, patternProperties } }) =>
        Object.hasOwn(properties, key)
          ? [properties[key]]
          : [additionalProperties, ...Object.values<JsonSchema>({ ...(patternProperties as object) })],
      ),
    );
  }

  item(index: number): Shape {
    if (this.open) return ANYTHING;
    const at = Math.min(index, this.#tupleLength);
    this.#items[at] ??= this.#catalogue.shapeOf(
      this.#lists.map((list) => list.prefixItems?.[at] ?? list.items ?? true),
    );
    return this.#items[at];
  }
}

// Not a static field: TypeScript 7 would compile that to read the class's name before it is set.
const ANYTHING = Shape.of({});
