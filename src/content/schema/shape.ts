import { CODEC, DATE, isFileSchema, type JsonSchema, LENIENT, PREPROCESSED } from "../../base/json-schema.ts";
import { Intersections, isCombined } from "./intersections.ts";
import { compile, type Option, optionsOf, valuesOf } from "./options.ts";

type Kind = "string" | "number" | "bigint" | "boolean" | "date" | "null" | "array" | "object";

function mayHoldObjects(schema: JsonSchema | null): boolean {
  return schema !== null && (schema.type === "object" || schema.type === "array" || isCombined(schema));
}

/** The shapes of one JSON Schema. Each is made once, so a recursive schema has few, however deep a client goes. */
class Catalogue {
  readonly hasBigints: boolean;
  readonly hasDates: boolean;
  readonly hasTimestamps: boolean;
  readonly hasRecords: boolean;
  hasRivals = false;
  readonly #intersections: Intersections;
  readonly #numbers = new Map<JsonSchema, number>();
  readonly #shapes = new Map<string, Shape>();

  constructor(root: JsonSchema) {
    this.#intersections = new Intersections(root);
    const text = JSON.stringify(root, (key, value) => {
      this.hasRivals ||= key === "anyOf" && Array.isArray(value) && value.filter(mayHoldObjects).length > 1;
      return value;
    });
    this.hasBigints = text.includes('"format":"bigint"');
    this.hasDates = text.includes(`"${DATE}":true`);
    this.hasTimestamps = text.split('"format":"date-time"').length > text.split(`"${DATE}":true`).length;
    this.hasRecords = /"(?:additional|pattern)Properties":[{t]/.test(text);
  }

  /** The shape of a place that any of these schemas may speak of. */
  shapeOf(nodes: readonly (JsonSchema | boolean | undefined)[]): Shape {
    const schemas = nodes.flatMap((node): JsonSchema[] => (node ? [node === true ? NO_RULES : node] : []));
    return this.shapeOfFacets([...new Set(schemas.flatMap((schema) => this.#intersections.facetsOf(schema)))]);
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
  /** The keys that it declares by a pattern. */
  patterns: [keys: RegExp | undefined, schema: JsonSchema][];
  shape?: Shape;
}

function branchOf(schema: JsonSchema): Branch {
  const constants = Object.entries<JsonSchema>(schema.properties ?? {}).flatMap(
    ([key, property]): Branch["constants"] => {
      const values = typeof property === "object" ? valuesOf(property) : undefined;
      return values === undefined ? [] : [[key, new Set(values.map((value) => String(value).trim()))]];
    },
  );
  const patterns = Object.entries(schema.patternProperties ?? {});
  return { schema, constants, patterns: patterns.map(([source, rule]) => [compile(source), rule]) };
}

/** What a member of a union says of a key that it does not name. It says nothing of one that it does not declare. */
function rulesFor({ schema, patterns }: Branch, key: string): (JsonSchema | true)[] {
  const matched = patterns.filter(([keys]) => keys?.test(key)).map(([, rule]) => rule);
  const rest = schema.additionalProperties ?? (!schema.properties && patterns.length === 0);
  return matched.length > 0 || rest === false ? matched : [rest];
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
  readonly isCodec: boolean;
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
  readonly #hasPatterns: boolean;
  #otherProperty: Shape | undefined;
  #listKeys: readonly string[] | undefined;
  #members: readonly Shape[] | undefined;
  readonly #items: Shape[] = [];

  constructor(facets: readonly JsonSchema[], catalogue: Catalogue) {
    const options = facets.flatMap(optionsOf);
    const ofKind = (kind: Kind): Option[] => options.filter((option) => option.kind === kind);
    const objects = ofKind("object").map(({ schema }) => schema);
    const kinds: Kind[] = ["string", "number", "bigint", "boolean", "date", "null", "array", "object"];
    this.options = options;
    this.strings = ofKind("string");
    this.open = options.length === 0 || options.some(({ kind }) => kind === undefined);
    this.isPreprocessed = facets.some((facet) => facet[PREPROCESSED]);
    this.isCodec = facets.some((facet) => facet[CODEC]);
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
    this.#hasPatterns = this.#branches.some(({ patterns }) => patterns.length > 0);
    this.#lists = ofKind("array").map(({ schema }) => schema);
    this.maxItems = Math.max(...this.#lists.map(({ maxItems }) => Number(maxItems ?? Number.POSITIVE_INFINITY)));
    this.#tupleLength = Math.max(0, ...this.#lists.map(({ prefixItems = [] }) => prefixItems.length));
  }

  /** Whether the whole schema asks for a bigint anywhere. */
  get hasBigints(): boolean {
    return this.#catalogue.hasBigints;
  }

  /** Whether the whole schema asks for a Date anywhere. */
  get hasDates(): boolean {
    return this.#catalogue.hasDates;
  }

  /** Whether the whole schema asks for an ISO timestamp anywhere, as text. */
  get hasTimestamps(): boolean {
    return this.#catalogue.hasTimestamps;
  }

  /** Whether the whole schema has any union in which two members may take the same object. */
  get hasRivals(): boolean {
    return this.#catalogue.hasRivals;
  }

  /** Whether the whole schema has any object whose keys the client chooses. */
  get hasRecords(): boolean {
    return this.#catalogue.hasRecords;
  }

  /** The declared keys that take only lists. */
  get listKeys(): readonly string[] {
    this.#listKeys ??= [...this.keys].filter((key) => this.property(key).onlyLists);
    return this.#listKeys;
  }

  /** A shape for each option. */
  get members(): readonly Shape[] {
    this.#members ??= this.options.map(({ kind, schema }) =>
      this.#catalogue.shapeOfFacets([
        Array.isArray(schema.type) && kind !== "bigint" ? { ...schema, type: kind } : schema,
      ]),
    );
    return this.#members;
  }

  /** The union of some of `members`. */
  joining(members: readonly Shape[]): Shape {
    return this.#catalogue.shapeOfFacets(members.flatMap(({ options }) => options.map(({ schema }) => schema)));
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

  /** Whether an object here names this key, or has a pattern or a rest that covers it. */
  declares(key: string): boolean {
    return this.keys.has(key) || (this.takesOtherKeys && this.#branches.some((one) => rulesFor(one, key).length > 0));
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
      if (this.#hasPatterns) return this.#shapeOfProperty(key);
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
      this.#branches.flatMap((branch) => {
        const { properties = {} } = branch.schema;
        return Object.hasOwn(properties, key) ? [properties[key]] : rulesFor(branch, key);
      }),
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
