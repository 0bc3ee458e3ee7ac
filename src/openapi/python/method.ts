// One operation as a method of the client.

import { facetsOf, type JsonSchema } from "../../base/json-schema.ts";
import { takesBody, traitsOf } from "../../http/methods.ts";
import { formatOf, streamFormatOf } from "../formats.ts";
import { takesFile } from "../json-schema.ts";
import type { OpenApiDocument, Parameter } from "../model.ts";
import { Names, pascalCase } from "../names.ts";
import { type Endpoint, resultOf, returning } from "./result.ts";
import { bracketed, docstring, identifier, indent, KEYWORDS, string, WIDTH, wrap } from "./syntax.ts";
import { union } from "./types.ts";

/** An argument of the method. */
interface Argument {
  name: string;
  type: string[];
  /** Python code. With none, the argument is required. */
  preset?: string;
  description?: string;
}

type Bound = Argument & { parameter: Parameter };

/** The preconditions are named first, so that a query parameter never takes the name `if_match`. */
function bind({ name: method, parameters = [], types }: Endpoint, own: Argument[]): Bound[] {
  const names = new Names([...KEYWORDS, "self", ...own.map(({ name }) => name)]);
  const isLate = ({ in: place, name }: Parameter): number => Number(place !== "header" || !/^if-/i.test(name));
  const ordered = parameters.toSorted((a, b) => isLate(a) - isLate(b));
  const named = new Map(ordered.map((parameter) => [parameter, names.claim(identifier(parameter.name, "param"))]));
  return parameters.map((parameter) => {
    const { required, schema, description } = parameter;
    const usual = schema.default === undefined ? [] : `Default: ${JSON.stringify(schema.default)}.`;
    return {
      parameter,
      name: named.get(parameter) as string,
      type: types.of(schema, pascalCase(`${method} ${parameter.name}`)),
      preset: required ? undefined : "None",
      description: [description ?? [], usual].flat().join(" "),
    };
  });
}

/** An empty schema may be a file too, since only zod can describe a file in JSON Schema. */
function mayHoldFile(schema: JsonSchema, document: OpenApiDocument): boolean {
  const reached = new Set([schema]);
  for (const one of reached) {
    for (const facet of facetsOf(one, document)) reached.add(facet);
    for (const member of Object.values(one.properties ?? {})) reached.add(member);
    if (typeof one.items === "object") reached.add(one.items);
  }
  return [...reached].some((one) => one.format === "binary" || Object.keys(one).length === 0);
}

/** The body's arguments, and how `_send` is given them. With no accepted table, a callback may read the body itself. */
function bodyOf({ name, method, requestBody, document, types }: Endpoint): { own: Argument[]; passed: string[] } {
  if (requestBody === undefined && !takesBody(traitsOf(method))) return { own: [], passed: [] };
  const { required = false, content = { "*/*": { schema: {} } } } = requestBody ?? {};
  const offers = Object.entries(content);
  const hasFiles = offers.some(([type, { schema }]) => formatOf(type) === "multipart" && mayHoldFile(schema, document));
  const order = [...(hasFiles ? ["multipart"] : []), "json", "form", "multipart"];
  const preferred = order.map((format) => offers.find(([type]) => formatOf(type) === format)).find(Boolean);
  const [mediaType, { schema }] = preferred ?? (offers[0] as (typeof offers)[number]);
  const isWritten = formatOf(mediaType) === "xml" && !takesFile(schema, document);
  const type = isWritten ? ["str", "bytes"] : types.of(schema, pascalCase(`${name} body`));
  const isChoice = offers.length > 1 || mediaType.includes("*");
  if ((offers.length > 1 || streamFormatOf(mediaType) === "lines") && !type.includes("File")) type.push("bytes");
  const own: Argument[] = [{ name: "body", type, preset: required ? undefined : "None" }];
  if (isChoice) {
    const description = offers.length > 1 ? `One of ${Object.keys(content).join(", ")}.` : undefined;
    own.push({ name: "content_type", type: ["str"], preset: string(mediaType), description });
  }
  const passed = ["body=body", `content_type=${isChoice ? "content_type" : string(mediaType)}`];
  // So that None is sent as JSON's null, where that is a value.
  return { own, passed: required && type.includes("None") ? [...passed, "required=True"] : passed };
}

/** The path's own braces are percent-encoded, so each one here is a parameter's. */
function pathCode(path: string, bound: Bound[]): string {
  if (bound.length === 0) return string(path);
  const filled = string(path).replace(/\{(\w+)\}/g, (_, nameInPath) => {
    const { name, parameter } = bound.find((one) => one.parameter.name === nameInPath) as Bound;
    return `{${parameter["x-wildcard"] ? "_segments" : "_segment"}(${name})}`;
  });
  return `f${filled}`;
}

function declaration({ name, type, preset }: Argument): string {
  if (preset === undefined) return `${name}: ${union(type)}`;
  return `${name}: ${union(preset === "None" && !type.includes("Any") ? [...type, "None"] : type)} = ${preset}`;
}

function documentation(endpoint: Endpoint, all: Argument[]): string[] {
  const { method, path, summary = "", description = "", deprecated } = endpoint;
  const explained = all.flatMap(({ name, description }) => {
    const [first = "", ...rest] = description ? wrap(`${name}: ${description}`, WIDTH - 16) : [];
    return first ? indent([first, ...indent(rest)]) : [];
  });
  return docstring(
    wrap(summary),
    [`${method} ${path}${deprecated ? " (deprecated)" : ""}`],
    wrap(description),
    endpoint.wants === "all" ? ["Yields the items of every page, and fetches each page when it is needed."] : [],
    explained.length > 0 ? ["Args:", ...explained] : [],
  );
}

function eachPage(sent: string[], bound: Bound[]): string[] {
  const { name } = bound.find(({ parameter }) => parameter["x-cursor"]) as Bound;
  const next = [`${name} = _next_cursor(_response)`, `if ${name} is None:`, ...indent(["return"])];
  return ["while True:", ...indent([...sent, "yield from _decoded(_response)", ...next])];
}

export function methodOf(endpoint: Endpoint, isRaw: boolean): string[] {
  const { name, method, path, parameters = [] } = endpoint;
  const { own, passed } = bodyOf(endpoint);
  // With no schema to name its parameters, a resource may still read the query.
  const hasOpenQuery = !parameters.some((parameter) => parameter.in === "query");
  if (hasOpenQuery) own.push({ name: "query", type: ["Mapping[str, Any]"], preset: "None" });
  own.push({ name: "headers", type: ["Mapping[str, str]"], preset: "None" });
  // A precondition or a range is about one page.
  const isOfOnePage = ({ parameter }: Bound): boolean =>
    parameter.in === "header" && /^(if-|range$|last-event-id$)/i.test(parameter.name);
  const bound = bind(endpoint, own).filter((one) => endpoint.wants !== "all" || !isOfOnePage(one));
  const within = (place: Parameter["in"]): Bound[] => bound.filter(({ parameter }) => parameter.in === place);
  const entries = (place: Parameter["in"]): string[] =>
    within(place).map((one) => `${string(one.parameter.name)}: ${one.name}`);

  const { accept, type, reading } = resultOf(endpoint);
  const headers = [...(accept === undefined ? [] : [`"Accept": ${string(accept)}`]), ...entries("header")];
  const call = [
    string(method),
    pathCode(path, within("path")),
    hasOpenQuery ? "query=query" : bracketed("query={", entries("query"), "}"),
    ...(headers.length > 0 ? [bracketed("headers={", headers, "}")] : []),
    "more_headers=headers",
    ...passed,
    ...(["decoded", "bytes", "pages"].includes(reading) ? [] : ["stream=True"]),
  ];
  const isBody = ({ name }: Argument): boolean => name === "body";
  const keywords = [
    ...own.filter(isBody),
    ...within("query"),
    ...within("header"),
    ...own.filter((one) => !isBody(one)),
  ];
  const signature = ["self", ...within("path").map(declaration), "*", ...keywords.map(declaration)];
  const returned = isRaw ? "requests.Response" : union(type);
  const sent = bracketed(`${isRaw ? "return" : "_response ="} self._send(`, call, ")");
  const steps = isRaw ? sent : reading === "pages" ? eachPage(sent, bound) : [...sent, returning(reading, returned)];
  return [
    ...bracketed(`def ${name}(`, signature, `) -> ${returned}:`),
    ...indent([...documentation(endpoint, [...within("path"), ...keywords]), ...steps]),
  ];
}
