type JsonSchema = Record<string, unknown>;

export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

function resolve(reference: string, root: JsonSchema): unknown {
  if (!reference.startsWith("#")) return {};
  let node: unknown = root;
  for (const step of reference.split("/").slice(1)) {
    const key = step.replaceAll("~1", "/").replaceAll("~0", "~");
    node = (node as JsonSchema | undefined)?.[key] ?? (node as JsonSchema | undefined)?.[decodeURIComponent(key)];
  }
  return node ?? {};
}

function typeOf(value: unknown): string {
  return value === null ? "null" : Array.isArray(value) ? "array" : typeof value;
}

function valuesOf(node: JsonSchema): unknown[] | undefined {
  return "const" in node ? [node.const] : (node.enum as unknown[] | undefined);
}

/** Flattens references, unions and lists of types into schemas that have one `type`, or none for anything at all. */
function alternatives(node: unknown, root: JsonSchema, seen: Set<unknown>): JsonSchema[] {
  if (node === true) return [{}];
  if (typeof node !== "object" || node === null || seen.has(node)) return [];
  seen.add(node);
  const schema = node as JsonSchema;
  const branches = [schema.anyOf, schema.oneOf, schema.allOf].flatMap((list) => (Array.isArray(list) ? list : []));
  if (typeof schema.$ref === "string") branches.push(resolve(schema.$ref, root));
  const types = schema.type ?? valuesOf(schema)?.map(typeOf) ?? (schema.properties ? "object" : []);
  const own = [types].flat().map((type) => ({ ...schema, type: type === "integer" ? "number" : type }));
  if (own.length === 0 && branches.length === 0) return [{}];
  return [...own, ...branches.flatMap((branch) => alternatives(branch, root, seen))];
}

interface Document {
  root: JsonSchema;
  /** How many more shapes to remember. A recursive schema has as many places as clients care to name. */
  room: number;
}

/** What a JSON Schema takes at one place in a value: just enough to tell what text there should become. */
export class Shape {
  /** The shape of a value that no schema speaks of. */
  static get ANY(): Shape {
    return ANYTHING;
  }

  static of(root: JsonSchema): Shape {
    return new Shape([root], { root, room: 2000 });
  }

  /** Whether any value at all is taken. */
  readonly open: boolean;
  readonly #document: Document;
  readonly #options: JsonSchema[];
  readonly #children = new Map<string, Shape>();
  #keys: ReadonlySet<string> | undefined;

  private constructor(nodes: unknown[], document: Document) {
    const seen = new Set();
    this.#document = document;
    this.#options = nodes.flatMap((node) => alternatives(node, document.root, seen));
    this.open = this.#options.length === 0 || this.#options.some((option) => option.type === undefined);
  }

  #ofType(type: string): JsonSchema[] {
    return this.#options.filter((option) => option.type === type);
  }

  takes(type: "string" | "number" | "boolean" | "null" | "array" | "object"): boolean {
    return this.#options.some((option) => option.type === type);
  }

  takesText(text: string): boolean {
    return this.open || this.#ofType("string").some((option) => valuesOf(option)?.includes(text) ?? true);
  }

  get takesFile(): boolean {
    return this.#ofType("string").some((option) => option.format === "binary" || option.contentEncoding === "binary");
  }

  /** Whether a lone value here can only be a list of one. */
  get onlyLists(): boolean {
    return !this.open && this.#options.every((option) => option.type === "array" || option.type === "null");
  }

  /** The keys that objects here declare. */
  get keys(): ReadonlySet<string> {
    this.#keys ??= new Set(this.#ofType("object").flatMap((option) => Object.keys(option.properties ?? {})));
    return this.#keys;
  }

  /** Whether objects here have keys beyond those declared, as a record does. */
  get takesOtherKeys(): boolean {
    const extensible = (option: JsonSchema): unknown =>
      option.properties === undefined || option.additionalProperties || option.patternProperties;
    return this.open || this.#ofType("object").some(extensible);
  }

  requires(key: string): boolean {
    const objects = this.#ofType("object");
    return objects.length > 0 && objects.every((option) => (option.required as string[] | undefined)?.includes(key));
  }

  /** Leaves out the members of a union that an object's constant fields rule out. */
  narrow(value: Record<string, unknown>): Shape {
    const objects = this.#ofType("object");
    if (objects.length < 2) return this;
    const fitting = objects.filter((option) =>
      Object.entries((option.properties ?? {}) as Record<string, JsonSchema>).every(([key, property]) => {
        const constants = isRecord(property) && Object.hasOwn(value, key) ? valuesOf(property) : undefined;
        // A client can send an object that has a toString of its own.
        const given = isRecord(value[key]) || Array.isArray(value[key]) ? undefined : String(value[key]);
        return constants?.some((constant) => String(constant) === given) ?? true;
      }),
    );
    if (fitting.length === 0 || fitting.length === objects.length) return this;
    const members = fitting.map((option) => objects.indexOf(option));
    return this.#child(`|${members}`, () => fitting.map(({ anyOf, oneOf, allOf, $ref, ...own }) => own));
  }

  property(key: string): Shape {
    if (this.open) return Shape.ANY;
    const declared = this.keys.has(key);
    // Clients choose the other keys, so those share one entry.
    return this.#child(declared ? `.${key}` : "*", () =>
      this.#ofType("object").flatMap(({ properties = {}, additionalProperties, patternProperties }) =>
        declared && Object.hasOwn(properties as JsonSchema, key)
          ? [(properties as JsonSchema)[key]]
          : [additionalProperties, ...Object.values(patternProperties ?? {})],
      ),
    );
  }

  item(index: number): Shape {
    if (this.open) return Shape.ANY;
    const lists = this.#ofType("array");
    const fixed = (list: JsonSchema): unknown => (list.prefixItems as unknown[] | undefined)?.[index];
    return this.#child(lists.some(fixed) ? `[${index}]` : "[]", () =>
      lists.map((list) => fixed(list) ?? list.items ?? true),
    );
  }

  #child(key: string, nodes: () => unknown[]): Shape {
    let child = this.#children.get(key);
    if (child === undefined) {
      child = new Shape(nodes(), this.#document);
      if (this.#document.room-- > 0) this.#children.set(key, child);
    }
    return child;
  }
}

// Not a static field: TypeScript 7 would compile that to read the class's name before it is set.
const ANYTHING = Shape.of({});
