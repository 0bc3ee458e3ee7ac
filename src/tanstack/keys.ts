// Query keys, and which of them a write makes stale.
import type { Query, QueryClient } from "@tanstack/query-core";
import type { AnyCall } from "../client/types.ts";

/** The client's own way of writing a path and a query. */
export type Target = (route: string, call: AnyCall) => string;

const PREFIX = "pointsman";

function sorted(values: object = {}): [string, unknown][] {
  const entries = values instanceof Headers ? [...values] : Object.entries(values);
  return entries.filter(([, value]) => value !== undefined).sort(([a], [b]) => (a < b ? -1 : 1));
}

/** Headers may choose the data, but a key ends up in pages and in storage, so it has only their hash (FNV-1a). */
function hashOf(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(36);
}

/** It is all strings, and has no origin, so a server that renders a page makes the same key as the browser. */
export function keyOf(target: Target, kind: string, route: string, call: AnyCall): string[] {
  try {
    const [path = "", query = ""] = target(route, { ...call, query: Object.fromEntries(sorted(call.query)) }).split(
      "?",
    );
    const key = [PREFIX, path, kind, query];
    const headers = sorted(call.headers);
    if (call.method === "QUERY") key.push(target("", { query: { input: { is: call.input } } }));
    if (headers.length > 0) key.push(hashOf(target("", { query: Object.fromEntries(headers) })));
    return key;
  } catch {
    // A query that is not enabled yet often lacks a param. If it is run, the client says so.
    return [PREFIX, route, kind];
  }
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

function segmentsOf(path: string): string[] {
  return path.replace(/\?.*/s, "").split("/").filter(Boolean).map(decoded);
}

/** The rule by which the server wakes watchers: the path and those above it, and after a DELETE those below too. */
export async function invalidate(queryClient: QueryClient, path: string, isDeleted = false): Promise<void> {
  const written = segmentsOf(path);
  const starts = (whole: string[], start: string[]): boolean => start.every((segment, at) => segment === whole[at]);
  const touched = queryClient
    .getQueryCache()
    .findAll({ queryKey: [PREFIX] })
    .filter(({ queryKey }) => {
      const read = segmentsOf(`${queryKey[1]}`);
      return starts(written, read) || (isDeleted && starts(read, written));
    });
  // TanStack Query lets a first fetch or a prefetch go on, and would take its answer from before the write as fresh.
  const early = touched.filter(
    (query) => query.state.fetchStatus === "fetching" && (query.state.data === undefined || !query.isActive()),
  );
  function refresh(queries: Query[]): Promise<void> {
    const chosen = new Set(queries);
    return queryClient.invalidateQueries({ predicate: (query) => chosen.has(query) });
  }
  // For a query that is being fetched, `fetch` gives that fetch.
  const later = early.map((query) => Promise.allSettled([query.fetch()]).then(() => refresh([query])));
  await Promise.all([refresh(touched), ...later]);
}
