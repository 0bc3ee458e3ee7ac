import { addBrand, HTML_BRAND } from "../base/brands.ts";
import { isThenable } from "../base/eventual.ts";

/** Markup that is safe to send as it stands. Made by the `html` template. */
export class Html {
  static {
    addBrand(Html, HTML_BRAND);
  }

  readonly #markup: string;

  constructor(markup: string) {
    this.#markup = markup;
  }

  toString(): string {
    return this.#markup;
  }

  toJSON(): string {
    return this.#markup;
  }
}

const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};

function markupOf(value: unknown): string {
  if (value instanceof Html) return value.toString();
  if (Array.isArray(value)) return value.map(markupOf).join("");
  if (value === null || value === undefined || value === false) return "";
  if (isThenable(value)) throw new TypeError("An html template was given a promise: await it first.");
  return String(value).replace(/[&<>"']/g, (character) => ENTITIES[character] as string);
}

/**
 * A template that escapes what it interpolates, for text and for quoted attributes. Nested templates and arrays of
 * them are kept as markup; `null`, `undefined` and `false` leave nothing.
 *
 * @example html`<ul>${notes.list().map((note) => html`<li>${note.title}</li>`)}</ul>`;
 */
export function html(strings: TemplateStringsArray, ...values: unknown[]): Html {
  if (!Array.isArray(strings)) throw new TypeError("html is a template tag: write html`<p>…</p>`, with no brackets.");
  // A piece with an escape that JavaScript does not know, such as CSS's \201C, exists only as it was written.
  const piece = (index: number): string => strings[index] ?? (strings.raw[index] as string);
  let markup = piece(0);
  for (let index = 0; index < values.length; index++) markup += markupOf(values[index]) + piece(index + 1);
  return new Html(markup);
}

/** Vouches for markup from elsewhere, so that `html` leaves it unescaped. Never give it a user's text. */
html.raw = (markup: string): Html => new Html(markup);
