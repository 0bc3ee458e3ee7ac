const NEEDS_NO_ESCAPE = /^[\w!#$&'()*+,\-./:;=?@[\]~]*$/;

/** Percent-encodes what a URI cannot hold, and leaves the escapes that it already has. */
export function encodeUri(uri: string | URL): string {
  if (typeof uri === "string" && NEEDS_NO_ESCAPE.test(uri)) return uri;
  return String(uri)
    .toWellFormed()
    .replace(/%(?![\dA-Fa-f]{2})|[^\w!#$%&'()*+,\-./:;=?@[\]~]+/g, encodeURIComponent);
}

export function encodeSegment(segment: string): string {
  return encodeURIComponent(segment.toWellFormed());
}

/** One with a bad escape stays as it is. */
export function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/** A request's path as a reference to this server: one that starts with two slashes would name another host. */
export function localReference(path: string): string {
  return encodeUri(path.replace(/^\/{2,}/, "/"));
}

/** The path and query of a request target, which may be in absolute form (RFC 9112 §3.2.2). */
export function originForm(target: string): string {
  if (target[0] === "/") return target;
  const rest = target.replace(/^https?:\/\/[^/?#]*/i, "");
  return rest === target || rest[0] === "/" ? rest : `/${rest}`;
}

export function pathOf(url: string): string {
  const query = url.indexOf("?");
  return query === -1 ? url : url.slice(0, query);
}

/** The host of a target in absolute form, which counts in place of the Host header. */
export function authorityOf(target: string): string | undefined {
  return target[0] === "/" ? undefined : /^https?:\/\/(?:[^/?#@]*@)?([^/?#]+)/i.exec(target)?.[1];
}
