import type { StandardSchemaV1 } from "@standard-schema/spec";
import { keysOf } from "./issues.ts";

/** A list that came with an item on each line. Blank lines are skipped, so an index does not say which line. */
export class Lines {
  readonly items: unknown[] = [];
  readonly #numbers: number[] = [];

  add(item: unknown, number: number): void {
    this.items.push(item);
    this.#numbers.push(number);
  }

  /** The issue, with the line of the item that it is about. */
  locate(issue: StandardSchemaV1.Issue): StandardSchemaV1.Issue {
    const number = this.#numbers[Number(keysOf(issue)[0])];
    return number === undefined ? issue : { path: issue.path, message: `Line ${number}: ${issue.message}` };
  }
}
