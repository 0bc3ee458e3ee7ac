// What the optional parts and the helpers may ask of the walk that a `ctx` belongs to.

export const INSIDE: unique symbol = Symbol.for("pointsman.inside");

export interface Inside {
  /** Whether it is one of a watch's later walks, which no client has asked for. */
  readonly isRepeat: boolean;
  /** The app's option of that name, or `""`. */
  readonly basePath: string;
  guardedMethod(): string;
  uncounted<Result>(work: Promise<Result>): Promise<Result>;
}

interface Holder {
  readonly request: { readonly method: string };
  readonly [INSIDE]?: Inside;
}

/** `undefined` for a `ctx` that a user has made, as in a test of a guard. */
export function insideOf(ctx: Holder): Inside | undefined {
  return ctx[INSIDE];
}

/** The method whose rule a guard is to apply: GET where it guards a parent. A guard that asks is asked for each. */
export function guardedMethod(ctx: Holder): string {
  return ctx[INSIDE]?.guardedMethod() ?? ctx.request.method;
}

/** Keeps some work of Pointsman's own, such as hashing, out of `limits.callbacks`. */
export function uncounted<Result>(ctx: Holder, work: Promise<Result>): Promise<Result> {
  return ctx[INSIDE]?.uncounted(work) ?? work;
}
