// JSON Schema for what is really on the wire, where a library's own account of it differs.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { type Conversion, type JsonSchema, type Side, toJsonSchema } from "../base/json-schema.ts";
import { movedTo } from "./json-schema.ts";

type Hooks = Record<string, unknown>;

/** The same schema, with more of its library's hooks laid over those that `toJsonSchema` gives. */
function withHooks(schema: StandardSchemaV1, side: Side, hooks: (under: Hooks) => Hooks): StandardSchemaV1 {
  const standard = schema["~standard"] as StandardSchemaV1.Props & Partial<StandardJSONSchemaV1.Props>;
  const { jsonSchema } = standard;
  if (jsonSchema === undefined) return schema;
  const write = ({ libraryOptions: under = {}, target }: StandardJSONSchemaV1.Options): unknown =>
    jsonSchema[side]({ target, libraryOptions: { ...under, ...hooks(under) } });
  return { "~standard": { ...standard, jsonSchema: { [side]: write } } } as StandardSchemaV1;
}

/** What valibot's transformations give. It would describe the value that went in. */
const MAKES: Readonly<Record<string, JsonSchema>> = {
  to_number: { type: "number" },
  to_boolean: { type: "boolean" },
  parse_boolean: { type: "boolean" },
  to_string: { type: "string" },
  stringify_json: { type: "string" },
  to_date: { type: "string", format: "date-time" },
  to_bigint: { type: "string", format: "bigint", pattern: "^-?\\d+$" },
  map_items: { type: "array" },
};

/** These keep the value's type, though not the rules that it passed before. */
const KEEPS_TYPE = /^(trim\w*|normalize|to_\w+_case|to_(min|max)_value|(filter|sort)_items)$/;
const KEEPS_VALUE = /^(brand|flavor|readonly|guard)$/;

interface ValibotStep {
  valibotAction: { kind: string; type: string };
  jsonSchema: JsonSchema;
}

function afterValibotAction(
  step: ValibotStep,
  side: Side,
  noteGap: (step: ValibotStep) => void,
): JsonSchema | undefined {
  const { valibotAction: action, jsonSchema } = step;
  const { title, description, deprecated, type, items } = jsonSchema;
  if (action.kind !== "transformation") return void noteGap(step);
  if (side === "input" || KEEPS_VALUE.test(action.type)) return undefined;
  const made = KEEPS_TYPE.test(action.type) ? { type, items } : MAKES[action.type];
  if (made === undefined) noteGap(step);
  return { title, description, deprecated, ...made };
}

interface ZodStep {
  zodSchema: StandardSchemaV1 & { _zod: { def: { in?: StandardSchemaV1; reverseTransform?: unknown } } };
  jsonSchema: JsonSchema;
}

/** `output` decodes a value that fits a zod codec's first side, and encodes any other, so either side may be sent. */
function addEncodedSide({ zodSchema, jsonSchema }: ZodStep, encoded: Record<string, JsonSchema>): void {
  const { in: first, reverseTransform } = zodSchema._zod.def;
  if (first === undefined || reverseTransform === undefined) return;
  // zod numbers its own definitions differently, and a number is not taken for a component's name.
  const key = String(Object.keys(encoded).length);
  const { json } = toJsonSchema(first, "input");
  const { title, description, deprecated, id, ...decoded } = jsonSchema;
  if (decoded.format === "date-time" && json.format === "date-time") return;
  const hasReferences = JSON.stringify(json).includes('"$ref":');
  if (hasReferences) encoded[key] = movedTo(`#/$defs/${key}`, json);
  for (const keyword of Object.keys(decoded)) delete jsonSchema[keyword];
  jsonSchema.anyOf = [hasReferences ? { $ref: `#/$defs/${key}` } : json, decoded];
}

export function conversionOf(schema: StandardSchemaV1, side: Side): Conversion {
  const encoded: Record<string, JsonSchema> = {};
  const hooked = withHooks(schema, side, ({ overrideAction, override }) => ({
    overrideAction: (step: ValibotStep) => afterValibotAction(step, side, overrideAction as () => void),
    override(step: ZodStep) {
      (override as ((step: ZodStep) => void) | undefined)?.(step);
      if (side === "output") addEncodedSide(step, encoded);
    },
  }));
  const { json, gap } = toJsonSchema(hooked, side);
  if (Object.keys(encoded).length > 0) json.$defs = { ...(json.$defs as object), ...encoded };
  return { json, gap };
}
