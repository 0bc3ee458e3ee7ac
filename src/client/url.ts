// Params and queries, written so that the server reads exactly what was given.
import { isObject, textOf, toJson } from "./text.ts";
import type { AnyCall } from "./types.ts";

type Values = Readonly<Record<string, unknown>>;

function segment(name: string, value: unknown): string {
  const text = textOf(value ?? "");
  // A URL would resolve these away, and lead to another resource.
  if (/^\.{0,2}$/.test(text))
    throw new TypeError(`The param ${name} is missing, or is "", "." or "..", which a URL cannot carry.`);
  return encodeURIComponent(text);
}

function pairs(key: string, value: unknown): string[] {
  const name = encodeURIComponent(key);
  const isScalar = (one: unknown): boolean => !isObject(one) || one instanceof Date;
  const list = [value].flat();
  if (value === undefined) return [];
  if (!list.length) return [`${name}[]`];
  if (!list.every(isScalar)) return [`${name}=${encodeURIComponent(toJson(value))}`];
  return list.map((one) => `${name}=${encodeURIComponent(textOf(one ?? "\0"))}`);
}

/** A query, or a URL-encoded form. */
export function fieldsOf(values: Values): string {
  return Object.entries(values)
    .flatMap(([key, value]) => pairs(key, value))
    .join("&");
}

/** `params["*"]` is the rest of the path: its segments, or a string with slashes between them. */
export function targetOf(route: string, { params = {}, query = {}, sort, size, cursor }: AnyCall): string {
  const path = route.replace(/\/:(\w+)|\{(\w+)\}|\/\*$/g, (_, whole?: string, part?: string) => {
    if (part) return segment(part, params[part]);
    const given = whole ? [params[whole]] : params["*"] || [];
    const values = (typeof given === "string" ? given.split("/") : given) as unknown[];
    return `/${values.map((value) => segment(whole ?? "*", value)).join("/")}`;
  });
  const search = [query, { sort, size, cursor }].map(fieldsOf).filter(Boolean).join("&");
  return search ? `${path}?${search}` : path;
}
