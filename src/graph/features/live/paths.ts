// Paths are compared by their parsed params, so `/notes/01` is `/notes/1`. Two routes may parse one segment in different
// ways, so a path is known both as it was sent and as it was parsed.
import { isDate } from "../../../base/kinds.ts";
import type { Match } from "../../../resource/context/request.ts";
import type { MountedResource } from "../../walk/mounted.ts";
import type { Path } from "./changes.ts";

function textOf(value: unknown): string | undefined {
  if (isDate(value)) return value.toJSON();
  return ["string", "number", "bigint", "boolean"].includes(typeof value) ? String(value) : undefined;
}

/** A plain loop, since every write does this while anyone watches, and `flatMap` is slow. */
function spell({ segments }: MountedResource, { params, dispatchPath }: Match, values: unknown): Path {
  const path: string[] = [];
  for (const segment of segments) {
    if (segment.kind === "parameter") {
      const value = textOf((values as Record<string, unknown> | undefined)?.[segment.name]) ?? params[segment.name];
      path.push(segment.before + value + segment.after);
    } else if (segment.kind === "literal") path.push(segment.text);
    else for (const text of dispatchPath) path.push(text);
  }
  return path.includes("") ? path.filter((text) => text !== "") : path;
}

export function spellingsOf(mounted: MountedResource, match: Match, parsed: unknown): Path[] {
  const sent = spell(mounted, match, match.params);
  const read = parsed === match.params ? sent : spell(mounted, match, parsed);
  return sent.every((text, index) => text === read[index]) ? [sent] : [sent, read];
}

export function checkPath(path: unknown, who: string): string {
  if (typeof path === "string" && path.startsWith("/")) return path;
  throw new TypeError(`${who} must start with a slash, as in "/notes/1".`);
}
