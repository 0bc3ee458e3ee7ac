// What a method of the client asks for, and how it reads the response.
import type { JsonSchema } from "../../base/json-schema.ts";
import { formatOf, streamFormatOf } from "../formats.ts";
import { takesFile } from "../json-schema.ts";
import type { Body, OpenApiDocument, Operation } from "../model.ts";
import { pascalCase } from "../names.ts";
import { type Types, union } from "./types.ts";

/** Everything that is needed to write one method. */
export interface Endpoint extends Operation {
  name: string;
  method: string;
  path: string;
  document: OpenApiDocument;
  types: Types;
  /** For an operation's further methods: a stream, although it provides JSON too, or the items of all its pages. */
  wants?: "stream" | "all";
}

interface Result {
  /** The media type to ask for. */
  accept: string | undefined;
  type: string[];
  /** How the response is read. */
  reading: "decoded" | "bytes" | "lines" | "items" | "events" | "pages";
}

type Offer = [mediaType: string, body: Body];

/** The schema of a stream's items, if they are known to be JSON. */
function itemOf([mediaType, { itemSchema }]: Offer): JsonSchema | undefined {
  if (streamFormatOf(mediaType) !== "events") return itemSchema;
  return itemSchema?.properties?.data?.contentSchema as JsonSchema | undefined;
}

function isJson([mediaType]: Offer): boolean {
  return formatOf(mediaType) === "json";
}

function offersOf({ responses }: Operation): Offer[] {
  return Object.entries(responses[200]?.content ?? {});
}

/** Whether an operation's items can be read from a stream, which it may provide beside another format. */
export function hasItems(operation: Operation): boolean {
  return offersOf(operation).some(itemOf);
}

export function hasEvents(operation: Operation): boolean {
  return offersOf(operation).some((offer) => streamFormatOf(offer[0]) === "events" && itemOf(offer));
}

export function isPaged(operation: Operation): boolean {
  return offersOf(operation).some(isJson) && (operation.parameters?.some((one) => one["x-cursor"]) ?? false);
}

function pagesResultOf(endpoint: Endpoint): Result {
  const [accept, { schema }] = offersOf(endpoint).find(isJson) as Offer;
  const type = union(endpoint.types.of(schema.items, pascalCase(`${endpoint.name} item`)));
  return { accept, type: [`Iterator[${type}]`], reading: "pages" };
}

function chosenOf(offers: Offer[], method: string): Offer | undefined {
  // A write lists JSON last for the replies that its own types cannot carry.
  if (method !== "GET" && method !== "QUERY" && offers[0] && itemOf(offers[0])) return offers[0];
  return offers.find(isJson) ?? offers[0];
}

/** Whether an operation needs a second method for its stream, since the first asks for something else. */
export function needsStreamMethod(operation: Operation, method: string): boolean {
  const chosen = chosenOf(offersOf(operation), method);
  return hasItems(operation) && chosen !== undefined && itemOf(chosen) === undefined;
}

function streamResultOf(endpoint: Endpoint): Result | undefined {
  const { name, method, types, wants } = endpoint;
  const offer = wants === "stream" ? offersOf(endpoint).find(itemOf) : chosenOf(offersOf(endpoint), method);
  const item = offer && itemOf(offer);
  if (offer === undefined || item === undefined) return undefined;
  const type = union(types.of(item, pascalCase(`${name} item`)));
  return streamFormatOf(offer[0]) === "events"
    ? { accept: offer[0], type: [`Iterator[ServerEvent[${type}]]`], reading: "events" }
    : { accept: offer[0], type: [`Iterator[${type}]`], reading: "items" };
}

export function resultOf(endpoint: Endpoint): Result {
  const { name, method, responses, document, types } = endpoint;
  if (endpoint.wants === "all") return pagesResultOf(endpoint);
  const streamed = streamResultOf(endpoint);
  if (streamed !== undefined) return streamed;
  const result: Result = { accept: undefined, type: [], reading: "decoded" };
  for (const [status, { content = {} }] of Object.entries(responses)) {
    // A redirect is followed, to a resource that may send anything.
    if (status === "303") result.type.push("Any");
    if (!/^(2..|300)$/.test(status) || status === "206") continue;
    const offers = Object.entries(content);
    const [mediaType, body] = offers.find(isJson) ?? offers[0] ?? [];
    if (mediaType === undefined || body === undefined) {
      result.type.push(status === "202" ? "Any" : "None");
      continue;
    }
    const format = formatOf(mediaType);
    if (format !== "any") result.accept = mediaType;
    if ((method === "GET" || method === "QUERY") && takesFile(body.schema, document)) result.reading = "bytes";
    if (streamFormatOf(mediaType) === "events") result.reading = "lines";
    if (format === "json" || format === "any") result.type.push(...types.of(body.schema, pascalCase(`${name} result`)));
    else result.type.push(format === "text" || format === "xml" ? "str" : "bytes");
  }
  // Any already covers None. Listing None would force callers to check for it.
  if (result.type.includes("Any")) result.type = result.type.filter((type) => type !== "None");
  result.type = result.type.map((type) => (type === "File" ? "bytes" : type));
  if (result.reading !== "decoded") result.type = [result.reading === "bytes" ? "bytes" : "Iterator[str]"];
  return result;
}

/** The statement that ends a method. */
export function returning(reading: Result["reading"], type: string): string {
  if (reading === "bytes") return "return _checked(_response).content";
  if (reading !== "decoded") return `return _${reading}(_checked(_response))`;
  return type === "None" ? "_checked(_response)" : "return _decoded(_response)";
}
