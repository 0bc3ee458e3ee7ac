import type { SaxesTagNS } from "saxes";
import { lazily } from "../../base/memo.ts";
import { type Limits, tooDeep } from "../../http/limits.ts";
import { HttpProblem, messageOf } from "../../http/problems.ts";
import { TEXT_KEY } from "../schema/coerce.ts";
import { decodeText, sniffUtf16 } from "./charsets.ts";
import { forbiddenKey } from "./json.ts";

/** The namespace of the attributes that say what XML cannot: a value's `type`, and a `key` that is no XML name. */
export const HINTS = "urn:pointsman:json";
export const SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance";

const saxes = lazily(() => import("saxes"));

const NOT_DATA = [HINTS, SCHEMA_INSTANCE, "http://www.w3.org/2000/xmlns/", "http://www.w3.org/XML/1998/namespace"];

interface Element {
  key: string;
  type: string | undefined;
  text: string;
  members: [key: string, value: unknown][];
}

/** RFC 7303 §3.2: a byte-order mark comes first, then the charset parameter, then the XML declaration. */
export function xmlText(bytes: Buffer, charset: string | undefined): string {
  const declared = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']/.exec(bytes.toString("latin1", 0, 256))?.[1];
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says. .NET often writes that.
  const believable = /^utf-?16/i.test(declared ?? "") ? undefined : declared;
  return decodeText(bytes, charset ?? sniffUtf16(bytes) ?? believable);
}

function open(tag: SaxesTagNS): Element {
  const element: Element = { key: tag.local, type: undefined, text: "", members: [] };
  for (const { uri, local, value } of Object.values(tag.attributes)) {
    if (uri === HINTS && local === "key") element.key = value;
    else if (uri === HINTS && local === "type") element.type = value;
    else if (uri === SCHEMA_INSTANCE && local === "nil" && /^(true|1)$/.test(value)) element.type = "null";
    else if (!NOT_DATA.includes(uri)) element.members.push([local, value]);
  }
  return element;
}

function close({ type, text, members }: Element): unknown {
  if (type === "null") return null;
  if (type === "array") return members.map(([, value]) => value);
  if (type === "number" && text.trim() !== "" && Number.isFinite(Number(text))) return Number(text);
  if (type === "boolean" && /^(true|false)$/.test(text)) return text === "true";
  if (members.length === 0 && type !== "object") return text;

  const grouped = new Map<string, unknown[]>();
  if (text.trim() !== "") grouped.set(TEXT_KEY, [text]);
  for (const [key, value] of members) {
    if (key === "__proto__") throw forbiddenKey();
    const values = grouped.get(key);
    if (values === undefined) grouped.set(key, [value]);
    else values.push(value);
  }
  const record: Record<string, unknown> = {};
  for (const [key, values] of grouped) record[key] = values.length === 1 ? values[0] : values;
  return record;
}

/** The root element's content, with its leaves as text. Empty text is `undefined`, for a schema to judge. */
export async function parseXml(text: string, limits: Limits): Promise<unknown> {
  if (text.trim() === "") return undefined;
  const document: Element = { key: "", type: undefined, text: "", members: [] };
  const ancestors: Element[] = [];
  let current = document;
  const addText = (more: string): void => {
    current.text += more;
  };

  const parser = new (await saxes()).SaxesParser({ xmlns: true });
  parser.on("doctype", () => {
    throw new HttpProblem(400, "XML with a DOCTYPE is not allowed.");
  });
  parser.on("opentag", (tag) => {
    // The innermost element is a leaf, which is no level of nesting in JSON either.
    if (ancestors.push(current) > limits.depth + 1) throw tooDeep(limits);
    current = open(tag);
  });
  parser.on("closetag", () => {
    const parent = ancestors.pop() as Element;
    parent.members.push([current.key, close(current)]);
    current = parent;
  });
  parser.on("text", addText);
  parser.on("cdata", addText);
  try {
    // Templates often leave a blank line before the declaration.
    parser.write(text.replace(/^\s+(?=<\?xml\s)/, "")).close();
  } catch (error) {
    if (error instanceof HttpProblem) throw error;
    throw new HttpProblem(400, `The content is not well-formed XML: ${messageOf(error).slice(0, 200)}`);
  }
  return document.members[0]?.[1];
}
