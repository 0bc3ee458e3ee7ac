// Which of the author's functions an operation runs.
import { reads, traitsOf } from "../http/methods.ts";
import type { OperationDescription } from "../index.ts";

export interface Callback {
  /** A function, or a schema. */
  value: object;
  /** The first decision that runs it. `finishRequest` has none, since it runs for every response. */
  decision: string | undefined;
}

function entriesOf({ method, definition, guards }: OperationDescription, key: string): unknown[] {
  if (key === "isAuthorized" || key === "forbidden" || key === "entityForbidden") {
    return guards.flatMap((guard) => guard[key]);
  }
  const entry = definition[key as keyof typeof definition];
  const isTable = key.endsWith("TypesAccepted") || (key === "contentTypesProvided" && reads(traitsOf(method)));
  return isTable && typeof entry === "object" ? Object.values(entry ?? {}) : [entry];
}

function isCode(value: unknown): value is object {
  return typeof value === "function" || (typeof value === "object" && value !== null && "~standard" in value);
}

/** In the order of the graph. `deleteResource`, for one, is among those of DELETE alone. */
export function callbacksOf(operation: OperationDescription): Callback[] {
  const { decisions, definition, block } = operation;
  const found = new Map<object, string | undefined>();
  function add(values: unknown[], decision: string | undefined): void {
    for (const value of values) if (isCode(value) && !found.has(value)) found.set(value, decision);
  }
  for (const { name, uses } of decisions) {
    for (const key of uses) add(entriesOf(operation, key), name);
    if (name === "upgrade") add([block?.upgrade], name);
    // The `handle` of a write that decodes nothing is in no table.
    if (name.endsWith("TypesAccepted")) add([block?.handle], name);
  }
  add([definition.finishRequest], undefined);
  return Array.from(found, ([value, decision]) => ({ value, decision }));
}
