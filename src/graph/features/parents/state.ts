import type { Result } from "../../../content/libraries/library.ts";
import type { Parent } from "../../../resource/compile/plan.ts";
import type { View } from "../../../resource/context/live-context.ts";

/** A request's way through its parents. The context shows one of them at a time, and afterwards the child again. */
export class Ancestry {
  /** The parent that is being asked, or that ended the request. */
  parent: Parent | undefined;
  index = -1;
  /** What each parent's `params` schema has made. */
  readonly params: (Result | undefined)[] = [];
  /** What the child's own made. */
  readonly own: unknown;
  /** The child's part of the context, while that shows a parent. */
  child: View | undefined;

  constructor(own: unknown) {
    this.own = own;
  }
}
