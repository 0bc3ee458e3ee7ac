// Reads a schema of zod 4 from its own definition. Its JSON Schema would hide a refinement.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import {
  askingLibrary,
  constants,
  type Leaf,
  type Member,
  object,
  type Rule,
  reader,
  tagged,
  unionOfScalars,
  unknown,
} from "./rule.ts";

interface Check {
  check?: string;
  format?: string;
  fn?: unknown;
  minimum?: number;
  maximum?: number;
  length?: number;
}

interface Definition extends Check {
  type: string;
  coerce?: boolean;
  checks?: { _zod: { def: Check } }[];
  shape: Record<string, Zod>;
  catchall?: Zod;
  element: Zod;
  innerType: Zod;
  options: Zod[];
  discriminator?: string;
}

interface Zod extends StandardSchemaV1 {
  _zod: { def: Definition; traits: Set<string>; values: Set<unknown>; version?: { major: number } };
}

const LENGTHS = ["min_length", "max_length", "length_equals"];
const BOUNDS = [
  ...LENGTHS,
  "less_than",
  "greater_than",
  "multiple_of",
  "number_format",
  "bigint_format",
  "string_format",
];

/** A format such as `z.email()` is its own first check. */
function checksOf({ _zod: { def } }: Zod): Check[] {
  const checks = [...(def.check === undefined ? [] : [def]), ...(def.checks ?? []).map((check) => check._zod.def)];
  return checks.filter(({ check }) => check !== "describe" && check !== "meta");
}

/** A type that someone has built on zod's can do anything. */
function isZodsOwn({ _zod }: Zod): boolean {
  return _zod?.version?.major === 4 && [..._zod.traits].every((name) => /^[$_]?Zod/.test(name));
}

function leaf(schema: Zod, kind: Leaf["kind"]): Leaf {
  const checks = checksOf(schema);
  if (schema._zod.def.coerce || checks.some(({ check = "", fn }) => !BOUNDS.includes(check) || fn)) return unknown();
  if (kind === "number" && checks.length === 1 && checks[0]?.format === "safeint") return { kind: "integer" };
  if (checks.some(({ format }) => format === "datetime")) return { kind: "timestamp", test: askingLibrary(schema) };
  return { kind, test: checks.length === 0 ? undefined : askingLibrary(schema) };
}

function array(schema: Zod, item: Rule): Rule {
  const checks = checksOf(schema);
  if (checks.some(({ check = "" }) => !LENGTHS.includes(check))) return unknown();
  const least = Math.max(0, ...checks.map(({ minimum, length }) => minimum ?? length ?? 0));
  const most = Math.min(...checks.map(({ maximum, length }) => maximum ?? length ?? Number.POSITIVE_INFINITY));
  return { kind: "array", item, least, most };
}

function member(key: string, schema: Zod, read: (schema: Zod) => Rule): Member {
  const { def, traits } = isZodsOwn(schema) ? schema._zod : unknown();
  const isWrapper = checksOf(schema).length === 0 && !traits.has("$ZodExactOptional");
  if (!isWrapper || (def.type !== "optional" && def.type !== "nullable"))
    return { key, rule: read(schema), isOptional: false };
  const inner = member(key, def.innerType, read);
  return def.type === "optional"
    ? { ...inner, isOptional: true }
    : { ...inner, rule: { kind: "nullable", inner: inner.rule } };
}

export const readZod: (schema: StandardSchemaV1) => Rule = reader<StandardSchemaV1>((source, read) => {
  const schema = source as Zod;
  const { def, values } = isZodsOwn(schema) ? schema._zod : unknown();
  const { type } = def;
  if (type === "string" || type === "number" || type === "boolean" || type === "bigint" || type === "date")
    return leaf(schema, type);
  if (type === "array") return array(schema, read(def.element));
  if (checksOf(schema).length > 0) return unknown();
  switch (type) {
    case "null":
      return constants([null]);
    case "enum":
    case "literal":
      return constants([...values]);
    case "nullable":
      return { kind: "nullable", inner: read(def.innerType) };
    case "readonly":
      return read(def.innerType);
    case "union":
      if (def.discriminator === undefined) return unionOfScalars(schema, def.options.map(read));
      return tagged(def.discriminator, def.options.map(read));
    case "object": {
      const { shape, catchall } = def;
      if (Object.getOwnPropertySymbols(shape).length > 0 || (catchall && catchall._zod.def.type !== "never"))
        return unknown();
      return object(
        Object.entries(shape).map(([key, each]) => member(key, each, read)),
        catchall !== undefined,
      );
    }
    default:
      return unknown();
  }
});
