import { HttpProblem } from "../http/problems.ts";

/** Ends the walk with the response as it stands. Unlike its parent, it keeps a body that a callback has set. */
export class Halt extends HttpProblem {}

export function checkStatus(status: number, lowest: number): number {
  if (Number.isInteger(status) && status >= lowest && status <= 599) return status;
  throw new RangeError(`The status must be a whole number from ${lowest} to 599, not ${String(status)}.`);
}

/**
 * Ends the walk from any callback, with what `ctx.response` holds so far. From 400 up, and with no body set, the body
 * is a problem that shows `detail`.
 *
 * @example forbidden: (ctx) => (isWithheld(ctx.params.id) ? halt(451, "Withheld by court order.") : false)
 */
export function halt(status: number, detail?: string): never {
  throw new Halt(checkStatus(status, 200), detail);
}

/** Ends the walk with a problem of this status, whatever body has been set. The client sees `detail`. */
export function werrorWith(status: number, detail: string): never {
  throw new HttpProblem(checkStatus(status, 400), detail);
}

/** Ends the walk with a 500 problem. The client sees `detail`, as it never sees an exception's message. */
export function werror(detail: string): never {
  return werrorWith(500, detail);
}
