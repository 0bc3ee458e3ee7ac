// The one rule by which params, queries, headers, forms and XML become what a schema asks for.
import { isRecord } from "../../base/kinds.ts";
import { HttpProblem } from "../../http/problems.ts";
import { splitList } from "../../http/syntax.ts";
import { parseDate } from "./dates.ts";
import { checkHasText, checkNoItems, checkNoStrays, checkNoText, itemsOf, textOf } from "./elements.ts";
import type { Refusals } from "./issues.ts";
import { Lines } from "./lines.ts";
import { setMember } from "./members.ts";
import { Shape } from "./shape.ts";
import { cannotHoldCommas, isBlank, isTickedPair, keepsSpace, parseScalar, takesBlank } from "./text.ts";

/** Where text came from, since each place has habits of its own. */
export interface Dialect {
  readonly name: "params" | "query" | "headers" | "form" | "xml";
  /** Reads a field that holds JSON, where the schema asks for an object or a list. */
  readonly parseJson?: (text: string, shape: Shape, field: string) => unknown;
}

/** A value whose reading depends on what the schema asks for at its place, and which is not coerced further. */
export class Undecided {
  readonly decide: (shape: Shape) => unknown;

  constructor(decide: (shape: Shape) => unknown) {
    this.decide = decide;
  }
}

/** The value of a field that has no `=`, as in `?flag`. */
export const BARE: unique symbol = Symbol("bare");

const ABSENT = Symbol("absent");

/** A lone value becomes a list of one, but not a list of lists: under a recursive schema that would never end. */
function wrapsLoneValues(shape: Shape): boolean {
  return shape.takes("array") && !shape.item(0).takes("array");
}

/** Whether the schema asks for an object here, or a list of them, rather than a file or text. */
export function wantsData(shape: Shape): boolean {
  const item = shape.takes("array") ? shape.item(0) : shape;
  return !item.open && !item.takesFile && (shape.takes("object") || shape.takes("array"));
}

function holdsJson(word: string, shape: Shape): boolean {
  if (word[0] !== "{" && word[0] !== "[") return false;
  return wantsData(shape) && !(shape.takes("array") && shape.item(0).takes("string"));
}

function isAllBlank(value: unknown): boolean {
  if (typeof value === "string") return isBlank(value);
  if (Array.isArray(value)) return value.every(isAllBlank);
  if (!isRecord(value)) return value === BARE || value === null;
  const members = Object.values(value);
  return members.length > 0 && members.every(isAllBlank);
}

/** Whether this is a group of fields that were all left blank, as the inputs of a fieldset that nobody touched are. */
function isBlankGroup(value: unknown, shape: Shape): boolean {
  return shape.takes("object") && !shape.isPreprocessed && isRecord(value) && isAllBlank(value);
}

/**
 * One pass over a value. Two things have a second reading, which is taken where the schema has `refused` the first: the
 * text for a preprocessor, which is then coerced, and a blank or a group of blanks, which is then absent.
 */
class Reading {
  hasChoice = false;
  hasTakenSecond = false;
  readonly #dialect: Dialect;
  readonly #isXml: boolean;

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
    this.#isXml = dialect.name === "xml";
  }

  #takesSecond(refused: Refusals | undefined): boolean {
    this.hasChoice = true;
    this.hasTakenSecond ||= refused !== undefined;
    return refused !== undefined;
  }

  value(value: unknown, shape: Shape, name: string, refused?: Refusals): unknown {
    if (shape.isPreprocessed && !this.#takesSecond(refused)) return this.#untouched(value, shape, name);
    if (typeof value === "string") return this.#text(value, shape, name, refused);
    if (value === BARE) {
      if (wrapsLoneValues(shape) && shape.item(0).takes("boolean")) return [true];
      return shape.takes("boolean") && !shape.takesText("") ? true : this.#text("", shape, name, refused);
    }
    if (Array.isArray(value)) {
      const isCheckbox = !this.#isXml && !shape.open && !shape.takes("array") && shape.takes("boolean");
      return isCheckbox && isTickedPair(value) ? true : this.#list(value, shape, name, refused);
    }
    if (value instanceof Undecided) {
      const decided = value.decide(shape);
      return shape.onlyLists && decided !== null && !Array.isArray(decided) ? [decided] : decided;
    }
    if (!isRecord(value)) return shape.onlyLists && value !== null && value !== undefined ? [value] : value;
    if (shape.open || shape.takes("object")) return this.#record(value, shape, name, refused);
    if (wrapsLoneValues(shape) || (this.#isXml && shape.takes("array"))) {
      const items = this.#isXml ? itemsOf(value, shape.item(0)) : [value];
      if (items[0] !== value || wrapsLoneValues(shape)) return this.#list(items, shape, name, refused);
    }
    const text = this.#isXml ? textOf(value, name) : undefined;
    return text === undefined ? this.#record(value, Shape.ANY, name) : this.#text(text, shape, name, refused);
  }

  #untouched(value: unknown, shape: Shape, name: string): unknown {
    return value instanceof Undecided ? value.decide(shape) : this.value(value, Shape.ANY, name);
  }

  /** Text that fits nothing is left as it is, for the schema to refuse in its own words. */
  #text(given: string, shape: Shape, name: string, refused: Refusals | undefined): unknown {
    const word = given.trim();
    const text = this.#isXml && word !== given && !keepsSpace(shape, given) ? word : given;
    if (word === "") return this.#blank(text, shape, name, refused);
    // `%00` is the one way to say null where any other text would be a string.
    if (text === "\0" && shape.takes("null")) return null;
    const date = parseDate(word, shape);
    if (date !== undefined) return date;
    if (shape.takesText(text)) return text;
    const scalar = parseScalar(word, shape);
    if (scalar !== undefined) return scalar;
    const { parseJson } = this.#dialect;
    if (parseJson !== undefined && holdsJson(word, shape)) {
      return this.value(new Undecided((at) => parseJson(text, at, name)), shape, name, refused);
    }
    if (!wrapsLoneValues(shape)) return text;
    return this.#list(this.#dialect.name === "headers" ? splitList(text) : [text], shape, name, refused);
  }

  #blank(text: string, shape: Shape, name: string, refused: Refusals | undefined): unknown {
    if (takesBlank(shape, text)) {
      if (!this.#takesSecond(refused)) return text;
    } else if (this.#isXml && shape.takes("object")) {
      if (!this.#takesSecond(refused)) return this.#record({}, shape, name);
    } else if (shape.takes("array") && (this.#isXml || this.#dialect.name === "headers")) return [];
    else if (wrapsLoneValues(shape)) {
      const list = this.#list([text], shape, name, refused);
      if (list.length > 0) return list;
    }
    return shape.takes("null") ? null : ABSENT;
  }

  #list(given: readonly unknown[], shape: Shape, name: string, refused: Refusals | undefined): unknown[] {
    const splits = this.#dialect.name === "query" && shape.takes("array") && cannotHoldCommas(shape.item(0));
    const items = splits ? given.flatMap((item) => (typeof item === "string" ? item.split(/, */) : [item])) : given;
    const list: unknown[] = [];
    // The item's index in the first reading, which is the one that the schema's complaints name.
    let index = 0;
    for (const item of items) {
      const wanted = shape.item(index);
      const isElement = this.#isXml && wanted.takes("object");
      if (this.#isXml && isRecord(item)) (isElement ? checkNoItems : checkHasText)(item, wanted, name);
      // An empty element in a list is an item with no members, not a gap.
      const itemRefused = isElement && typeof item === "string" ? undefined : refused?.under(index);
      const isBlankRow = !this.#isXml && !shape.isTuple && isBlankGroup(item, wanted);
      const value = isBlankRow && this.#takesSecond(itemRefused) ? ABSENT : this.value(item, wanted, name, itemRefused);
      if (value !== ABSENT || shape.isTuple) list.push(value === ABSENT ? undefined : value);
      const wasKept = isBlankRow || (typeof item === "string" && (wanted.isPreprocessed || takesBlank(wanted, item)));
      if (value !== ABSENT || shape.isTuple || wasKept) index++;
    }
    return list;
  }

  #record(record: Record<string, unknown>, union: Shape, name: string, refused?: Refusals): Record<string, unknown> {
    const shape = union.narrow(record);
    const result: Record<string, unknown> = {};
    if (this.#isXml) checkNoText(record, shape, name);
    for (const key of Object.keys(record)) {
      const given = record[key];
      const wanted = shape.property(key);
      const isIgnored = wanted.open && shape.ignores(key);
      const value = isIgnored
        ? this.#ignored(given, key)
        : this.#member(given, wanted, key, shape.required.has(key), refused?.under(key));
      if (value !== ABSENT) setMember(result, key, value);
      // The schema refuses it either way, and has the better message for a blank.
      else if (typeof given === "string" && shape.required.has(key) && wanted.takes("string")) result[key] = given;
    }
    if (!this.#isXml) return result;
    // A list is a repeated element, so an empty one may leave no trace.
    for (const key of shape.listKeys) {
      if (Object.hasOwn(result, key)) continue;
      if (!Object.hasOwn(record, key)) checkNoStrays(record, shape, key);
      if (shape.required.has(key)) result[key] = [];
    }
    return result;
  }

  #member(given: unknown, shape: Shape, key: string, isRequired: boolean, refused: Refusals | undefined): unknown {
    const takesNull = shape.takes("null");
    // Many XML libraries write a member that has no value as nil.
    const isNil = given === null && this.#isXml && !shape.open && !takesNull;
    if (isNil && (!isRequired || shape.onlyLists) && (!shape.isPreprocessed || this.#takesSecond(refused)))
      return ABSENT;
    // A group that must be there keeps the errors of its own fields.
    if ((takesNull || !isRequired) && isBlankGroup(given, shape) && this.#takesSecond(refused)) {
      return takesNull ? null : ABSENT;
    }
    return this.value(given, shape, key, refused);
  }

  /** What the schema ignores cannot fail the request. */
  #ignored(value: unknown, name: string): unknown {
    if (typeof value === "string") return value;
    try {
      return this.value(value, Shape.ANY, name);
    } catch (error) {
      if (error instanceof HttpProblem) return ABSENT;
      throw error;
    }
  }
}

/** A value whose text has been turned into the numbers, booleans and lists that a schema asks for. */
export class Coerced {
  readonly first: unknown;
  readonly hasSecondReading: boolean;
  readonly #raw: unknown;
  readonly #shape: Shape;
  readonly #dialect: Dialect;

  constructor(raw: unknown, shape: Shape, dialect: Dialect) {
    const reading = new Reading(dialect);
    this.#raw = raw;
    this.#shape = shape;
    this.#dialect = dialect;
    this.first = this.#read(reading);
    this.hasSecondReading = reading.hasChoice;
  }

  #read(reading: Reading, refused?: Refusals): unknown {
    const value = reading.value(this.#raw, this.#shape, "", refused);
    return value === ABSENT ? undefined : value;
  }

  /** The value with its second reading at each place that was refused, unless that changes nothing. */
  reread(refused: Refusals): { value: unknown } | undefined {
    const reading = new Reading(this.#dialect);
    const value = this.#read(reading, refused);
    return reading.hasTakenSecond ? { value } : undefined;
  }
}

/** What a decoder gave, as callbacks see it. */
export function firstReading(decoded: unknown): unknown {
  return decoded instanceof Coerced ? decoded.first : decoded instanceof Lines ? decoded.items : decoded;
}
