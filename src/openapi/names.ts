/** Letters that every Python allows in a name: Latin, Greek, Cyrillic, kana, Chinese and Hangul. */
const WORD = /[a-z\dß-öø-įα-ωά-ίό-ώа-џぁ-ゖァ-ヺー一-龥가-힣\u0142-\u0148\u014d-\u017e]+/g;

/** `noteId`, `X-Note-ID` and `note id` are all `note_id`. It is empty where the text has no letter or digit. */
export function snakeCase(text: string): string {
  const parted = text.normalize("NFKC").replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/g, " ");
  return parted.toLowerCase().match(WORD)?.join("_") ?? "";
}

/** In ASCII, as the name of a component must be. */
export function pascalCase(text: string): string {
  const words = text.match(/[A-Za-z\d]+/g) ?? [];
  return words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join("");
}

/** Makes names unique. */
export class Names {
  readonly #taken = new Set<string>();
  readonly #reserved: ReadonlySet<string>;

  constructor(reserved: Iterable<string> = []) {
    this.#reserved = new Set(reserved);
  }

  /** A reserved name gets an underscore, and one that is taken gets a number. */
  claim(wanted: string): string {
    let name = this.#reserved.has(wanted) ? `${wanted}_` : wanted;
    for (let number = 2; this.#taken.has(name); number++) name = `${wanted}_${number}`;
    this.#taken.add(name);
    return name;
  }
}
