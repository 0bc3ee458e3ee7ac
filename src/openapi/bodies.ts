// How a schema describes a body of each media type.
import type { JsonSchema } from "../base/json-schema.ts";
import { formatOf } from "./formats.ts";
import { membersOf, takes, takesFile } from "./json-schema.ts";
import type { Body, Content } from "./model.ts";
import type { Declared, Subject } from "./subject.ts";

export const BYTES: JsonSchema = { type: "string", format: "binary" };

/** The root element is `data`. A list inside an object repeats its element, which is what OpenAPI assumes. */
function inXml(data: Declared): JsonSchema {
  const schema = Object.assign(data.use(), { xml: { name: "data" } });
  if (typeof schema.items !== "object") return schema;
  Object.assign(schema.items, { xml: { name: "item" } });
  return Object.assign(schema, { xml: { name: "data", wrapped: true } });
}

/** A form nests with brackets, where OpenAPI would assume JSON. */
function inForm({ root, use }: Declared): Body {
  const nested = membersOf(root, root).filter(({ schema }) => takes("object", schema, root));
  const styles = nested.map(({ name }) => [name, { style: "deepObject", explode: true }]);
  return { schema: use(), encoding: styles.length > 0 ? Object.fromEntries(styles) : undefined };
}

export function bodyOf(type: string, data: Declared | undefined): Body {
  const format = formatOf(type);
  // A schema that asks for a file gets one, even if it holds text or JSON.
  if (data !== undefined && takesFile(data.root, data.root)) return { schema: data.use() };
  if (format === "bytes") return { schema: BYTES };
  if (format === "text") return { schema: data?.root.type === "string" ? data.use() : { type: "string" } };
  if (data === undefined) {
    return { schema: format === "any" ? BYTES : format === "json" || format === "xml" ? {} : { type: "object" } };
  }
  return format === "form" ? inForm(data) : { schema: format === "xml" ? inXml(data) : data.use() };
}

export function hiddenContent(subject: Subject, table: string, data: Declared | undefined): Content {
  subject.warn(
    `${table} is a callback, so its media types are shown as */*. Use an object with a key for each media type to list them.`,
  );
  return { "*/*": { schema: data?.use() ?? {} } };
}
