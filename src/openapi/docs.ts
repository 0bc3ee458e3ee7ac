// Collects the `docs` of an operation from its callbacks, its parents and itself.
import { WITHOUT_REDIRECT } from "../base/marks.ts";
import type { Docs, OperationDescription } from "../index.ts";

/** What an operation does. How it was written is no concern of a document's. */
export type Planned = Omit<OperationDescription, "definition" | "block">;

export type MethodDocs = NonNullable<Docs["GET"]>;

const METHODS = ["GET", "QUERY", "POST", "PUT", "PATCH", "DELETE"];
/** A later layer replaces these. */
const REPLACED = ["summary", "description", "tags", "deprecated", "hidden", "success", "public", "security"] as const;
const KEYS = [...REPLACED, "responses", "headers"];
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

export interface Level {
  /** Each guard with its own `docs`, the outermost first. */
  guards: (Planned["guards"][number] & { docs: MethodDocs })[];
  /** Its `public` and `security` are about the innermost guard. */
  docs: MethodDocs;
}

export interface Gathered {
  /** Its `headers` are not those of callbacks. */
  docs: MethodDocs;
  /** The headers that callbacks say they set, each with the decision that runs the callback. */
  callbackHeaders: { name: string; description: string; decision: string | undefined }[];
  /** The parents, and then the operation itself. */
  levels: Level[];
  unknownKeys: string[];
}

function unknownKeysIn(docs: object, known: readonly string[]): string[] {
  return Object.keys(docs).filter((key) => !known.includes(key));
}

/** The general docs, and then those for one method. */
function layersOf(docs: Docs | undefined, method: string, unknownKeys: string[]): MethodDocs[] {
  if (!docs) return [];
  const own = docs[method as "GET"] ?? {};
  unknownKeys.push(
    ...unknownKeysIn(docs, [...KEYS, ...METHODS, method]),
    ...unknownKeysIn(own, [...KEYS, "operationId"]),
  );
  return [{ ...docs, operationId: undefined }, own];
}

/** Later layers win, but `responses` and `headers` add up. */
function merged(layers: readonly MethodDocs[], unknownKeys: string[]): MethodDocs {
  const docs: Record<string, unknown> = {};
  const meanings = new Map<string, Set<string>>();
  const headers = new Map<string, string>();
  for (const layer of layers) {
    for (const key of [...REPLACED, "operationId"] as const) docs[key] = layer[key] ?? docs[key];
    for (const [status, meaning] of Object.entries(layer.responses ?? {})) {
      if (/^[1-5]\d\d$/.test(status)) meanings.set(status, (meanings.get(status) ?? new Set<string>()).add(meaning));
      else unknownKeys.push(`responses.${status}`);
    }
    for (const [name, meaning] of Object.entries(layer.headers ?? {})) {
      if (HEADER_NAME.test(name) && typeof meaning === "string") headers.set(name, meaning);
      else unknownKeys.push(`headers.${name}`);
    }
  }
  const responses = Object.fromEntries([...meanings].map(([status, all]) => [status, [...all].join(" ")]));
  return { ...docs, responses, headers: Object.fromEntries(headers) };
}

function carriedBy(value: unknown, guards: Planned["guards"], method: string, unknownKeys: string[]): MethodDocs {
  const docs = typeof value === "function" ? (value as Carrier).docs : undefined;
  const isOptional = guards.some((guard) => guard.isOptional && guard.isAuthorized === value);
  return merged(layersOf((isOptional && docs?.[WITHOUT_REDIRECT]) || docs, method, unknownKeys), unknownKeys);
}

/** A level's own `docs` win over those that its callbacks carry. */
function levelOf(
  { guards, docs }: Pick<Planned, "guards" | "docs">,
  method: string,
  carried: readonly MethodDocs[],
  unknownKeys: string[],
): Level {
  const own = docs.flatMap((layer) => layersOf(layer, method, unknownKeys));
  return {
    guards: guards.map((guard) => ({ ...guard, docs: carriedBy(guard.isAuthorized, guards, method, unknownKeys) })),
    docs: merged([...carried, ...own], unknownKeys),
  };
}

export function docsOf(operation: Planned): Gathered {
  const { method, guards, parents, callbacks } = operation;
  const unknownKeys: string[] = [];
  // A parent's mistakes are told at its own route.
  const ofParents = parents.map((parent) => {
    const innermost = carriedBy(parent.guards.at(-1)?.isAuthorized, parent.guards, "GET", []);
    return levelOf(parent, "GET", [innermost], []);
  });
  const outerGuards = guards.slice(0, -1).map(({ isAuthorized }) => isAuthorized);
  const callbackHeaders: Gathered["callbackHeaders"] = [];
  const carried = callbacks.map(({ value, decision, parent: name }): MethodDocs => {
    const parent = parents.find((one) => one.name === name);
    const { headers = {}, ...docs } = carriedBy(value, parent?.guards ?? guards, parent ? "GET" : method, unknownKeys);
    for (const [name, description] of Object.entries(headers)) callbackHeaders.push({ name, description, decision });
    if (parent !== undefined) return { responses: docs.responses, hidden: docs.hidden };
    return outerGuards.includes(value) ? { ...docs, public: undefined, security: undefined } : docs;
  });
  const own = levelOf(operation, method, carried, unknownKeys);
  return { docs: own.docs, callbackHeaders, levels: [...ofParents, own], unknownKeys };
}

interface Carrier {
  /** Inside `optionalAuth`, a guard does not redirect to a sign-in page, and may have other docs for that. */
  docs?: Docs & { [WITHOUT_REDIRECT]?: Docs };
}
