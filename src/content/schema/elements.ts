// XML does not say whether an element is a value, an object or a wrapper around a list. Its schema does.

import { isRecord } from "../../base/kinds.ts";
import { HttpProblem, quote } from "../../http/problems.ts";
import { parseDate } from "./dates.ts";
import type { Shape } from "./shape.ts";
import { parseScalar } from "./text.ts";

/** The key of an element's own text, where it also has attributes or children. */
export const TEXT_KEY = "#text";

/** On an element that has attributes: the keys of its members that are attributes and nothing else. */
export const ATTRIBUTES: unique symbol = Symbol("attributes");

export type Element = Record<string, unknown> & { [ATTRIBUTES]?: ReadonlySet<string> };

function childNames(element: Element): string[] {
  const attributes = element[ATTRIBUTES];
  return Object.keys(element).filter((key) => key !== TEXT_KEY && !attributes?.has(key));
}

function asList(member: unknown): unknown[] {
  return Array.isArray(member) ? member : [member];
}

function unreadable(name: string, cause: string): HttpProblem {
  return new HttpProblem(422, `The XML element ${name === "" ? "at the root" : quote(name)} ${cause}`);
}

/** An element that is read as an object must lose no words. */
export function checkNoText(element: Element, shape: Shape, name: string): void {
  if (element[TEXT_KEY] === undefined || !shape.ignores(TEXT_KEY)) return;
  throw unreadable(name, "has text of its own, where only child elements and attributes are expected.");
}

/** An element that is read as an item of a list must not be a wrapper around other items. */
export function checkNoItems(element: Element, item: Shape, name: string): void {
  if (item.takesOtherKeys || !item.takes("object")) return;
  const children = childNames(element);
  if (children.some((key) => item.keys.has(key))) return;
  const isItem = (child: unknown): boolean => isRecord(child) && Object.keys(child).some((key) => item.keys.has(key));
  if (!children.some((key) => asList(element[key]).some(isItem))) return;
  throw unreadable(
    name,
    "could be an item or a wrapper. Repeat it for each item, or send one wrapper with only items.",
  );
}

/** Whether an element is called what an item of this list might be, as `item` or `Entry` is for `entries`. */
function isNamedForItem(name: string, list: string): boolean {
  const [one, many] = [name.toLowerCase(), list.toLowerCase()];
  return (
    [one, `${one}s`, `${one}es`, one.replace(/y$/, "ies"), `${one}list`].includes(many) ||
    one === `${many}s` ||
    one === "item"
  );
}

/** Whether an element could be read as an item, or as a wrapper around some. */
function holdsItem(element: unknown, item: Shape, depth = 0): boolean {
  if (Array.isArray(element)) return element.some((one) => holdsItem(one, item, depth));
  if (typeof element === "string") {
    const word = element.trim();
    return word !== "" && (item.takesText(word) || (parseScalar(word, item) ?? parseDate(word, item)) !== undefined);
  }
  if (!isRecord(element)) return false;
  if (Object.keys(element).some((key) => item.keys.has(key))) return true;
  const [only, ...others] = childNames(element);
  return depth === 0 && only !== undefined && others.length === 0 && holdsItem(element[only], item, 1);
}

/** A list that has no element must not be empty only because its items were given another name. */
export function checkNoStrays(element: Element, shape: Shape, list: string): void {
  for (const name in element) {
    if (name === TEXT_KEY || !shape.ignores(name) || element[ATTRIBUTES]?.has(name)) continue;
    const isItem = shape.required.has(list) && holdsItem(element[name], shape.property(list).item(0));
    if (!isItem && !isNamedForItem(name, list)) continue;
    throw unreadable(
      name,
      `is not expected, and the list ${quote(list)} is missing. Rename it, or send an empty <${list}/>.`,
    );
  }
}

function onlyAttributes(name: string): HttpProblem {
  return unreadable(name, "has attributes where a plain value is expected. Send the value as the element's text.");
}

/** An item that is read as a plain value would be blank, and so left out, if it had only attributes. */
export function checkHasText(element: Element, item: Shape, name: string): void {
  if (!item.open && !item.takes("array") && textOf(element, name) === "") throw onlyAttributes(name);
}

/** The items of an element that stands where a list is expected: those that it wraps, or else itself. */
export function itemsOf(element: Element, item: Shape): unknown[] {
  if (element[TEXT_KEY] !== undefined || item.takesOtherKeys) return [element];
  const [only, ...others] = childNames(element);
  if (others.length > 0 || Object.keys(element).some((key) => item.keys.has(key))) return [element];
  if (only !== undefined) return asList(element[only]);
  return element[ATTRIBUTES] === undefined ? [element] : [];
}

/** The text of an element that stands where a plain value is expected. Its attributes are not asked for. */
export function textOf(element: Element, name: string): string | undefined {
  const text = element[TEXT_KEY];
  if (text === undefined && element[ATTRIBUTES]?.has("value")) throw onlyAttributes(name);
  if (childNames(element).length === 0) return typeof text === "string" ? text : element[ATTRIBUTES] && "";
  if (text === undefined) return undefined;
  throw unreadable(name, "has a child element among its text. Escape the markup, or put the text in CDATA.");
}
