/** The characters that XML 1.0 cannot carry, even as references (XML 1.0 §2.2). */
export const NOT_XML = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu;

// Letters that every edition of XML takes in a name. A colon would start a namespace prefix, and "xml" is reserved.
const NAME = /^(?!xml)[a-z_\xC0-\xD6\xD8-\xF6\xF8-\xFF][\w.\xC0-\xD6\xD8-\xF6\xF8-\xFF-]*$/i;

const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

export function isXmlName(name: string): boolean {
  return NAME.test(name);
}

function reference(character: string): string {
  return ENTITIES[character] ?? `&#${character.charCodeAt(0)};`;
}

/** A parser turns a bare CR into LF, so it is written as a reference. */
export function escapeXmlText(text: string): string {
  return text.replace(/[&<>\r]/g, reference);
}

/** A parser turns bare tabs and line breaks in an attribute into spaces. */
export function escapeXmlAttribute(text: string): string {
  return text.replace(/[&<>"\t\n\r]/g, reference);
}
