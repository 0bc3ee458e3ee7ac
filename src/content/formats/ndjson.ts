import type { Limits } from "../../http/limits.ts";
import { HttpProblem } from "../../http/problems.ts";
import { Lines } from "../schema/lines.ts";
import { revive } from "../schema/revive.ts";
import type { Shape } from "../schema/shape.ts";
import { checkNesting } from "./json.ts";
import { syntaxFault } from "./json-syntax.ts";

export const NDJSON: readonly string[] = ["application/x-ndjson", "application/jsonl"];

function parseLine(line: string, number: number, limits: Limits): unknown {
  try {
    const item: unknown = JSON.parse(line);
    // The list itself is a level, as it would be in JSON.
    checkNesting(item, limits.depth - 1, limits);
    return item;
  } catch (error) {
    if (error instanceof HttpProblem) throw new HttpProblem(error.status, `Line ${number}: ${error.detail}`);
    const fault = syntaxFault(line, number);
    throw new HttpProblem(400, `The request body is not valid NDJSON ${fault}. Send one JSON value on each line.`);
  }
}

/** An item for each line that is not blank. */
export function parseLines(text: string, limits: Limits, shape: Shape): Lines {
  const lines = new Lines();
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    if (line.trim() === "") continue;
    const item = parseLine(line, index + 1, limits);
    lines.add(revive(item, line, shape.item(lines.items.length)), index + 1);
  }
  return lines;
}
