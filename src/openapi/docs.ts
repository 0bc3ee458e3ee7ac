// What the author has said about an operation, gathered from the resource and from its callbacks.
import type { Docs, OperationDescription, RouteDescription } from "../index.ts";

export type MethodDocs = NonNullable<Docs["GET"]>;

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE"];
const KEYS = ["summary", "description", "tags", "deprecated", "hidden", "responses", "success", "public", "security"];

/** The callbacks that have a say in the operation. So the docs of `deleteResource` are about DELETE alone. */
function callbacksOf({ definition }: RouteDescription, { method, decisions }: OperationDescription): unknown[] {
  const keys = new Set([...decisions.flatMap(({ uses }) => uses), "finishRequest"]);
  return [...keys].flatMap((key) => {
    const entry = definition[key as keyof typeof definition];
    const isTable = key.endsWith("TypesAccepted") || (key === "contentTypesProvided" && method === "GET");
    return isTable && typeof entry === "object" ? Object.values(entry ?? {}) : [entry];
  });
}

function unknownKeysIn(docs: object, known: string[]): string[] {
  return Object.keys(docs).filter((key) => !known.includes(key));
}

/** A method's docs lie over the general ones, and the resource's over its callbacks'. Their `responses` add up. */
export function docsOf(
  route: RouteDescription,
  operation: OperationDescription,
): { docs: MethodDocs; unknownKeys: string[] } {
  const carried = callbacksOf(route, operation).map((entry) => typeof entry === "function" && (entry as Carrier).docs);
  const docs: Record<string, unknown> = {};
  const meanings = new Map<string, Set<string>>();
  const unknownKeys: string[] = [];
  for (const general of [...carried, route.definition.docs]) {
    if (!general) continue;
    const own = general[operation.method as "GET"] ?? {};
    unknownKeys.push(...unknownKeysIn(general, [...KEYS, ...METHODS]), ...unknownKeysIn(own, [...KEYS, "operationId"]));
    for (const layer of [general, own]) {
      for (const key of KEYS) docs[key] = layer[key as keyof typeof layer] ?? docs[key];
      for (const [status, meaning] of Object.entries(layer.responses ?? {})) {
        if (/^[1-5]\d\d$/.test(status)) meanings.set(status, (meanings.get(status) ?? new Set<string>()).add(meaning));
        else unknownKeys.push(`responses.${status}`);
      }
    }
    docs.operationId = own.operationId ?? docs.operationId;
  }
  docs.responses = Object.fromEntries([...meanings].map(([status, all]) => [status, [...all].join(" ")]));
  return { docs, unknownKeys };
}

interface Carrier {
  docs?: Docs;
}
