import type { Transform } from "node:stream";
import { isRecord } from "../../base/kinds.ts";
import { type Charset, type CharsetEncoder, ENCODERS } from "../../content/formats/charsets.ts";
import { CODINGS, type Coding, customCoding } from "../../content/response/compress.ts";
import { escapeTag, VARIANT_MARK } from "../../http/etags.ts";
import { fit, isCompressible, type MediaType, strictMediaType } from "../../http/media-types.ts";
import { type Chooser, charsetChooser, codingChooser, languageChooser, typeChooser } from "../../http/negotiation.ts";
import { isToken, splitList } from "../../http/syntax.ts";
import type { FinalContext } from "../context/context.ts";

/** One value that a dimension of negotiation can take. */
export interface Offer<Value> {
  name: string;
  value: Value;
  /** What it adds to an entity tag. The first offer of each dimension adds nothing, and so does identity. */
  suffix: string;
}

export interface Offers<Value> {
  list: readonly Offer<Value>[];
  choose: Chooser;
}

export interface Renderer {
  /** `undefined` where any type is provided, and the body states its own. */
  type: MediaType | undefined;
  compressible: boolean;
  render(ctx: FinalContext): unknown;
}

function offersOf<Value>(
  pairs: [name: string, value: Value][],
  label: string,
  chooser: (names: string[]) => Chooser,
): Offers<Value> {
  const names = pairs.map(([name]) => name);
  const twice = names.find(
    (name, index) => names.findIndex((other) => other.toLowerCase() === name.toLowerCase()) < index,
  );
  if (twice !== undefined) throw new TypeError(`${twice} is listed twice. Remove one.`);
  const list = pairs.map(([name, value], index) => {
    return { name, value, suffix: index === 0 ? "" : VARIANT_MARK + label + escapeTag(name.replaceAll(" ", "")) };
  });
  return { list, choose: chooser(names) };
}

function typeTable(table: unknown, job: string): [MediaType, unknown][] {
  if (!isRecord(table)) throw new TypeError(`Give a record of media types, as in { "application/json": ${job} }.`);
  return Object.entries(table).flatMap(([key, handler]) => {
    const types = splitList(key);
    return (types.length === 0 ? [key] : types).map((type): [MediaType, unknown] => [strictMediaType(type), handler]);
  });
}

export function readProvided(table: unknown): Offers<Renderer> {
  const pairs = typeTable(table, "renderer").map(([type, given]): [string, Renderer] => {
    const isAny = type.essence === "*/*";
    if (!isAny && type.essence.includes("*")) throw new TypeError(`${type.text} cannot be sent. Name a type, or */*.`);
    if (given === undefined)
      throw new TypeError(`${type.text} needs a function of ctx that returns the response body, or the body itself.`);
    const render = typeof given === "function" ? (given as Renderer["render"]) : () => given;
    return [type.text, { type: isAny ? undefined : type, compressible: isCompressible(type.essence), render }];
  });
  return offersOf(pairs, "", typeChooser);
}

export function readLanguages(tags: unknown): Offers<undefined> {
  if (
    !Array.isArray(tags) ||
    !tags.every((tag) => typeof tag === "string" && /^[a-z]{1,8}(-[a-z\d]{1,8})*$/i.test(tag))
  ) {
    throw new TypeError('Give a list of language tags, as in ["en", "de-AT"].');
  }
  return offersOf(
    tags.map((tag) => [tag, undefined]),
    "lang=",
    languageChooser,
  );
}

/** Reads a list of built-in names, or a record of names and functions. */
function namedTable<Value, Custom>(
  table: unknown,
  builtIn: ReadonlyMap<string, Value>,
  custom: (name: string, given: Custom) => Value,
): [string, Value][] {
  const fix = `List some of ${[...builtIn.keys()].join(", ")}, or give a record of names and functions.`;
  if (!Array.isArray(table) && !isRecord(table)) throw new TypeError(fix);
  const pairs: [unknown, unknown?][] = Array.isArray(table) ? table.map((name) => [name]) : Object.entries(table);
  return pairs.map(([written, given]) => {
    const name = String(written).toLowerCase();
    const value = typeof given === "function" ? custom(name, given as Custom) : builtIn.get(name);
    if (value === undefined || !isToken(name)) throw new TypeError(`${JSON.stringify(written)} is not known. ${fix}`);
    return [name, value];
  });
}

export function readCharsets(table: unknown): Offers<Charset> {
  const pairs = namedTable(table, ENCODERS, (_, encode: CharsetEncoder) => encode);
  return offersOf(
    pairs.map(([name, encode]) => [name, { name, encode }]),
    "charset=",
    charsetChooser,
  );
}

/** Identity is always the first offer, since it has the plain tag, but the last choice among equals. */
export function readCodings(table: unknown): Offers<Coding | undefined> {
  const written = Array.isArray(table) ? table.filter((name) => name !== "identity") : table;
  const coded = namedTable(written, CODINGS, (name, create: () => Transform) => customCoding(name, create));
  const pairs = coded.filter(([name]) => name !== "identity");
  return offersOf<Coding | undefined>([["identity", undefined], ...pairs], "", (names) => {
    const choose = codingChooser([...names.slice(1), "identity"]);
    return (header) => {
      const index = choose(header);
      return index === -1 ? index : (index + 1) % names.length;
    };
  });
}

export type Acceptor = (ctx: FinalContext) => unknown;

/** The types that a resource takes in, each with its acceptor. */
export class Acceptors {
  readonly list: readonly { type: MediaType; accept: Acceptor }[];

  constructor(table: unknown) {
    this.list = typeTable(table, "acceptor").map(([type, accept]) => {
      if (typeof accept !== "function")
        throw new TypeError(`${type.text} needs a function of ctx that takes the request body.`);
      return { type, accept: accept as Acceptor };
    });
  }

  /** The value of Accept or Accept-Patch. */
  get header(): string {
    return this.list.map(({ type }) => type.text).join(", ");
  }

  /** The acceptor whose type fits most closely. */
  find(type: MediaType): Acceptor | undefined {
    let best: Acceptor | undefined;
    let closest = 0;
    for (const entry of this.list) {
      const score = fit(entry.type, type);
      if (score <= closest) continue;
      best = entry.accept;
      closest = score;
    }
    return best;
  }
}
