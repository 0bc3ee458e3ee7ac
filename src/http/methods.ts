/** The key of a definition whose callback does a method's work. */
export type Performer = "contentTypesProvided" | "options" | Writer;
export type Writer = "postAction" | "contentTypesAccepted" | "patchTypesAccepted" | "deleteResource";

/** What a method is. The graph forks on these and never on a name, so a new method is a new row. */
export interface MethodTraits {
  /** It changes nothing, so it needs no lock and no transaction (RFC 9110 §9.2.1). */
  readonly safe: boolean;
  /** Whether it has a request body to decode. An `optional` one may be left out, whatever its type. */
  readonly body: "none" | "optional" | "required";
  /** Whether it creates a resource that is missing. */
  readonly mayCreate: boolean;
  readonly servesRanges: boolean;
  readonly performer: Performer;
}

/** The methods that the graph has a path for, in the order of Allow. */
const TRAITS = {
  GET: { safe: true, body: "none", mayCreate: false, servesRanges: true, performer: "contentTypesProvided" },
  HEAD: { safe: true, body: "none", mayCreate: false, servesRanges: false, performer: "contentTypesProvided" },
  QUERY: { safe: true, body: "required", mayCreate: false, servesRanges: false, performer: "contentTypesProvided" },
  POST: { safe: false, body: "optional", mayCreate: false, servesRanges: false, performer: "postAction" },
  PUT: { safe: false, body: "required", mayCreate: true, servesRanges: false, performer: "contentTypesAccepted" },
  PATCH: { safe: false, body: "required", mayCreate: false, servesRanges: false, performer: "patchTypesAccepted" },
  DELETE: { safe: false, body: "none", mayCreate: false, servesRanges: false, performer: "deleteResource" },
  OPTIONS: { safe: true, body: "none", mayCreate: false, servesRanges: false, performer: "options" },
} as const satisfies Record<string, MethodTraits>;

export type Method = keyof typeof TRAITS;

export const METHODS = Object.keys(TRAITS) as readonly Method[];

/** The methods that are refused with 405 rather than 501. */
export const KNOWN_METHODS: readonly string[] = [...METHODS, "TRACE", "CONNECT"];

/** Any other method is taken for a POST, which promises the least. */
export function traitsOf(method: string): MethodTraits {
  return Object.hasOwn(TRAITS, method) ? TRAITS[method as Method] : TRAITS.POST;
}

/** It answers with a representation of the resource, which is negotiated and may be 304. */
export function reads({ performer }: MethodTraits): boolean {
  return performer === "contentTypesProvided";
}

export function isSafe({ safe }: MethodTraits): boolean {
  return safe;
}

export function describes({ performer }: MethodTraits): boolean {
  return performer === "options";
}

/** It gives the resource something to process, rather than a new state, so it has no update to lose. */
export function processes({ performer }: MethodTraits): boolean {
  return performer === "postAction";
}

export function deletes({ performer }: MethodTraits): boolean {
  return performer === "deleteResource";
}

export function takesBody({ body }: MethodTraits): boolean {
  return body !== "none";
}

export function mayCreate(traits: MethodTraits): boolean {
  return traits.mayCreate;
}

export function servesRanges(traits: MethodTraits): boolean {
  return traits.servesRanges;
}
