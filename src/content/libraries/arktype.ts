import type { StandardSchemaV1 } from "@standard-schema/spec";
import { type Library, MOST_FAULTS } from "./library.ts";

interface Traversal {
  /** Set while a member of a union is tried. That stops at its first fault, and keeps none. */
  readonly currentBranch?: unknown;
  readonly errors: { readonly count: number; readonly issues: readonly StandardSchemaV1.Issue[] };
  addError(error: unknown): unknown;
}

interface Arktype extends StandardSchemaV1 {
  $?: { type?(definition: "unknown"): Arktype };
  pipe(next: Arktype | ((value: unknown, traversal: Traversal) => unknown)): Arktype;
}

class Flood {
  readonly traversal: Traversal;

  constructor(traversal: Traversal) {
    this.traversal = traversal;
  }
}

function stopAtFlood(value: unknown, traversal: Traversal): unknown {
  const { addError } = traversal;
  traversal.addError = (error) => {
    if (!traversal.currentBranch && traversal.errors.count > MOST_FAULTS) throw new Flood(traversal);
    return addError.call(traversal, error);
  };
  return value;
}

/** A step before the schema is the one way to get hold of the traversal that collects its errors. */
export function arktypeLibrary(schema: StandardSchemaV1): Library {
  let watched: StandardSchemaV1 | undefined;
  return {
    bounded(value) {
      watched ??=
        (schema as Arktype).$?.type?.("unknown")
          .pipe(stopAtFlood)
          .pipe(schema as Arktype) ?? schema;
      try {
        return watched["~standard"].validate(value);
      } catch (thrown) {
        if (thrown instanceof Flood) return { issues: thrown.traversal.errors.issues, isPartial: true };
        throw thrown;
      }
    },
  };
}
