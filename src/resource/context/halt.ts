import { HttpProblem } from "../../http/problems.ts";

/** Ends the walk with the response as it stands. Unlike its parent, it keeps a body that a callback has set. */
export class Halt extends HttpProblem {}

export function checkStatus(status: number, lowest: number): number {
  if (Number.isInteger(status) && status >= lowest && status <= 599) return status;
  throw new RangeError(`The status must be a whole number from ${lowest} to 599, not ${String(status)}.`);
}

/**
 * Ends the request from any callback, with this status and what `ctx.response` holds so far. For an error status with
 * no body set, the body is a problem that shows `detail`. It works by throwing.
 *
 * @example forbidden: (ctx) => (notes.isWithheld(ctx.params.id) ? halt(451, "Withheld by court order.") : false)
 */
export function halt(status: number, detail?: string): never {
  throw new Halt(checkStatus(status, 200), detail);
}

/**
 * Ends the request with a problem of this status, whatever body has been set. The client sees `detail`. It works by
 * throwing.
 *
 * @example isConflict: (ctx) => ctx.input.title === "Inbox" && werrorWith(422, "That title is reserved.")
 */
export function werrorWith(status: number, detail: string): never {
  throw new HttpProblem(checkStatus(status, 400), detail);
}

/**
 * Ends the request with a 500 problem. The client sees `detail`, whereas it never sees an exception's message. It
 * works by throwing.
 *
 * @example if (!database.isConnected) werror("The archive cannot be read.");
 */
export function werror(detail: string): never {
  return werrorWith(500, detail);
}
