// What one piece of text can stand for.

import { isFileSchema } from "../../base/json-schema.ts";
import { memoise } from "../../base/memo.ts";
import { faultsAgainst } from "./fit.ts";
import { compile, type Option } from "./options.ts";
import type { Shape } from "./shape.ts";

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const WHOLE_NUMBER = /^[+-]?\d+$/;

/** Reading digits as a bigint takes more than linear time. */
const LONGEST_BIGINT = 4096;

const BOOLEANS: ReadonlyMap<string, boolean> = new Map([
  ["true", true],
  ["on", true],
  ["1", true],
  ["false", false],
  ["off", false],
  ["0", false],
]);

/** Refuses a long id that would come out as a different whole number. */
function parseNumber(text: string): number | undefined {
  if (!NUMBER.test(text)) return undefined;
  const number = Number(text);
  const rounded = !Number.isSafeInteger(number) && WHOLE_NUMBER.test(text) && String(number) !== text;
  return Number.isFinite(number) && !rounded ? number : undefined;
}

export function parseBigint(text: string): bigint | undefined {
  return text.length <= LONGEST_BIGINT && WHOLE_NUMBER.test(text) ? BigInt(text) : undefined;
}

/** The number, bigint, boolean or null that a shape reads in some trimmed text, if any. */
export function parseScalar(word: string, shape: Shape): number | bigint | boolean | null | undefined {
  return (
    (shape.takes("number") ? parseNumber(word) : undefined) ??
    (shape.takes("bigint") ? parseBigint(word) : undefined) ??
    (shape.takes("boolean") ? BOOLEANS.get(word.toLowerCase()) : undefined) ??
    (shape.takes("null") && !shape.takes("array") && word.toLowerCase() === "null" ? null : undefined)
  );
}

/**
 * A page can send an unticked checkbox by way of a hidden field of the same name, so a ticked one comes as two values.
 * Some put the hidden field first, and some last.
 */
export function isTickedPair(values: readonly unknown[]): boolean {
  if (values.length !== 2 || values.some((value) => typeof value !== "string")) return false;
  const states = (values as string[]).map((text) => (isBlank(text) ? false : BOOLEANS.get(text.trim().toLowerCase())));
  return states.includes(true) && states.includes(false);
}

export function isBlank(text: string): boolean {
  return text.trim() === "";
}

/** Whether, for all that its JSON Schema says, a shape takes blank text as a string. */
export function takesBlank(shape: Shape, text: string): boolean {
  return shape.open || shape.strings.some((one) => !isFileSchema(one.schema) && faultsAgainst(one, text) === 0);
}

/** Whether space around the text is part of it: only in a string with no set form, or a constant that has it. */
export function keepsSpace(shape: Shape, text: string): boolean {
  const keeps = ({ values, schema }: Option): boolean =>
    values?.includes(text) ?? (schema.format === undefined && schema.pattern === undefined);
  return shape.strings.length === 0 || shape.open || shape.strings.some(keeps);
}

const WITHOUT_COMMAS = /^(?:date|time|date-time|email|hostname|ipv[46]|[ug]uid)$/;
const ATOM = /\[(?:\\.|[^\]\\])*\]|\\[pP]\{[^}]*\}|\\x..|\\u....|\\.|\{\d*,?\d*\}|./g;

/** True unless the pattern spans the whole text, and no piece of it matches a comma. */
const patternAllowsCommas = memoise((source: string): boolean => {
  const atoms = source.match(ATOM)?.filter((atom) => /^[[\\.,]/.test(atom)) ?? [];
  return !/^\^.*\$$/s.test(source) || atoms.some((atom) => compile(`^${atom}$`)?.test(",") ?? true);
});

/** Whether a comma in the text for a list can only be a separator. */
export function cannotHoldCommas(item: Shape): boolean {
  const allows = ({ values, schema: { format, pattern } }: Option): boolean =>
    values?.some((value) => String(value).includes(",")) ??
    (!WITHOUT_COMMAS.test(String(format)) && (typeof pattern !== "string" || patternAllowsCommas(pattern)));
  return !item.open && !item.takes("object") && !item.takes("array") && !item.strings.some(allows);
}
