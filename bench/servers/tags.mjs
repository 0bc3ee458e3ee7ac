// Entity tags for the peers. Their ETag plugins render a body before they compare, so this is the quicker way for them.
// Their writes need no lock, since each compares and stores in one turn of the event loop.

export const TYPES = ["application/json", "text/html"];

/** Each variant has a tag of its own. */
export function tagOf(version, variant) {
  return variant === undefined || variant === TYPES[0] ? `"${version}"` : `"${version}-${variant}"`;
}

/** Whether an If-Match or If-None-Match header names the tag. */
export function names(header, tag) {
  if (header === undefined) return false;
  return header === tag || header === "*" || header.split(",").some((listed) => listed.trim() === tag);
}

export function isStale(ifMatch, note) {
  return ifMatch !== undefined && !names(ifMatch, tagOf(note.version));
}

export function noteHeaders(note, type) {
  return { etag: tagOf(note.version, type), "last-modified": new Date(note.modified).toUTCString(), vary: "Accept" };
}
