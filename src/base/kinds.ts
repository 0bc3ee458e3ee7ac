// What kind of value is this? Under Jest, Node's own modules make their values in another realm, where `instanceof` fails.
import { types } from "node:util";

/** A plain object: no array, and no instance of a class. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value instanceof Uint8Array || types.isUint8Array(value));
}

export function isDate(value: unknown): value is Date {
  return value instanceof Date || types.isDate(value);
}

/** The class name that a built-in value gives itself, such as `Set` or `Response`. */
export function tagOf(value: unknown): string | undefined {
  return (value as { [Symbol.toStringTag]?: string } | null | undefined)?.[Symbol.toStringTag];
}
