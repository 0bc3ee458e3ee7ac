/** How a body of some media type is written. */
export type Format = "json" | "xml" | "form" | "multipart" | "text" | "bytes" | "any";

const PATTERNS: [Format, RegExp][] = [
  ["any", /^\*\/\*$/],
  // SVG and XHTML are documents with vocabularies of their own.
  ["bytes", /^image\//],
  ["text", /xhtml/],
  ["json", /[/+]json$/],
  ["xml", /[/+]xml$/],
  ["form", /^application\/x-www-form-urlencoded$/],
  ["multipart", /^multipart\/form-data$/],
  ["text", /^text\//],
];

export function formatOf(mediaType: string): Format {
  const essence = mediaType.replace(/\s*;.*/s, "").toLowerCase();
  return PATTERNS.find(([, pattern]) => pattern.test(essence))?.[0] ?? "bytes";
}
