import type { SaxesAttributePlain } from "saxes";
import { messageOf } from "../../base/errors.ts";
import { exportsOf, lazily } from "../../base/memo.ts";
import { pause, STEP_SIZE } from "../../base/pacing.ts";
import { type Limits, tooDeep } from "../../http/limits.ts";
import { clip, HttpProblem, quote } from "../../http/problems.ts";
import { ATTRIBUTES, type Element, TEXT_KEY } from "../schema/elements.ts";
import { setMember } from "../schema/members.ts";
import { decodeText, sniffUtf16 } from "./charsets.ts";

/** The namespace of the attributes that say what XML cannot: a value's `type`, and a `key` that is no XML name. */
export const HINTS = "urn:pointsman:json";
export const SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance";

/** The attributes of one element are read in one step, which must stay short. */
const MOST_ATTRIBUTES = 10_000;

const saxes = lazily(() => import("saxes").then(exportsOf));

/** RFC 7303 §3.2: a byte-order mark comes first, then the charset parameter, then the XML declaration. */
export function xmlText(bytes: Buffer, charset: string | undefined): string {
  const declared = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']/.exec(bytes.toString("latin1", 0, 256))?.[1];
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says. .NET often writes that.
  const believable = /^utf-?16/i.test(declared ?? "") ? undefined : declared;
  return decodeText(bytes, charset ?? sniffUtf16(bytes) ?? believable);
}

/** What the attributes of a namespace are to us. Its URI, which may be long, is read only where it is declared. */
type Role = "data" | "hint" | "instance" | "markup";

function malformed(cause: string): HttpProblem {
  return new HttpProblem(400, `The request body is not well-formed XML: ${clip(cause, 200)}`);
}

/** The prefixes in scope. saxes can track them too, but builds the URI into a key for every attribute. */
class Prefixes {
  readonly #roles = new Map<string, Role[]>([
    ["xml", ["markup"]],
    ["xmlns", ["markup"]],
  ]);

  declare(prefix: string, uri: string): void {
    const role = uri.trim() === HINTS ? "hint" : uri.trim() === SCHEMA_INSTANCE ? "instance" : "data";
    const roles = this.#roles.get(prefix);
    if (roles === undefined) this.#roles.set(prefix, [role]);
    else roles.push(role);
  }

  release(prefix: string): void {
    this.#roles.get(prefix)?.pop();
  }

  roleOf(name: string): Role {
    const colon = name.indexOf(":");
    if (colon === -1) return name === "xmlns" ? "markup" : "data";
    if (colon === name.length - 1 || name.includes(":", colon + 1)) throw malformed(`${quote(name)} is not a name.`);
    const role = this.#roles.get(name.slice(0, colon))?.at(-1);
    if (role === undefined) throw malformed(`the prefix of ${quote(name)} is not declared.`);
    return role;
  }
}

function localName(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}

/** An element whose end tag has yet to come. */
class OpenElement {
  key: string;
  type: string | undefined;
  text = "";
  declared: string[] | undefined;
  #members: Element | undefined;
  #attributes: Set<string> | undefined;
  /** The keys that have come more than once, and so hold a list of our making. */
  #repeated: Set<string> | undefined;
  #items: unknown[] | undefined;
  #hasChildren = false;

  constructor(name: string) {
    this.key = localName(name);
  }

  addAttribute(role: Role, key: string, value: string): void {
    if (role === "hint" && key === "key") this.key = value;
    else if (role === "hint" && key === "type") this.type = value;
    else if (role === "instance" && key === "nil" && /^(true|1)$/.test(value.trim())) this.type = "null";
    if (role !== "data") return;
    this.#attributes ??= new Set();
    this.#attributes.add(key);
    this.#add(key, value);
  }

  addChild(key: string, value: unknown): void {
    this.#hasChildren = true;
    this.#attributes?.delete(key);
    if (this.type === "array") {
      this.#items ??= [];
      this.#items.push(value);
    } else this.#add(key, value);
  }

  #add(key: string, value: unknown): void {
    this.#members ??= {};
    const members = this.#members;
    if (!Object.hasOwn(members, key)) setMember(members, key, value);
    else if (this.#repeated?.has(key)) (members[key] as unknown[]).push(value);
    else {
      this.#repeated ??= new Set();
      this.#repeated.add(key);
      members[key] = [members[key], value];
    }
  }

  close(): unknown {
    const { type, text } = this;
    if (type === undefined && this.#members === undefined) return text;
    const word = text.trim();
    if (type === "null" || type === "array") {
      if (word === "" && type === "array") return this.#items ?? [];
      if (word === "" && !this.#hasChildren) return null;
      const kind = type === "null" ? "nil" : "an array";
      throw new HttpProblem(
        400,
        `The XML element ${quote(this.key)} says that it is ${kind}, but holds something else.`,
      );
    }
    if (type === "number" && !this.#hasChildren && word !== "" && Number.isFinite(Number(word))) return Number(word);
    if (type === "boolean" && !this.#hasChildren && /^(true|false)$/.test(word)) return word === "true";
    if (this.#members === undefined && type !== "object") return text;
    if (word !== "") this.#add(TEXT_KEY, text);
    const members = this.#members ?? {};
    if (this.#attributes !== undefined) members[ATTRIBUTES] = this.#attributes;
    return members;
  }
}

function open(name: string, attributes: readonly SaxesAttributePlain[], prefixes: Prefixes): OpenElement {
  const element = new OpenElement(name);
  for (const { name, value } of attributes) {
    if (!name.startsWith("xmlns:")) continue;
    element.declared ??= [];
    element.declared.push(localName(name));
    prefixes.declare(localName(name), value);
  }
  prefixes.roleOf(name);
  for (const { name, value } of attributes) element.addAttribute(prefixes.roleOf(name), localName(name), value);
  return element;
}

/** The root element's content, with its leaves as text. Empty text is `undefined`, for a schema to judge. */
export async function parseXml(text: string, limits: Limits): Promise<unknown> {
  if (text.trim() === "") return undefined;
  const prefixes = new Prefixes();
  const ancestors: OpenElement[] = [];
  let attributes: SaxesAttributePlain[] = [];
  let current = new OpenElement("");
  let root: unknown;
  const addText = (more: string): void => {
    current.text += more;
  };

  const parser = new (await saxes()).SaxesParser();
  parser.on("doctype", () => {
    throw new HttpProblem(400, "XML with a DOCTYPE is not allowed.");
  });
  parser.on("attribute", (attribute) => {
    if (attributes.push(attribute) <= MOST_ATTRIBUTES) return;
    throw new HttpProblem(400, `An XML element may have at most ${MOST_ATTRIBUTES} attributes.`);
  });
  parser.on("opentag", ({ name }) => {
    // The innermost element is a leaf, which is no level of nesting in JSON either.
    if (ancestors.push(current) > limits.depth + 1) throw tooDeep(limits);
    current = open(name, attributes, prefixes);
    if (attributes.length > 0) attributes = [];
  });
  parser.on("closetag", () => {
    const parent = ancestors.pop() as OpenElement;
    if (ancestors.length === 0) root = current.close();
    else parent.addChild(current.key, current.close());
    if (current.declared !== undefined) for (const prefix of current.declared) prefixes.release(prefix);
    current = parent;
  });
  parser.on("text", addText);
  parser.on("cdata", addText);
  try {
    // Templates often leave a blank line before the declaration.
    const source = text.trimStart();
    for (let at = 0; at < source.length; at += STEP_SIZE) {
      parser.write(source.slice(at, at + STEP_SIZE));
      await pause(source.length);
    }
    parser.close();
  } catch (error) {
    throw error instanceof HttpProblem ? error : malformed(messageOf(error));
  }
  return root;
}
