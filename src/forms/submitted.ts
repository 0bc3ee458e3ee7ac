import { SKIPPED, type Skipped } from "../base/marks.ts";

/** What a form is run on: a `FormData`, a `URLSearchParams`, or an object like `ctx.request.form()`'s. */
export type Submission = Iterable<readonly [string, unknown]> | Readonly<Record<string, unknown>>;

/** One thing that a control sent. */
export type Sent = string | File;

/** A value as the text that is read once a browser has sent it, which is with every line break as CRLF. */
export function textOf(value: unknown): string {
  return String(value).replace(/\r\n?/g, "\n");
}

/** For a file that was over `limits.upload`, and so has come without its bytes. */
export function skippedOf(sent: Sent): Skipped | undefined {
  return sent instanceof File ? (sent as { [SKIPPED]?: Skipped })[SKIPPED] : undefined;
}

function isNested(value: unknown): value is object {
  return typeof value === "object" && value !== null && !(value instanceof File);
}

function sentIn(values: readonly unknown[]): Sent[] {
  return values.flat().flatMap((value): Sent[] => {
    // A file input that was left empty is sent as a nameless file of no bytes.
    if (value instanceof File) return value.name === "" && value.size === 0 ? [] : [value];
    return value === undefined || typeof value === "object" ? [] : [textOf(value)];
  });
}

/**
 * What was sent under one name and below it. `a.b=1` and `{ a: { b: 1 } }` are the same. A level is taken apart only
 * when the form asks for it, so data that is deeper than the form costs nothing.
 */
export class Submitted {
  readonly #own: unknown[] = [];
  readonly #below: (readonly [string, unknown])[] = [];
  #children: Map<string, Submitted> | undefined;

  static of(data: Submission): Submitted {
    if (!isNested(data) || data instanceof Promise) {
      throw new TypeError(
        "run takes a FormData, a URLSearchParams or a plain object. If you have a promise, await it first.",
      );
    }
    const root = new Submitted();
    for (const pair of Symbol.iterator in data ? data : Object.entries(data)) root.#below.push(pair);
    return root;
  }

  get values(): Sent[] {
    return sentIn(this.#own);
  }

  /** The first text, for the fields that the form adds by itself. */
  get text(): string | undefined {
    return this.values.find((value) => typeof value === "string");
  }

  get children(): ReadonlyMap<string, Submitted> {
    if (this.#children !== undefined) return this.#children;
    const children = new Map<string, Submitted>();
    const nested = this.#own.filter(isNested).flatMap((value) => Object.entries(value));
    for (const [name, value] of [...this.#below, ...nested]) {
      const dot = name.indexOf(".");
      const step = dot === -1 ? name : name.slice(0, dot);
      const child = children.get(step) ?? new Submitted();
      children.set(step, child);
      if (dot === -1) child.#own.push(value);
      else child.#below.push([name.slice(dot + 1), value]);
    }
    this.#children = children;
    return children;
  }

  /** Each thing that a whole form's controls sent, with its full name. Names in brackets are not a form's. */
  get pairs(): [name: string, sent: Sent][] {
    return this.#below.flatMap(([name, value]) => sentIn([value]).map((sent): [string, Sent] => [name, sent]));
  }

  /** The first of a whole form's files that was skipped. */
  get skipped(): Skipped | undefined {
    const within = (value: unknown): Skipped | undefined =>
      isNested(value) ? Object.values(value).map(within).find(Boolean) : skippedOf(value as Sent);
    return within(this.#below);
  }

  child(step: string): Submitted {
    return this.children.get(step) ?? new Submitted();
  }
}
