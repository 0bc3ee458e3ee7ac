import { messageOf } from "../../base/errors.ts";
import { type Limits, tooDeep } from "../../http/limits.ts";
import { HttpProblem, quote } from "../../http/problems.ts";
import type { Dialect } from "../schema/coerce.ts";
import { asPlain } from "../schema/collections.ts";
import { forbiddenKey } from "../schema/members.ts";
import { revive } from "../schema/revive.ts";
import type { Shape } from "../schema/shape.ts";
import { decodeText, sniffUtf16 } from "./charsets.ts";
import { syntaxFault } from "./json-syntax.ts";

export function checkNesting(value: unknown, room: number, limits: Limits): void {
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

/** Empty text is `undefined`, for a schema to judge. `field` names the part of a form that holds the JSON. */
export function parseJson(text: string, limits: Limits, shape?: Shape, field?: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    if (text.trim() === "") return undefined;
    const subject = field === undefined ? "The request body" : `The field ${quote(field)}`;
    throw new HttpProblem(400, `${subject} is not valid JSON ${syntaxFault(text)}.`);
  }
  checkNesting(value, limits.depth, limits);
  return shape === undefined ? value : revive(value, text, shape);
}

/** Text whose fields may hold JSON, as with `curl -F 'meta={…}'`. */
export function dialectOf(name: Dialect["name"], limits: Limits): Dialect {
  return { name, parseJson: (text, shape, field) => parseJson(text, limits, shape, field) };
}

export function jsonText(bytes: Buffer, charset: string | undefined): string {
  return decodeText(bytes, charset ?? sniffUtf16(bytes));
}

/** A bigint is sent as a string, since most clients would round a number. */
function replacer(_: string, value: unknown): unknown {
  return typeof value === "bigint" ? String(value) : asPlain(value);
}

/** A replacer is slow, so it is used only on the signs of a bigint or of a collection. */
function stringify(value: unknown): string | undefined {
  try {
    const text: string | undefined = JSON.stringify(value);
    if (!text?.includes("{}")) return text;
  } catch (error) {
    if (!/bigint/i.test(messageOf(error))) throw error;
  }
  return JSON.stringify(value, replacer);
}

export function writeJson(value: unknown): string {
  const text = stringify(value);
  if (text === undefined) throw new TypeError(`A ${typeof value} cannot be sent as JSON.`);
  return text;
}
