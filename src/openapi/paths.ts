// A route, in OpenAPI's terms.
import { Names, snakeCase } from "./names.ts";

export interface Template {
  /** Such as `/notes/{id}`. */
  path: string;
  parameters: { name: string; isWildcard: boolean }[];
  /** The path in words, such as `notes_by_id`. */
  words: string;
}

export function templateOf(route: string): Template {
  const names = new Names();
  const parameters: Template["parameters"] = [];
  const words: string[] = [];
  const segments = route.split("/").map((segment) => {
    const isWildcard = segment === "*";
    if (!isWildcard && !segment.startsWith(":")) {
      words.push(segment);
      return encodeURI(segment.toWellFormed());
    }
    const name = names.claim(isWildcard ? "path" : segment.slice(1));
    parameters.push({ name, isWildcard });
    words.push("by", name);
    return `{${name}}`;
  });
  return { path: segments.join("/"), parameters, words: snakeCase(words.join(" ")) || "root" };
}
