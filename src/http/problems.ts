import { STATUS_CODES } from "node:http";

/** One place where a request does not fit a schema. */
export interface Fault {
  in: "params" | "query" | "headers" | "body";
  /** A JSON Pointer (RFC 6901) into that part of the request. */
  pointer: string;
  detail: string;
}

/** The body of an error response (RFC 9457). */
export interface Problem {
  type: string;
  title: string;
  status: number;
  detail?: string;
  errors?: Fault[];
  [member: string]: unknown;
}

/** An exception that stands for a status. Unlike any other exception, its detail is shown to the client. */
export class HttpProblem extends Error {
  readonly status: number;
  readonly detail: string | undefined;
  /** Header fields that tell the client how to fix the request. */
  readonly headers: Readonly<Record<string, string>> | undefined;
  /** The limit or the schema that it is about, where that is not the entry that threw it. */
  declare readonly reason?: string;

  constructor(status: number, detail?: string, headers?: Record<string, string>) {
    super(detail ?? reasonPhrase(status));
    this.status = status;
    this.detail = detail;
    this.headers = headers;
  }
}

/** A request body that stopped half way. */
export class CutShort extends HttpProblem {}

/** Ends a request whose client has left. Nobody gets it, and its status is the one that nginx logs. */
export function givenUp(): HttpProblem {
  return new HttpProblem(499, "The client left before the request had an outcome.");
}

export const RETRY_SOON: Readonly<Record<string, string>> = { "retry-after": "1" };

export function because(reason: string, problem: HttpProblem): HttpProblem {
  return Object.assign(problem, { reason });
}

// Node still has the names from before RFC 9110, and none for 499.
const RENAMED: Readonly<Record<number, string>> = {
  413: "Content Too Large",
  422: "Unprocessable Content",
  499: "Client Closed Request",
};

/** Every response asks, and an array is the quicker to look in. */
const PHRASES = Array.from({ length: 600 }, (_, status) => RENAMED[status] ?? STATUS_CODES[status]);

export function reasonPhrase(status: number): string {
  return PHRASES[status] ?? (status < 400 ? "Unknown" : "Error");
}

export function problemOf(status: number, detail?: string, errors?: Fault[]): Problem {
  const problem: Problem = { type: "about:blank", title: reasonPhrase(status), status };
  if (detail !== undefined) problem.detail = detail;
  if (errors !== undefined) problem.errors = errors;
  return problem;
}

/** Quotes a client's text in a detail, briefly. */
export function quote(text: string): string {
  return JSON.stringify(clip(text, 80));
}

export function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text;
}

/** A 500 that the developer must fix, and that is safe to explain. It goes to `onError` as well as to the client. */
export function developersProblem(detail: string): HttpProblem {
  return Object.assign(new HttpProblem(500, detail), { cause: new Error(detail) });
}
