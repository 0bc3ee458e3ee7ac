// The errors that auth throws. Each carries its own headers, so one that is caught leaves no trace on the response.
import { HttpProblem, reasonPhrase } from "../http/problems.ts";
import { problemType } from "../index.ts";

/** Why an action such as `auth.signIn` did nothing. */
export interface Refusal {
  readonly ok: false;
  /** The status that the JSON route would have answered with. */
  readonly status: number;
  /** An English sentence that is safe to show to the user. */
  readonly message: string;
  /** The input that is at fault, if it is just one: `"login"`, `"password"` or `"email"`, for instance. */
  readonly field?: string;
  /** With 429 and 503: how many seconds to wait. */
  readonly retryAfter?: number;
}

export function refuse(status: number, message: string, headers?: Record<string, string>): never {
  throw new HttpProblem(status, message, headers);
}

/** `cause` goes to the app's `onError`. */
export function unavailable(message: string, cause?: Error): never {
  throw Object.assign(new HttpProblem(503, message, { "retry-after": "5" }), cause && { cause });
}

/** For a form, which shows the message beside that field. */
export function refuseFor(field: string, status: number, message: string): never {
  throw Object.assign(new HttpProblem(status, message), { field });
}

const Unfit = problemType({ status: 422, type: "about:blank", title: reasonPhrase(422) });

/** The same 422 as a schema's, which points at the field. */
export function refuseField(field: string, message: string): never {
  throw Object.assign(Unfit({ errors: [{ in: "body", pointer: `/${field}`, detail: message }] }, message), { field });
}

export function isThrottled(error: unknown): boolean {
  return error instanceof HttpProblem && error.status === 429;
}

/** Turns what was thrown into a value. An error that is not the client's, nor passing, is thrown again. */
export function refusalOf(error: unknown): Refusal {
  if (!(error instanceof HttpProblem) || (error.status >= 500 && error.status !== 503)) throw error;
  // No response will carry this problem, so onError would never hear of its cause.
  if (error.cause instanceof Error) console.error(error.cause.message);
  const { field } = error as { field?: string };
  const wait = error.headers?.["retry-after"];
  return {
    ok: false,
    status: error.status,
    message: error.message,
    ...(field !== undefined && { field }),
    ...(wait !== undefined && { retryAfter: Number(wait) }),
  };
}
