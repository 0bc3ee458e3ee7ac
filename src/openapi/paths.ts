// A route, in OpenAPI's terms.
import type { RouteDescription } from "../index.ts";
import { Names, snakeCase } from "./names.ts";

export interface Template {
  /** Such as `/notes/{id}`. */
  path: string;
  parameters: { name: string; isWildcard: boolean }[];
  /** The path in words, such as `notes_by_id`. */
  words: string;
}

function encoded(text: string): string {
  return encodeURI(text.toWellFormed());
}

export function templateOf(segments: RouteDescription["segments"]): Template {
  const names = new Names();
  const parameters: Template["parameters"] = [];
  const words: string[] = [];
  const texts = segments.map((segment) => {
    if (segment.kind === "literal") {
      words.push(segment.text);
      return encoded(segment.text);
    }
    const isWildcard = segment.kind === "rest";
    const { before, name: wanted, after } = isWildcard ? { before: "", name: "path", after: "" } : segment;
    const name = names.claim(wanted);
    parameters.push({ name, isWildcard });
    words.push(before, "by", name, after);
    return `${encoded(before)}{${name}}${encoded(after)}`;
  });
  return { path: `/${texts.join("/")}`, parameters, words: snakeCase(words.join(" ")) || "root" };
}
