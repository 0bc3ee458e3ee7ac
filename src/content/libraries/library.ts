// Standard Schema can only ask a library to validate. Two things need more than that, and each file here gets them from
// one library, by reaching inside it. Where a library is not as expected, it is left to work as it does by itself.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Eventual } from "../../base/eventual.ts";

export type Result = StandardSchemaV1.Result<unknown> & { readonly isPartial?: boolean };

export type Validate = (value: unknown) => Eventual<Result>;

export interface Library {
  /**
   * Validates, but gives up on a list or an object once it has a flood of faults. A library makes an object for each
   * fault, even under a union or a fallback that goes on to accept the value, and a megabyte has room for millions.
   */
  readonly bounded?: Validate;
  /** Validates, but of a union's members takes the one that keeps most of the value, rather than the first. */
  readonly widest?: Validate;
}

/** How many faults make a flood. */
export const MOST_FAULTS = 2000;

/** Makes a list of issues ignore any more once it has a flood of them. A refinement may add one for each item of a list. */
export function capIssues(issues: unknown[]): void {
  Object.defineProperty(issues, "push", { value: pushUnlessFlooded, configurable: true });
}

function pushUnlessFlooded(this: unknown[], ...issues: unknown[]): number {
  return this.length > MOST_FAULTS ? this.length : Array.prototype.push.apply(this, issues);
}

/** A schema that makes its parts when they are asked for may have no end. */
const MOST_PARTS = 5000;

/** A schema and all the schemas in it. */
export function partsOf<Node>(roots: Iterable<Node>, childrenOf: (node: Node) => readonly Node[]): Node[] {
  const parts = new Set(roots);
  for (const part of parts) if (parts.size < MOST_PARTS) for (const child of childrenOf(part)) parts.add(child);
  return [...parts];
}

/** Remembers what is made from each schema. */
export function perSchema<Node extends object, Made>(make: (node: Node) => Made): (node: Node) => Made {
  const made = new WeakMap<Node, Made>();
  return (node) => {
    if (!made.has(node)) made.set(node, make(node));
    return made.get(node) as Made;
  };
}

/**
 * Hands a validation to the first wrapped part that it reaches, since `validate` takes nothing but the value. The library's
 * options carry it from there on, and that part clears it: what a refinement parses for itself is no validation of ours.
 */
export class Starting<Task> {
  task: Task | undefined;

  during<Value>(task: Task | undefined, work: () => Value): Value {
    const outer = this.task;
    this.task = task;
    try {
      return work();
    } finally {
      this.task = outer;
    }
  }
}
