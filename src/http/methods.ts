/** The methods that the graph has a path for. */
export const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"] as const;

export type Method = (typeof METHODS)[number];

/** The methods that are refused with 405 rather than 501. */
export const KNOWN_METHODS: readonly string[] = [...METHODS, "TRACE", "CONNECT"];

export function isRead(method: string): boolean {
  return method === "GET" || method === "HEAD";
}

/** Whether the method's content is meant for an acceptor. */
export function takesContent(method: string): boolean {
  return method === "PUT" || method === "POST" || method === "PATCH";
}
