// Collects the `docs` of an operation from its callbacks, its resource and its block.
import { WITHOUT_REDIRECT } from "../base/marks.ts";
import type { Docs, OperationDescription } from "../index.ts";
import type { Callback } from "./callbacks.ts";

export type MethodDocs = NonNullable<Docs["GET"]>;

const METHODS = ["GET", "QUERY", "POST", "PUT", "PATCH", "DELETE"];
/** A later layer replaces these. */
const REPLACED = ["summary", "description", "tags", "deprecated", "hidden", "success", "public", "security"] as const;
const KEYS = [...REPLACED, "responses", "headers"];
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

export interface Gathered {
  /** Its `headers` are the resource's and the block's. Its `public` and `security` are about the innermost guard. */
  docs: MethodDocs;
  /** The headers that callbacks say they set, each with the decision that runs the callback. */
  callbackHeaders: { name: string; description: string; decision: string | undefined }[];
  /** Each guard's own `docs`, the outermost first. */
  guardDocs: MethodDocs[];
  unknownKeys: string[];
}

function unknownKeysIn(docs: object, known: readonly string[]): string[] {
  return Object.keys(docs).filter((key) => !known.includes(key));
}

/** The general docs, and then those for one method. */
function layersOf(docs: Docs | undefined, method: string, unknownKeys: string[]): MethodDocs[] {
  if (!docs) return [];
  const own = docs[method as "GET"] ?? {};
  unknownKeys.push(...unknownKeysIn(docs, [...KEYS, ...METHODS]), ...unknownKeysIn(own, [...KEYS, "operationId"]));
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

/** A block's docs win over the resource's, and the resource's win over the callbacks'. */
export function docsOf(operation: OperationDescription, callbacks: readonly Callback[]): Gathered {
  const { method, definition, block, isMergePatch, guards } = operation;
  const unknownKeys: string[] = [];
  function carriedBy(value: unknown): MethodDocs {
    const docs = typeof value === "function" ? (value as Carrier).docs : undefined;
    const isOptional = guards.some((guard) => guard.isOptional && guard.isAuthorized === value);
    return merged(layersOf((isOptional && docs?.[WITHOUT_REDIRECT]) || docs, method, unknownKeys), unknownKeys);
  }
  const outerGuards = guards.slice(0, -1).map(({ isAuthorized }) => isAuthorized);
  const callbackHeaders: Gathered["callbackHeaders"] = [];
  const carried = callbacks.map(({ value, decision }) => {
    const { headers = {}, ...docs } = carriedBy(value);
    for (const [name, description] of Object.entries(headers)) callbackHeaders.push({ name, description, decision });
    return outerGuards.includes(value) ? { ...docs, public: undefined, security: undefined } : docs;
  });
  const [general = {}, own = {}] = layersOf(definition.docs, method, unknownKeys);
  const ofBlock = block?.docs ?? {};
  unknownKeys.push(...unknownKeysIn(ofBlock, [...KEYS, "operationId"]));
  // `mergePatch` inherits the docs of PUT's block, so the resource's `docs.PATCH` wins over those.
  const docs = merged([...carried, general, ...(isMergePatch ? [ofBlock, own] : [own, ofBlock])], unknownKeys);
  return { docs, callbackHeaders, guardDocs: guards.map(({ isAuthorized }) => carriedBy(isAuthorized)), unknownKeys };
}

interface Carrier {
  /** Inside `optionalAuth`, a guard does not redirect to a sign-in page, and may have other docs for that. */
  docs?: Docs & { [WITHOUT_REDIRECT]?: Docs };
}
