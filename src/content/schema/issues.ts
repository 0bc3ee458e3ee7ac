// From a schema library's issues to the faults that a problem lists.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { clip, type Fault } from "../../http/problems.ts";

// Pointers and messages repeat a client's keys, so their number alone does not bound a problem.
export const MOST_LISTED = 1000;
const MOST_CHARACTERS = 100_000;
const LONGEST_POINTER = 500;
const LONGEST_DETAIL = 1000;

/** The keys that lead to an issue's place. */
export function keysOf(issue: StandardSchemaV1.Issue): string[] {
  return Array.from(issue.path ?? [], (step) => String(typeof step === "object" ? step.key : step));
}

/** A JSON Pointer to the issue's place or, where that would be too long, to the nearest place above it. */
export function pointerOf(issue: StandardSchemaV1.Issue): string {
  let pointer = "";
  for (const key of keysOf(issue)) {
    if (pointer.length + key.length >= LONGEST_POINTER) break;
    pointer += `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`;
  }
  return pointer;
}

/** The first of the issues, as many as a problem has room for. */
export function faultsOf(issues: readonly StandardSchemaV1.Issue[], place: Fault["in"]): Fault[] {
  const faults: Fault[] = [];
  let room = MOST_CHARACTERS;
  for (const issue of issues) {
    if (faults.length === MOST_LISTED || room < 0) break;
    const fault = { in: place, pointer: pointerOf(issue), detail: clip(issue.message, LONGEST_DETAIL) };
    room -= fault.pointer.length + fault.detail.length;
    faults.push(fault);
  }
  return faults;
}

/** The places in a value that a schema has complained of, as a tree of keys. */
export class Refusals {
  #children: Map<string, Refusals> | undefined;
  #isEverywhere = false;

  static everywhere(): Refusals {
    const all = new Refusals();
    all.#isEverywhere = true;
    return all;
  }

  add(issues: readonly StandardSchemaV1.Issue[]): this {
    for (const issue of issues) {
      let node: Refusals = this;
      for (const key of keysOf(issue)) {
        node.#children ??= new Map();
        const child = node.#children.get(key) ?? new Refusals();
        node.#children.set(key, child);
        node = child;
      }
      // zod keeps what each member of a union said.
      const { code, errors } = issue as { code?: string; errors?: StandardSchemaV1.Issue[][] };
      if (code === "invalid_union") for (const inner of errors ?? []) node.add(inner);
    }
    return this;
  }

  /** `undefined` where there is no complaint at or under the key. */
  under(key: string | number): Refusals | undefined {
    return this.#isEverywhere ? this : this.#children?.get(String(key));
  }

  /** Like `under`, but a complaint of a whole, such as a union, counts against all that is in it. */
  within(key: string): Refusals | undefined {
    return this.#children === undefined ? this : this.#children.get(key);
  }

  /** The keys with a complaint at or under them. */
  get keys(): Iterable<string> {
    return this.#children?.keys() ?? [];
  }
}
