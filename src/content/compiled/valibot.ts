// Reads a schema of valibot 1 from its own members.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import {
  askingLibrary,
  constants,
  type Member,
  object,
  type Rule,
  reader,
  tagged,
  unionOfScalars,
  unknown,
} from "./rule.ts";

interface Action {
  kind: string;
  type: string;
  async?: boolean;
  requirement?: unknown;
}

interface Valibot extends StandardSchemaV1, Action {
  reference(argument: unknown, second: unknown): Valibot;
  "~run": unknown;
  pipe?: [Valibot, ...Action[]];
  entries: Record<string, Valibot>;
  item: Valibot;
  wrapped: Valibot;
  default?: unknown;
  options: Valibot[];
  literal?: unknown;
  key: string;
}

const BOUND =
  /^(?:(?:(?:min|max|not|gt|lt)_)?(?:length|values?|bytes)|(?:safe_)?integer|finite|multiple_of|non_empty|email|url|uuid|ulid|nanoid|cuid2|slug|regex|iso_\w+|(?:starts|ends)_with)$/;

/** A schema without its pipes, and those actions of theirs that do anything. */
function unpiped(schema: Valibot): [Valibot, Action[]] {
  if (schema.async || "fallback" in schema || schema.default !== undefined) return unknown();
  if (schema.pipe === undefined) return isAsMade(schema) ? [schema, []] : unknown();
  const [first, ...rest] = schema.pipe;
  const [base, earlier] = unpiped(first);
  const actions = rest.filter(({ kind, type }) => kind !== "metadata" && !/^(?:brand|flavor|readonly)$/.test(type));
  return [base, [...earlier, ...actions]];
}

/** A schema is a plain object, and a copy that runs in another way keeps its type. */
function isAsMade(schema: Valibot): boolean {
  if (
    !/^(?:string|number|boolean|bigint|date|null|literal|picklist|enum|array|(?:strict_)?object|optional|nullable|nullish|union|variant)$/.test(
      schema.type,
    )
  )
    return false;
  return String(schema.reference([], [])["~run"]) === String(schema["~run"]);
}

function array(item: Rule, actions: readonly Action[]): Rule {
  let [least, most] = [0, Number.POSITIVE_INFINITY];
  for (const { type, requirement } of actions) {
    if (!/^(?:(?:min_|max_)?length|non_empty)$/.test(type)) return unknown();
    if (type !== "max_length") least = Math.max(least, Number(requirement ?? 1));
    if (type === "max_length" || type === "length") most = Math.min(most, Number(requirement));
  }
  return { kind: "array", item, least, most };
}

function member(key: string, schema: Valibot, read: (schema: Valibot) => Rule): Member {
  const [{ type, wrapped }, actions] = unpiped(schema);
  if (actions.length > 0 || (type !== "optional" && type !== "nullish"))
    return { key, rule: read(schema), isOptional: false };
  return {
    key,
    rule: type === "optional" ? read(wrapped) : { kind: "nullable", inner: read(wrapped) },
    isOptional: true,
  };
}

export const readValibot: (schema: StandardSchemaV1) => Rule = reader<StandardSchemaV1>((source, read) => {
  const [schema, actions] = unpiped(source as Valibot);
  const { type } = schema;
  if (actions.some((action) => action.kind !== "validation" || action.async || !BOUND.test(action.type)))
    return unknown();
  if (type === "string" || type === "number" || type === "boolean" || type === "bigint" || type === "date")
    return { kind: type, test: actions.length === 0 ? undefined : askingLibrary(source) };
  if (type === "array") return array(read(schema.item), actions);
  if (actions.length > 0) return unknown();
  switch (type) {
    case "null":
      return constants([null]);
    case "literal":
      return constants([schema.literal]);
    case "picklist":
    case "enum":
      // valibot reads the list for each value, and its owner may change it.
      return { ...constants(schema.options), test: (value) => schema.options.includes(value as Valibot) };
    case "nullable":
      return { kind: "nullable", inner: read(schema.wrapped) };
    case "union":
      return unionOfScalars(source, schema.options.map(read));
    case "variant":
      return tagged(schema.key, schema.options.map(read));
    case "object":
    case "strict_object":
      return object(
        Object.entries(schema.entries).map(([key, each]) => member(key, each, read)),
        type !== "object",
      );
    default:
      return unknown();
  }
});
