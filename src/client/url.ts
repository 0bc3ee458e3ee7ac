// Params and queries, written so that the server reads exactly what was given.
import { toJson } from "./body.ts";

type Values = Readonly<Record<string, unknown>>;

function textOf(value: unknown): string {
  return value instanceof Date ? value.toISOString() : String(value);
}

function segment(name: string, value: unknown): string {
  const text = textOf(value ?? "");
  // A URL would resolve these away, and lead to another resource.
  if (/^\.{0,2}$/.test(text))
    throw new TypeError(`The param ${name} is missing, or is "", "." or "..", which a URL cannot carry.`);
  return encodeURIComponent(text);
}

function pairs(key: string, value: unknown): string[] {
  const name = encodeURIComponent(key);
  const isScalar = (one: unknown): boolean => typeof one !== "object" || one === null || one instanceof Date;
  const list = [value].flat();
  if (value === undefined) return [];
  if (list.length === 0) return [`${name}[]`];
  if (!list.every(isScalar)) return [`${name}=${encodeURIComponent(toJson(value))}`];
  return list.map((one) => `${name}=${encodeURIComponent(textOf(one ?? "\0"))}`);
}

/** `params["*"]` is the rest of the path: its segments, or a string with slashes between them. */
export function urlOf(base: string, route: string, params: Values = {}, query: Values = {}): string {
  const path = route.replace(/\/:(\w+)|\{(\w+)\}|\/\*$/g, (_, whole?: string, part?: string) => {
    if (part) return segment(part, params[part]);
    const given = whole ? [params[whole]] : params["*"] || [];
    const values = (typeof given === "string" ? given.split("/") : given) as unknown[];
    return `/${values.map((value) => segment(whole ?? "*", value)).join("/")}`;
  });
  const search = Object.entries(query).flatMap(([key, value]) => pairs(key, value));
  return base + path + (search.length > 0 ? `?${search.join("&")}` : "");
}
