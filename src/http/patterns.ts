// The syntax of a route.

/** One step of a route. A parameter may have literal text before and after it. */
export type Segment =
  | { kind: "literal"; text: string }
  | { kind: "parameter"; name: string; before: string; after: string }
  | { kind: "rest" };

export const ONE_PARAMETER = 'A segment may have one parameter, with a plain name, as in "/files/{name}.json".';

function readSegment(text: string, isLast: boolean): Segment {
  if (text === "*" && isLast) return { kind: "rest" };
  if (text.includes("*")) throw new TypeError("A * must be the whole of the last segment.");
  if (/[?#%]/.test(text)) throw new TypeError("Write a path alone and unescaped, with no ?, # or %.");
  if (/^\.\.?$/.test(text) || (text === "" && !isLast)) throw new TypeError('No segment may be empty, "." or "..".');
  if (text.startsWith(":")) {
    if (/^:[A-Za-z_]\w*$/.test(text)) return { kind: "parameter", name: text.slice(1), before: "", after: "" };
    throw new TypeError(
      'A :parameter is a whole segment with a plain name, as in "/notes/:id". For part of a segment, write "/files/{name}.json".',
    );
  }
  const [, before = "", name, after = ""] = /^([^{}]*)\{([A-Za-z_]\w*)\}([^{}]*)$/.exec(text) ?? [];
  if (name !== undefined) return { kind: "parameter", name, before, after };
  if (/^\{.*\}$/.test(text)) throw new TypeError(ONE_PARAMETER);
  return { kind: "literal", text };
}

export function namesOf(segments: readonly Segment[]): string[] {
  return segments.flatMap((segment) => (segment.kind === "parameter" ? segment.name : []));
}

export function parsePattern(pattern: string): Segment[] {
  const texts = pattern.split("/").slice(1);
  const segments = texts.map((text, index) => readSegment(text, index === texts.length - 1));
  const names = namesOf(segments);
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice !== undefined) throw new TypeError(`:${twice} is named twice.`);
  if (names.includes("__proto__")) throw new TypeError("A parameter cannot be named __proto__.");
  return segments;
}
