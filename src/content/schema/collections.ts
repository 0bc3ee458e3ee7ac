// Sets, Maps and iterators, which JSON.stringify would write as `{}`.
import { isRecord, tagOf } from "../../base/kinds.ts";

function isCollection(value: object): value is Iterable<unknown> {
  return Symbol.iterator in value && !Array.isArray(value) && !ArrayBuffer.isView(value) && !(value instanceof String);
}

/** A Map as an object, and any other collection as an array. Other values are left alone. */
export function asPlain(value: unknown): unknown {
  if (typeof value !== "object" || value === null || !isCollection(value) || "toJSON" in value) return value;
  // JSON.stringify has always written such an object as its own members.
  if (Object.keys(value).length > 0) return value;
  if (tagOf(value) !== "Map") return Array.from(value);
  const entries = Array.from(value as Map<unknown, unknown>);
  return entries.some(([key]) => typeof key === "object") ? entries : Object.fromEntries(entries);
}

/** An object's own members, and those of `keys` that it inherits or does not list, such as a class's getters. */
export function recordOf(value: object, keys: Iterable<string>): Record<string, unknown> {
  const record: Record<string, unknown> = { ...value };
  for (const key of keys) {
    if (Object.hasOwn(record, key) || key === "__proto__" || !(key in value || key in record)) continue;
    const member = value[key as keyof object];
    if (member !== record[key]) record[key] = member;
  }
  return record;
}

/** A copy for when the keys are not known. It has all the getters of the object's class, unlisted as they are there. */
export function likenessOf(value: object): Record<string, unknown> {
  const record: Record<string, unknown> = { ...value };
  for (let owner = value; owner !== null && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
    for (const [key, { get }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (get === undefined || key in record) continue;
      const set = (member: unknown): void => void Object.defineProperty(record, key, { value: member });
      Object.defineProperty(record, key, { get: () => get.call(value), set, configurable: true });
    }
  }
  return record;
}

/** `asPlain` all through a value. It gives the same value if that holds no collection. */
export function withPlainCollections(given: unknown, seen = new Map<unknown, unknown>()): unknown {
  if (typeof given !== "object" || given === null) return given;
  // A value may contain itself, outside of what its schema declares.
  if (seen.has(given)) return seen.get(given);
  const value = asPlain(given);
  seen.set(given, value);
  if (!Array.isArray(value) && !isRecord(value)) return value;
  let copy: Record<string, unknown> | undefined;
  for (const [key, member] of Object.entries(value)) {
    const plain = withPlainCollections(member, seen);
    if (Object.is(plain, member)) continue;
    copy ??= (Array.isArray(value) ? [...value] : { ...value }) as Record<string, unknown>;
    copy[key] = plain;
  }
  seen.set(given, copy ?? value);
  return copy ?? value;
}
