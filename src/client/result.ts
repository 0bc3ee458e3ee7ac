// The data or the problem in a response.
import { isJson, isObject } from "./text.ts";
import type { Problem, Result } from "./types.ts";

/** A response, with its body read, unless that is a stream of items. */
export interface Answer {
  status: number;
  headers: Headers;
  bytes: Uint8Array<ArrayBuffer>;
  /** An event that stands for a response has none. */
  response?: Response;
}

export function isOk({ status }: Answer): boolean {
  return status >= 200 && status < 300;
}

/** JSON is parsed, text is a string, and anything else is a Blob. So is an attachment that decoding would change. */
function dataOf({ bytes, headers }: Answer): unknown {
  const type = headers.get("content-type") ?? "";
  const isData = isJson(type);
  const isDownload = /^attachment/i.test(headers.get("content-disposition") ?? "");
  if (!bytes.length && (!type || isData)) return undefined;
  if (isData || /^text\/|[/+]xml\b|ndjson|jsonl/i.test(type)) {
    try {
      const charset = isDownload ? undefined : /charset="?([\w-]+)/i.exec(type)?.[1];
      const text = new TextDecoder(charset, { ignoreBOM: isDownload || !isData, fatal: isDownload }).decode(bytes);
      if (!isData) return text;
      const data: unknown = JSON.parse(text);
      if (!isDownload || JSON.stringify(data) === text) return data;
    } catch (error) {
      if (isData && !isDownload) throw error;
    }
  }
  return new Blob([bytes], { type });
}

/** Whatever sent the error, such as a proxy, it is given as a problem. The members of a JSON body are kept. */
export function problemOf(answer: Answer): Problem {
  const { status, response } = answer;
  const problem = { type: "about:blank", title: response?.statusText || `HTTP ${status}`, status };
  try {
    const data = dataOf(answer) as Partial<Problem>;
    if (!isObject(data) || Array.isArray(data)) return problem;
    const text = (key: "type" | "title"): string => (typeof data[key] === "string" ? data[key] : problem[key]);
    return { ...data, type: text("type"), title: text("title"), status };
  } catch {
    return problem;
  }
}

/** Each call parses the body anew, so that no caller can change another's data. */
export function resultOf(answer: Answer): Result<unknown> {
  const headers = new Headers(answer.headers);
  const head = { status: answer.status, headers, etag: headers.get("etag") ?? undefined };
  if (!isOk(answer)) return { ok: false, ...head, problem: problemOf(answer) };
  const cursor = /[?&]cursor=([^&>]+)[^>]*>[^<]*rel="?next/.exec(headers.get("link") ?? "")?.[1];
  return { ok: true, ...head, data: dataOf(answer), ...(cursor && { next: decodeURIComponent(cursor) }) };
}

/**
 * An HTTP error as an exception. `unwrap`, `list`, `stream` and `events` throw it.
 *
 * @example
 * const api = createClient<typeof routes>("https://api.example");
 * await unwrap(api.get("/notes/:id", { params: { id: 1 } })).catch((error) => console.log(error.problem?.status));
 */
export class ProblemError extends Error {
  declare readonly problem: Problem;

  constructor(problem: Problem) {
    super(`${problem.status} ${problem.title}`);
    this.name = "ProblemError";
    this.problem = problem;
  }
}

/**
 * Gives the `data` of a result, or throws a `ProblemError`. Given a promise, it gives a promise.
 *
 * @example
 * const api = createClient<typeof routes>("https://api.example");
 * const note = await unwrap(api.get("/notes/:id", { params: { id: 1 } }));
 */
export function unwrap<Given extends Outcome>(result: PromiseLike<Given>): Promise<DataIn<Given>>;
export function unwrap<Given extends Outcome>(result: Given): DataIn<Given>;
export function unwrap(result: Outcome | PromiseLike<Outcome>): unknown {
  if ("then" in result) return result.then((settled) => unwrap(settled));
  if (result.ok) return result.data;
  throw new ProblemError(result.problem as Problem);
}

type Outcome = { ok: true; data: unknown } | { ok: false; problem: unknown };

type DataIn<Given> = Given extends { ok: true; data: infer Data } ? Data : never;
