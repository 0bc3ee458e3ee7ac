import type { HeaderRecord } from "./headers.ts";

type Value = HeaderRecord[string];

function isSame(a: Value, b: Value): boolean {
  return a === b || (a !== undefined && b !== undefined && String(a) === String(b));
}

function put(headers: HeaderRecord, name: string, value: Value): void {
  if (value === undefined) delete headers[name];
  else headers[name] = value;
}

/** What some work did to a response's headers, so that it can be taken back, or done again without the work. */
export class HeaderChanges {
  readonly list: readonly { name: string; before: Value; after: Value }[];

  private constructor(before: HeaderRecord, after: HeaderRecord) {
    const names = Object.keys({ ...before, ...after }).filter((name) => before[name] !== after[name]);
    this.list = names.map((name) => ({ name, before: before[name], after: after[name] }));
  }

  /** Gives a function that tells what has changed since now. */
  static since(headers: HeaderRecord): () => HeaderChanges {
    const before = { ...headers };
    return () => new HeaderChanges(before, headers);
  }

  has(name: string): boolean {
    return this.list.some((change) => change.name === name);
  }

  /** A header that has been changed again since then is left as it is. */
  undo(headers: HeaderRecord): void {
    for (const { name, before, after } of this.list) if (isSame(headers[name], after)) put(headers, name, before);
  }

  /** The work may have added to a header, so this does nothing, and gives false, unless it finds what the work found. */
  redo(headers: HeaderRecord): boolean {
    for (const { name, before } of this.list) if (!isSame(headers[name], before)) return false;
    for (const { name, after } of this.list) put(headers, name, after);
    return true;
  }
}
