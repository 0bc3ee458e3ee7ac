import { isRecord, Shape } from "./shape.ts";

/** Where text came from, since each source has habits of its own. */
export type Dialect = "plain" | "form" | "xml";

/** A value whose reading depends on what the schema asks for at its place, and which is not coerced further. */
export class Undecided {
  readonly decide: (shape: Shape) => unknown;

  constructor(decide: (shape: Shape) => unknown) {
    this.decide = decide;
  }
}

/** The key of an XML element's own text, where it also has attributes or children. */
export const TEXT_KEY = "#text";

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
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
  const rounded = !Number.isSafeInteger(number) && /^[+-]?\d+$/.test(text) && String(number) !== text;
  return Number.isFinite(number) && !rounded ? number : undefined;
}

/** A lone value becomes a list of one, but not a list of lists: under a recursive schema that would never end. */
function wrapsLoneValues(shape: Shape): boolean {
  return shape.takes("array") && !shape.item(0).takes("array");
}

/** Text that fits nothing is left as it is, for the schema to refuse in its own words. */
function coerceText(text: string, shape: Shape, dialect: Dialect): unknown {
  if (shape.takesText(text)) return text;
  const word = text.trim().toLowerCase();
  const number = shape.takes("number") ? parseNumber(word) : undefined;
  if (number !== undefined) return number;
  if (shape.takes("boolean") && BOOLEANS.has(word)) return BOOLEANS.get(word);
  // A bare ?flag.
  if (shape.takes("boolean") && word === "" && dialect !== "xml") return true;
  if (dialect === "xml" && word === "") {
    if (shape.takes("object")) return coerceRecord({}, shape, dialect);
    if (shape.takes("array") && !shape.item(0).takesText(text)) return [];
  }
  if (shape.takes("null") && !shape.takes("array") && (word === "" || word === "null")) return null;
  return wrapsLoneValues(shape) ? [coerce(text, shape.item(0), dialect)] : text;
}

function coerceRecord(record: Record<string, unknown>, union: Shape, dialect: Dialect): Record<string, unknown> {
  const shape = union.narrow(record);
  const result: Record<string, unknown> = {};
  for (const key of Object.keys(record)) {
    const wanted = shape.property(key);
    const value = coerce(record[key], wanted, dialect);
    // A browser sends an optional number that was left blank as "".
    if (value === "" && dialect !== "plain" && !wanted.takes("string") && !wanted.open && !shape.requires(key))
      continue;
    result[key] = value;
  }
  if (dialect !== "xml") return result;
  // A list is a repeated element, so an empty one may leave no trace.
  for (const key of shape.keys) {
    if (!Object.hasOwn(result, key) && shape.requires(key) && shape.property(key).onlyLists) result[key] = [];
  }
  return result;
}

/** An XML element where the schema asks for no object: text beside attributes, or a wrapper around a list. */
function unwrap(element: Record<string, unknown>, shape: Shape): unknown {
  if (shape.takes("array")) {
    const [only, ...others] = Object.keys(element);
    const item = shape.item(0);
    const wraps = only !== undefined && others.length === 0 && !item.keys.has(only) && !item.takesOtherKeys;
    if (wraps) return [element[only]].flat();
    if (wrapsLoneValues(shape)) return [element];
  }
  return Object.hasOwn(element, TEXT_KEY) ? element[TEXT_KEY] : element;
}

/** Turns the text in a value into the numbers, booleans and lists that a schema asks for, and leaves all else. */
export function coerce(value: unknown, shape: Shape, dialect: Dialect): unknown {
  if (typeof value === "string") return coerceText(value, shape, dialect);
  if (Array.isArray(value)) return value.map((item, index) => coerce(item, shape.item(index), dialect));
  if (value instanceof Undecided) {
    const decided = value.decide(shape);
    return shape.onlyLists && decided !== null && !Array.isArray(decided) ? [decided] : decided;
  }
  if (!isRecord(value)) return shape.onlyLists && value !== null && value !== undefined ? [value] : value;
  if (shape.open || shape.takes("object")) return coerceRecord(value, shape, dialect);
  const unwrapped = dialect === "xml" ? unwrap(value, shape) : wrapsLoneValues(shape) ? [value] : value;
  return unwrapped === value ? coerceRecord(value, Shape.ANY, dialect) : coerce(unwrapped, shape, dialect);
}
