// XML does not say whether an element is a value, an object or a wrapper around a list. Its schema does.

import { isRecord } from "../../base/kinds.ts";
import { HttpProblem, quote } from "../../http/problems.ts";
import type { Shape } from "./shape.ts";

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
