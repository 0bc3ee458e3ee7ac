// Checks a value against `output`, leaves out what that does not declare, and writes JSON, all in one pass. It only
// ever gives the bytes that the plain path would. When in any doubt it gives nothing, and the plain path has the value.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { generate, type Write } from "./generate.ts";
import { written } from "./page.ts";
import { type Rule, unknown } from "./rule.ts";
import { readValibot } from "./valibot.ts";
import { readZod } from "./zod.ts";

/** JSON.stringify is the quicker on Bun, and from V8 13.8, which Node 25 and Deno 2.5 have. */
function isQuicker(): boolean {
  const { v8 = "", bun } = process.versions;
  const [major = Number.NaN, minor = 0] = v8.split(".").map(Number);
  return bun === undefined && v8 !== "" && (major < 13 || (major === 13 && minor < 8));
}

function ruleOf(schema: StandardSchemaV1): Rule {
  const { vendor, validate } = schema["~standard"];
  // A `validate` that someone has put in place of the library's may refuse more.
  if (vendor === "zod" && /_zod\.run|safeParse/.test(String(validate))) return readZod(schema);
  return vendor === "valibot" && String(validate).includes("~run") ? readValibot(schema) : unknown();
}

/** `undefined` for a schema that is not fully known, and where code may not be made, as on Cloudflare Workers. */
export function compile(schema: StandardSchemaV1, isList: boolean): Write | undefined {
  try {
    const rule = ruleOf(schema);
    return generate(isList ? { kind: "array", item: rule, least: 0, most: Number.POSITIVE_INFINITY } : rule);
  } catch {
    return undefined;
  }
}

const writersOfOne = new WeakMap<object, Write | false>();
const writersOfLists = new WeakMap<object, Write | false>();

/** With `isList`, the schema is that of each item. It is compiled when first used, so that starting an app costs no more. */
export function writeCompiled(
  schema: StandardSchemaV1,
  value: unknown,
  isList: boolean,
): string | Uint8Array | undefined {
  const writers = isList ? writersOfLists : writersOfOne;
  let write = writers.get(schema);
  if (write === undefined) {
    write = (isQuicker() && compile(schema, isList)) || false;
    writers.set(schema, write);
  }
  return write === false ? undefined : written(write, value);
}
