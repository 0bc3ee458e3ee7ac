// The bodies of requests and of successful responses, by media type.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { JsonSchema } from "../base/json-schema.ts";
import { type Format, formatOf } from "./formats.ts";
import { membersOf, takes, takesFile } from "./json-schema.ts";
import type { Content, Operation } from "./model.ts";
import { type Declared, declared, isRead, type Subject } from "./subject.ts";

const BYTES: JsonSchema = { type: "string", format: "binary" };

/** The root element is `data`. A list inside an object repeats its element, which is what OpenAPI assumes. */
function inXml(data: Declared): JsonSchema {
  const schema = Object.assign(data.use(), { xml: { name: "data" } });
  if (typeof schema.items !== "object") return schema;
  Object.assign(schema.items, { xml: { name: "item" } });
  return Object.assign(schema, { xml: { name: "data", wrapped: true } });
}

/** A form nests with brackets, where OpenAPI would assume JSON. */
function inForm({ root, use }: Declared): Content[string] {
  const nested = membersOf(root, root).filter(({ schema }) => takes("object", schema, root));
  const styles = nested.map(({ name }) => [name, { style: "deepObject", explode: true }]);
  return { schema: use(), encoding: styles.length > 0 ? Object.fromEntries(styles) : undefined };
}

function bodyOf(format: Format, data: Declared | undefined): Content[string] {
  // A schema that asks for a file gets one, even if it holds text or JSON.
  if (data !== undefined && takesFile(data.root, data.root)) return { schema: data.use() };
  if (format === "bytes") return { schema: BYTES };
  if (format === "text") return { schema: data?.root.type === "string" ? data.use() : { type: "string" } };
  if (data === undefined) {
    return { schema: format === "any" ? BYTES : format === "json" || format === "xml" ? {} : { type: "object" } };
  }
  return format === "form" ? inForm(data) : { schema: format === "xml" ? inXml(data) : data.use() };
}

function contentOf(types: readonly string[], data: Declared | undefined): Content {
  return Object.fromEntries(types.map((type) => [type, bodyOf(formatOf(type), data)]));
}

function hiddenContent(subject: Subject, table: string, data: Declared | undefined): Content {
  subject.warn(`${table} is a callback, so its media types are shown as */*. Give a table to have them listed.`);
  return { "*/*": { schema: data?.use() ?? {} } };
}

function takesNothing(schema: StandardSchemaV1): boolean {
  try {
    const result = schema["~standard"].validate(undefined);
    if (!("then" in result)) return result.issues === undefined;
    result.catch(() => {});
  } catch {
    // A schema that throws at `undefined` does not take it.
  }
  return false;
}

export function requestBodyOf(subject: Subject): Operation["requestBody"] {
  const { method, definition } = subject;
  const [key, table, types] =
    method === "PATCH"
      ? (["patchInput", "patchTypesAccepted", subject.patchAccepted] as const)
      : (["input", "contentTypesAccepted", subject.accepted] as const);
  if (isRead(subject) || method === "DELETE" || types?.length === 0) return undefined;
  const schema = definition[key];
  const data = schema && declared(subject, schema, "input", key, "body");
  return {
    // Only a POST gets past 415 with no content.
    required: method !== "POST" || (schema !== undefined && !takesNothing(schema)),
    content: types === undefined ? hiddenContent(subject, table, data) : contentOf(types, data),
  };
}

/** The key of the schema that checks a body: none does for a 202 or a DELETE. */
function outputKey({ method, methods, definition }: Subject, status: number): "output" | "postOutput" | undefined {
  if (method === "POST") return definition.postOutput || (methods?.includes("GET") ?? true) ? "postOutput" : "output";
  return method === "DELETE" || status === 202 ? undefined : "output";
}

export function responseBodyOf(subject: Subject, status: number): Content | undefined {
  const key = outputKey(subject, status);
  const schema = key && subject.definition[key];
  const data = key && schema && declared(subject, schema, "output", key, "result");
  const { provided } = subject;
  if (provided === undefined) return hiddenContent(subject, "contentTypesProvided", data);
  // A write's reply is JSON where the negotiated type cannot carry data.
  const alwaysFits = provided.length > 0 && provided.every((type) => /json|xml|form/.test(formatOf(type)));
  const types = isRead(subject) || alwaysFits ? provided : [...provided, "application/json"];
  return types.length === 0 ? undefined : contentOf(types, data);
}

/** Parts of a body are only bytes, whatever its type. */
export function partialBodyOf({ provided = ["*/*"] }: Subject): Content {
  return Object.fromEntries([...provided, "multipart/byteranges"].map((type) => [type, { schema: BYTES }]));
}
