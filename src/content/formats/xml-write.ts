import { escapeXmlAttribute, escapeXmlText, isXmlName, NOT_XML } from "../../http/xml-syntax.ts";
import type { Shape } from "../schema/shape.ts";
import { isBlank } from "../schema/text.ts";
import { Unrepresentable } from "./charsets.ts";
import { writeJson } from "./json.ts";
import { HINTS, SCHEMA_INSTANCE } from "./xml-read.ts";

const ROOT = "data";

/** Writes plain XML, and adds a hint only where the value would not read back the same without one. */
class XmlWriter {
  readonly #namespaces = new Set<string>();
  /** With no schema every place is open, and hinting at all of them would bury the data. */
  readonly #hasSchema: boolean;

  constructor(hasSchema: boolean) {
    this.#hasSchema = hasSchema;
  }

  document(value: unknown, shape: Shape): string {
    const [attributes, content] = this.#content(value, shape);
    return `<${ROOT}${[...this.#namespaces].join("")}${attributes}>${content}</${ROOT}>`;
  }

  #hint(name: "type" | "key", value: string): string {
    this.#namespaces.add(` xmlns:json="${HINTS}"`);
    return ` json:${name}="${escapeXmlAttribute(value)}"`;
  }

  #element(key: string, value: unknown, shape: Shape): string {
    const [name, label] = isXmlName(key) ? [key, ""] : ["entry", this.#hint("key", key)];
    const [attributes, content] = this.#content(value, shape);
    return content === "" ? `<${name}${label}${attributes}/>` : `<${name}${label}${attributes}>${content}</${name}>`;
  }

  #content(value: unknown, shape: Shape): [attributes: string, content: string] {
    if (typeof value === "string") return ["", escapeXmlText(value)];
    if (value === null) {
      this.#namespaces.add(` xmlns:xsi="${SCHEMA_INSTANCE}"`);
      return [' xsi:nil="true"', ""];
    }
    if (Array.isArray(value)) return [this.#hint("type", "array"), this.#repeat("item", value, shape)];
    if (typeof value !== "object") {
      const ambiguous = this.#hasSchema && shape.takesText(String(value));
      return [ambiguous ? this.#hint("type", typeof value) : "", String(value)];
    }
    const narrowed = shape.narrow(value as Record<string, unknown>);
    const members = Object.entries(value).map(([key, member]) => this.#member(key, member, narrowed.property(key)));
    return [members.length === 0 ? this.#hint("type", "object") : "", members.join("")];
  }

  #member(key: string, value: unknown, shape: Shape): string {
    const repeats = Array.isArray(value) && this.#readsAsList(value, shape);
    return repeats ? this.#repeat(key, value, shape) : this.#element(key, value, shape);
  }

  #repeat(key: string, items: unknown[], shape: Shape): string {
    return items.map((item, index) => this.#element(key, item, shape.item(index))).join("");
  }

  /** Whether repeating the element for each item is enough to get the list back. */
  #readsAsList(items: unknown[], shape: Shape): boolean {
    if (items.length === 0 || items.some(Array.isArray)) return false;
    if (items.length > 1) return true;
    // A lone empty element reads as a wrapper with no items.
    const [only] = items;
    if (only === null || (this.#hasSchema && typeof only === "string" && isBlank(only))) return false;
    return !this.#hasSchema || (shape.onlyLists && !shape.item(0).takes("array"));
  }
}

/** Writes what JSON would hold of a value: a Date becomes its ISO text, and `undefined` members are left out. */
export function writeXml(value: unknown, shape: Shape, hasSchema: boolean, charset: string): string {
  const xml = new XmlWriter(hasSchema).document(JSON.parse(writeJson(value)), shape);
  const unknown = xml.match(NOT_XML)?.[0];
  if (unknown !== undefined) throw new Unrepresentable(unknown, "XML");
  return `<?xml version="1.0" encoding="${charset.toUpperCase()}"?>\n${xml}`;
}
