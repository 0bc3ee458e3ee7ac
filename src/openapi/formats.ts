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

export function essenceOf(mediaType: string): string {
  return mediaType.replace(/\s*;.*/s, "").toLowerCase();
}

export function formatOf(mediaType: string): Format {
  const essence = essenceOf(mediaType);
  return PATTERNS.find(([, pattern]) => pattern.test(essence))?.[0] ?? "bytes";
}

/** How a stream of items is written in a media type, if it is one for streams. */
export function streamFormatOf(mediaType: string): "lines" | "events" | undefined {
  const essence = essenceOf(mediaType);
  if (essence === "text/event-stream") return "events";
  return essence === "application/x-ndjson" || essence === "application/jsonl" ? "lines" : undefined;
}

/** Whether a body of this type is likely to be a file, rather than data or a page. */
export function mayBeDownload(mediaType: string): boolean {
  if (streamFormatOf(mediaType) !== undefined || /^text\/(html|plain)$|xhtml/.test(essenceOf(mediaType))) return false;
  return ["text", "bytes", "any"].includes(formatOf(mediaType));
}
