// The syntax tree of an Effect schema, and what it takes. Effect's own JSON Schema is of another schema, the one for its
// JSON codec: there, an optional member takes null, a Date is a string, and a struct has any keys.
import { DATE, INSTANCE, type JsonSchema, type Side } from "../../base/json-schema.ts";

export interface Exit {
  readonly _tag?: string;
  readonly value?: unknown;
}

export type Parser<Options> = (input: unknown, options: Options) => Exit;

interface Annotations {
  representation?: { id?: string };
  toJsonSchema?(context: { type: unknown; schemas: [] }): JsonSchema | [JsonSchema, boolean];
  "~constructor"?: unknown;
}

interface Check {
  annotations?: Annotations;
  checks?: Check[];
}

export interface Ast {
  readonly _tag: string;
  readonly annotations?: Annotations;
  readonly checks?: readonly Check[];
  readonly context?: { isOptional?: boolean };
  /** The schemas that it is decoded from. The last one reads the input. */
  readonly encoding?: readonly { to: Ast }[];
  readonly propertySignatures?: readonly { name: PropertyKey; type: Ast }[];
  readonly indexSignatures?: readonly { type: Ast }[];
  readonly elements?: readonly Ast[];
  readonly rest?: readonly Ast[];
  readonly types?: readonly Ast[];
  readonly typeParameters?: readonly Ast[];
  readonly literal?: unknown;
  readonly enums?: readonly [string, unknown][];
  thunk?(): Ast;
  getParser<Options>(compile: (ast: Ast) => Parser<Options>, forMaking?: unknown): Parser<Options>;
}

/** `undefined` for any other library, and for an Effect before version 4. */
export function astOf(schema: object): Ast | undefined {
  const { ast } = schema as { ast?: Ast };
  return typeof ast?.getParser === "function" ? ast : undefined;
}

export function childrenOf(ast: Ast): Ast[] {
  const { propertySignatures = [], indexSignatures = [], elements = [], rest = [], types = [], encoding = [] } = ast;
  const members = [...propertySignatures, ...indexSignatures].map(({ type }) => type);
  const inner = [...(ast.typeParameters ?? []), ...(ast.thunk ? [ast.thunk()] : [])];
  return [...members, ...elements, ...rest, ...types, ...encoding.map(({ to }) => to), ...inner];
}

/** It takes anything but null, and gives it back with all its keys. */
export function isEmptyStruct({ propertySignatures, indexSignatures }: Ast): boolean {
  return propertySignatures?.length === 0 && indexSignatures?.length === 0;
}

/** The struct of a `Schema.Class`. */
export function fieldsOf({ annotations, typeParameters }: Ast): Ast | undefined {
  return annotations?.["~constructor"] === undefined ? undefined : typeParameters?.[0];
}

const BIGINT: JsonSchema = { type: "string", format: "bigint" };

const PLAIN: Readonly<Record<string, JsonSchema>> = {
  String: { type: "string" },
  TemplateLiteral: { type: "string" },
  Number: { type: "number" },
  Boolean: { type: "boolean" },
  BigInt: BIGINT,
  Null: { type: "null" },
  "effect/schema/Date": { type: "string", format: "date-time", [DATE]: true },
  "effect/schema/File": { type: "string", format: "binary" },
};

function keywordsOf({ annotations, checks = [] }: Check, type: unknown): JsonSchema[] {
  try {
    const own = annotations?.toJsonSchema?.({ type, schemas: [] });
    return [Array.isArray(own) ? own[0] : (own ?? {}), ...checks.flatMap((check) => keywordsOf(check, type))];
  } catch {
    // It is a check that holds schemas of its own.
    return [];
  }
}

/** A schema that makes its parts when they are asked for may have no end. */
const MOST_DEFINITIONS = 1000;

class Writer {
  readonly definitions: Record<string, JsonSchema> = {};
  readonly #names = new Map<Ast, number>();
  readonly #side: Side;

  constructor(side: Side) {
    this.#side = side;
  }

  #sideOf(ast: Ast): Ast {
    const from = this.#side === "input" ? ast.encoding?.at(-1)?.to : undefined;
    return from === undefined ? ast : this.#sideOf(from);
  }

  write(given: Ast): JsonSchema {
    const ast = this.#sideOf(given);
    const json = this.#unchecked(ast);
    if (json.type === undefined || json.format !== undefined) return json;
    return Object.assign({}, json, ...(ast.checks ?? []).flatMap((check) => keywordsOf(check, json.type)));
  }

  #unchecked(ast: Ast): JsonSchema {
    const { _tag, literal, types, elements, rest = [] } = ast;
    const fields = fieldsOf(ast);
    if (fields !== undefined) return this.write(fields);
    if (ast.thunk) return this.#reference(ast.thunk());
    if (ast.propertySignatures) return this.#object(ast);
    if (ast.enums) return { enum: ast.enums.map(([, value]) => value) };
    if (_tag === "Literal") return typeof literal === "bigint" ? BIGINT : { const: literal };
    if (types) {
      const present = types.filter((type) => !["Undefined", "Void", "Never"].includes(this.#sideOf(type)._tag));
      const anyOf = present.map((type) => this.write(type));
      if (anyOf.length > 1 && anyOf.every((one) => "const" in one)) return { enum: anyOf.map((one) => one.const) };
      return anyOf.length === 1 ? (anyOf[0] as JsonSchema) : { anyOf };
    }
    if (elements) {
      const items = rest.length > 0 && { anyOf: rest.map((item) => this.write(item)) };
      return { type: "array", prefixItems: elements.map((item) => this.write(item)), items };
    }
    if (_tag !== "Declaration") return PLAIN[_tag] ?? {};
    return PLAIN[ast.annotations?.representation?.id ?? ""] ?? { [INSTANCE]: true };
  }

  #object(ast: Ast): JsonSchema {
    if (this.#side === "input" && isEmptyStruct(ast)) return {};
    const members = (ast.propertySignatures ?? []).filter(({ name }) => typeof name !== "symbol");
    const others = (ast.indexSignatures ?? []).map(({ type }) => this.write(type));
    return {
      type: "object",
      properties: Object.fromEntries(members.map(({ name, type }) => [name, this.write(type)])),
      required: members.filter(({ type }) => !this.#sideOf(type).context?.isOptional).map(({ name }) => String(name)),
      ...(others.length > 0 && { additionalProperties: { anyOf: others } }),
    };
  }

  #reference(ast: Ast): JsonSchema {
    if (!this.#names.has(ast)) {
      const name = this.#names.size;
      if (name === MOST_DEFINITIONS) return {};
      this.#names.set(ast, name);
      this.definitions[name] = this.write(ast);
    }
    return { $ref: `#/$defs/${this.#names.get(ast)}` };
  }
}

/** Marked JSON Schema, which is not for publishing. */
export function jsonSchemaOf(ast: Ast, side: Side): JsonSchema {
  const writer = new Writer(side);
  return { ...writer.write(ast), $defs: writer.definitions };
}
