// Bodies that are sent an item at a time. `output` then describes one item.
import { facetsOf, type JsonSchema } from "../base/json-schema.ts";
import { formatOf, streamFormatOf } from "./formats.ts";
import type { Body } from "./model.ts";
import type { Declared, Subject } from "./subject.ts";

/** A plain function may return a whole list, whose members are then the items. */
function itemOf(subject: Subject, data: Declared | undefined): JsonSchema {
  if (data === undefined) return {};
  const items =
    subject.handles === "items" ? undefined : facetsOf(data.root, data.root).find((facet) => facet.items)?.items;
  return typeof items === "object" ? { anyOf: [data.use(items, "item"), data.use()] } : data.use();
}

/** OpenAPI describes an event by its fields, which are text. */
function eventOf(item: JsonSchema | undefined): JsonSchema {
  const json = item && { contentMediaType: "application/json", contentSchema: item };
  return {
    description: "An event named `pointsman-problem` has a problem as its data, and ends the stream.",
    type: "object",
    properties: { data: { type: "string", ...json }, event: { type: "string" }, id: { type: "string" } },
    required: ["data"],
  };
}

/** Under a JSON type, a stream from `handle` is sent as a list. */
function listOf(subject: Subject, data: Declared | undefined): Body | undefined {
  if (subject.handles === "items") return { schema: { type: "array", items: data?.use() ?? {} } };
  const mayStream = subject.handles !== undefined && subject.provided?.some(streamFormatOf);
  return mayStream && data ? { schema: { anyOf: [data.use(), { type: "array", items: data.use() }] } } : undefined;
}

/** The body of one media type, or `undefined` where streaming makes no difference to it. */
export function streamBodyOf(subject: Subject, type: string, data: Declared | undefined): Body | undefined {
  const format = streamFormatOf(type);
  if (format === undefined) return formatOf(type) === "json" ? listOf(subject, data) : undefined;
  if (subject.version === "3.1")
    return { schema: format === "events" ? { type: "string" } : { type: "string", format: "binary" } };
  // Outside `handle`, a stream may be text that its author has encoded in any way.
  const item = subject.handles === undefined && data === undefined ? undefined : itemOf(subject, data);
  const itemSchema = format === "events" ? eventOf(item) : item;
  return itemSchema && { schema: { type: "array" }, itemSchema };
}

/** A watch sends what GET would, each time that it changes. */
export function watchBodyOf({ version }: Subject, state: () => JsonSchema): Body {
  return version === "3.1"
    ? { schema: { type: "string" } }
    : { schema: { type: "array" }, itemSchema: eventOf(state()) };
}

/** A request body whose lines are the items of a list. */
export function linesBodyOf({ version }: Subject, type: string, data: Declared | undefined): Body | undefined {
  if (version === "3.1" || data === undefined || streamFormatOf(type) !== "lines") return undefined;
  const items = facetsOf(data.root, data.root).find((facet) => facet.items)?.items;
  return typeof items === "object" ? { schema: data.use(), itemSchema: data.use(items, "item") } : undefined;
}
