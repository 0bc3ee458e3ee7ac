// How values are written as text.

/** A bigint goes as its digits, which the server reads exactly. What JSON would turn into `null` or `{}` throws. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key, member: unknown) {
    if (isStream(member)) throw new TypeError(`The stream ${key} cannot be JSON.`);
    return typeof member === "bigint" || this[key] instanceof Date ? textOf(this[key]) : member;
  });
}

export function textOf(value: unknown): string {
  return value instanceof Date ? value.toISOString() : String(value);
}

/** Not every browser's ReadableStream is iterable. */
export function isStream(value: unknown): boolean {
  return Symbol.asyncIterator in Object(value) || typeof Object(value).getReader === "function";
}

export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

export function isJson(type: string): boolean {
  return /[/+]json\s*(;|$)/i.test(type);
}

export function randomToken(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
