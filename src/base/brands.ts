// How an optional part knows a value of the core's, whose class is exported only as a type. The symbols are not
// registered, since the core itself knows only the values that this copy of the package made.
export const HTML_BRAND: unique symbol = Symbol("pointsman.Html");
export const REPLY_BRAND: unique symbol = Symbol("pointsman.Reply");

/** On the prototype, so that it costs an instance nothing, is no part of its type, and is not copied by a spread. */
export function addBrand(kind: { prototype: object }, brand: symbol): void {
  Object.defineProperty(kind.prototype, brand, { value: true });
}

export function hasBrand(value: unknown, brand: symbol): boolean {
  return typeof value === "object" && value !== null && brand in value;
}
