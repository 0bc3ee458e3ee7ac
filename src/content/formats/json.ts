import { type Limits, tooDeep } from "../../http/limits.ts";
import { HttpProblem, messageOf } from "../../http/problems.ts";
import { decodeText, sniffUtf16 } from "./charsets.ts";

export function forbiddenKey(): HttpProblem {
  return new HttpProblem(400, 'The key "__proto__" is not allowed.');
}

function checkNesting(value: unknown, room: number, limits: Limits): void {
  if (typeof value !== "object" || value === null) return;
  if (room < 1) throw tooDeep(limits);
  if (Array.isArray(value)) {
    for (const item of value) checkNesting(item, room - 1, limits);
    return;
  }
  for (const key in value) {
    if (key === "__proto__") throw forbiddenKey();
    checkNesting((value as Record<string, unknown>)[key], room - 1, limits);
  }
}

/** Empty text is `undefined`, for a schema to judge. */
export function parseJson(text: string, limits: Limits): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    if (text.trim() === "") return undefined;
    throw new HttpProblem(400, `The content is not valid JSON: ${messageOf(error)}.`);
  }
  checkNesting(value, limits.depth, limits);
  return value;
}

export function jsonText(bytes: Buffer, charset: string | undefined): string {
  return decodeText(bytes, charset ?? sniffUtf16(bytes));
}

export function writeJson(value: unknown): string {
  const text = JSON.stringify(value);
  if (text === undefined) throw new TypeError(`A ${typeof value} cannot be sent as JSON.`);
  return text;
}
