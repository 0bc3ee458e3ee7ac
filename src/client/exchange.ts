// One call's way to its final response: its headers, its retries and the cache.
import { type Body, bodyOf, typeAskedFor } from "./body.ts";
import { IS_BROWSER } from "./browser.ts";
import type { Cache } from "./cache.ts";
import { follow, type Init } from "./redirects.ts";
import type { Answer } from "./result.ts";
import { isJson, isObject, isStream, randomToken, textOf } from "./text.ts";
import type { AnyCall, ClientOptions } from "./types.ts";
import { abortable, asksForRetry, backoff, retryAfter, sleep } from "./waiting.ts";

/** A call, and what the client has added to it. */
export interface Outgoing extends AnyCall {
  readonly url: string;
  /** Given for a stream of items: the media types to ask for. The body of a success is then left unread. */
  readonly streams?: string | undefined;
  readonly lastId?: string | undefined;
  /** A key for a write that has none of the caller's. It turns on no retries. */
  readonly autoKey?: string;
  /** The client's headers for the first attempt, if they have been asked for already. */
  readonly common?: Headers;
}

/** Later headers replace earlier ones. */
export function mergeHeaders(...sources: (Headers | Readonly<Record<string, unknown>> | undefined)[]): Headers {
  const headers = new Headers();
  for (const [name, value] of sources.flatMap((one) =>
    one instanceof Headers ? [...one] : Object.entries(one ?? {}),
  )) {
    if (value !== undefined && value !== null) headers.set(name, textOf(value));
  }
  return headers;
}

/** The client's own headers, as they are at this moment. */
export async function commonHeaders(options: ClientOptions, signal: AbortSignal | undefined): Promise<Headers> {
  return mergeHeaders(
    await abortable(typeof options.headers === "function" ? options.headers() : options.headers, signal),
  );
}

async function receive(
  options: ClientOptions,
  { url, method, signal, streams }: Outgoing,
  headers: Headers,
  body: Body,
): Promise<Answer> {
  signal?.throwIfAborted();
  const init = {
    // Left to itself, a browser would use a copy that is fresh by its age, and out of date.
    ...(IS_BROWSER && { cache: streams ? "no-store" : "no-cache" }),
    ...(isStream(body) && { duplex: "half" }),
    method,
    headers,
    body,
    signal,
    credentials: options.credentials,
  };
  const response = await follow(options.fetch ?? fetch, url, init as Init);
  const bytes = streams && response.ok ? new Uint8Array() : new Uint8Array(await response.arrayBuffer());
  return { status: response.status, headers: response.headers, bytes, response };
}

/** Sends a request until it has a final response. */
export async function exchange(options: ClientOptions, call: Outgoing, cache?: Cache): Promise<Answer> {
  const { method, input, signal, idempotencyKey: key, lastId } = call;
  const own = mergeHeaders(call.headers, {
    "if-match": call.ifMatch,
    "idempotency-key": key ? JSON.stringify(key === true ? randomToken() : key) : undefined,
    // A header holds bytes, and the id goes as UTF-8.
    "last-event-id": lastId ? String.fromCharCode(...new TextEncoder().encode(lastId)) : undefined,
  });
  let common = call.common ?? (await commonHeaders(options, signal));
  let body = await abortable(bodyOf(input, own, common.get("content-type") ?? ""), signal);
  const hasKey = own.has("idempotency-key") || common.has("idempotency-key");
  const isRepeatable = (hasKey || method === "GET" || method === "QUERY") && !isStream(body);
  const retries = isRepeatable ? (call.retries ?? options.retries ?? 2) : 0;
  const defaults = { accept: call.streams ?? "application/json, */*;q=0.1", "idempotency-key": call.autoKey };
  for (let attempt = 0; ; common = await commonHeaders(options, signal)) {
    common.delete("content-type");
    const headers = mergeHeaders(defaults, common, own);
    const send = (): Promise<Answer> => abortable(receive(options, call, headers, body), signal);
    const isCached = cache && method === "GET" && !headers.has("if-none-match");
    let wait = 0;
    try {
      const answer = await (isCached ? cache(call.url, headers, send) : send());
      // Only the server knows what a block accepts.
      const isRefused = answer.status === 415 && typeof body === "string" && isObject(input);
      const type = isRefused && isJson(`${own.get("content-type")}`) && typeAskedFor(input, answer.headers);
      if (type) {
        own.set("content-type", type);
        body = await bodyOf(input, own, "");
        continue;
      }
      if (attempt >= retries || !asksForRetry(answer, hasKey)) return answer;
      wait = retryAfter(answer.headers);
    } catch (error) {
      if (attempt >= retries || signal?.aborted) throw error;
    }
    await sleep(wait + backoff(attempt++, 200), signal);
  }
}
