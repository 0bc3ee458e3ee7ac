import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type Conversion, type Side, toJsonSchema } from "../../base/json-schema.ts";
import { arktypeLibrary } from "./arktype.ts";
import { effectLibrary } from "./effect.ts";
import { astOf, jsonSchemaOf } from "./effect-tree.ts";
import type { Library } from "./library.ts";
import { valibotLibrary } from "./valibot.ts";
import { zodLibrary } from "./zod.ts";
import { isZod } from "./zod-tree.ts";

export function libraryOf(schema: StandardSchemaV1): Library {
  const { vendor } = schema["~standard"];
  if (vendor === "valibot") return valibotLibrary(schema);
  if (vendor === "arktype") return arktypeLibrary(schema);
  if (isZod(schema)) return zodLibrary(schema);
  const ast = astOf(schema);
  return ast === undefined ? {} : effectLibrary(schema, ast);
}

/** What a schema takes or gives, as marked JSON Schema. */
export function describe(schema: StandardSchemaV1, side: Side): Conversion {
  const ast = astOf(schema);
  return ast === undefined ? toJsonSchema(schema, side, true) : { json: jsonSchemaOf(ast, side) };
}

/** Whether a schema with no JSON Schema is an array, by the name that zod and valibot both give it. */
export function isArraySchema(schema: StandardSchemaV1): boolean {
  return (schema as { type?: unknown }).type === "array";
}
