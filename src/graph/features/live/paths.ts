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

export function spellingsOf({ segments }: MountedResource, { params, dispatchPath }: Match, parsed: unknown): Path[] {
  const spell = (values: unknown): Path =>
    segments
      .flatMap((segment) => {
        if (segment.kind !== "parameter") return segment.kind === "literal" ? segment.text : dispatchPath;
        const value = textOf((values as Record<string, unknown> | undefined)?.[segment.name]) ?? params[segment.name];
        return segment.before + value + segment.after;
      })
      .filter((text) => text !== "");
  const [sent, read] = [spell(params), spell(parsed)];
  return sent.every((text, index) => text === read[index]) ? [sent] : [sent, read];
}

export function checkPath(path: unknown, who: string): string {
  if (typeof path === "string" && path.startsWith("/")) return path;
  throw new TypeError(`${who} must start with a slash, as in "/notes/1".`);
}
