// Reads server-sent events, as the HTML standard says to, and lines of JSON.
import type { Answer } from "./result.ts";
import { abortable } from "./waiting.ts";

/** The fields of one event. A heartbeat has none, and a line of JSON only `data`. */
export interface Fields {
  data?: string;
  id?: string;
  event?: string;
  /** Given by itself, since it holds even if its event is cut off. */
  retry?: number;
  /** The Link header of a watched page. */
  link?: string;
}

/** The lines of a body, as they arrive. A last line that has no line break is given too. */
async function* linesOf(body: NonNullable<Response["body"]>, signal: AbortSignal | undefined): AsyncGenerator<string> {
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let rest = "";
  let isAfterReturn = false;
  try {
    for (;;) {
      const { done, value } = await abortable(reader.read(), signal);
      if (done) break;
      const text = decoder.decode(value, { stream: true });
      // A CR ends its line at once, so an LF that comes in the next chunk ends none.
      const [first, ...others] = (isAfterReturn ? text.replace(/^\n/, "") : text).split(/\r\n?|\n/);
      if (text) isAfterReturn = text.endsWith("\r");
      rest += first;
      for (const next of others) {
        signal?.throwIfAborted();
        yield rest;
        rest = next;
      }
    }
    if (rest) yield rest;
  } finally {
    reader.cancel().catch(() => {});
  }
}

/** An event that is cut off is never given. */
export async function* eventsOf(
  { response, headers }: Answer,
  signal: AbortSignal | undefined,
): AsyncGenerator<Fields> {
  const isEvents = /event-stream/i.test(`${headers.get("content-type")}`);
  let fields: Fields = {};
  for await (const line of response?.body ? linesOf(response.body, signal) : []) {
    if (!isEvents) yield { data: line.trim() };
    else if (!line) {
      yield fields;
      fields = {};
    } else {
      const [, name, value = ""] = /^(data|id|event|retry|link)(?:: ?(.*))?$/s.exec(line) ?? [];
      if (name === "data") fields.data = fields.data === undefined ? value : `${fields.data}\n${value}`;
      else if (name === "retry") {
        if (/^\d+$/.test(value)) yield { retry: Number(value) };
      } else if (name && !/^id.*\0/s.test(line)) fields[name as "id" | "event" | "link"] = value;
    }
  }
}

/** The response that an event stands for: the state of a live resource, or the error that ends a stream. */
export function answerIn({ data = "", id = "", event, link }: Fields, opening: Answer): Answer {
  const headers = new Headers(opening.headers);
  const isProblem = event === "pointsman-problem";
  headers.set("content-type", "application/json");
  // The id of a resource that has no ETag is a hash, with no quotes.
  if (id.endsWith('"')) headers.set("etag", id);
  if (link) headers.set("link", link);
  const status = isProblem ? (JSON.parse(data).status ?? 500) : 200;
  return { status, headers, bytes: new TextEncoder().encode(data) };
}
