/** A path with its query, percent-encoded, or `undefined` if a browser might take the text to lead to another site. */
export function localPath(text: string): string | undefined {
  // A browser drops tabs and line breaks from a URL, and reads a backslash as a slash.
  if (!/^\/(?![/\\])/.test(text) || /\p{Cc}/u.test(text)) return undefined;
  const { pathname, search, hash } = new URL(text, "http://localhost");
  // Removing dot segments makes "/.//host" into "//host".
  return pathname.startsWith("//") ? undefined : pathname + search + hash;
}
