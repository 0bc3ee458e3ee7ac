import { bodyOf, dataOf, problemOf, randomToken } from "./body.ts";
import { makeCache } from "./cache.ts";
import { itemsOf } from "./lines.ts";
import { backoff, sleep, waitAfter } from "./retry.ts";
import type { AnyCall, Client, ClientOptions, Result } from "./types.ts";
import { urlOf } from "./url.ts";

/** A browser has a cache of its own, which sees the cookies that ours could not. */
const IS_BROWSER = "document" in globalThis || ("importScripts" in globalThis && !("Deno" in globalThis));

/** With the growing waits between them, these outlast a server's restart. */
const RECONNECTIONS = 10;

/**
 * A client for a Pointsman app, typed by the app's routes. An HTTP error is a result with a `problem`, and only a network
 * failure throws.
 *
 * @example
 * const api = createClient<typeof routes>("https://api.example");
 * const found = await api.get("/notes/:id", { params: { id: 1 } });
 */
export function createClient<Routes>(baseUrl: string | URL, options: ClientOptions = {}): Client<Routes> {
  const base = String(baseUrl).replace(/\/$/, "");
  const cache = IS_BROWSER ? undefined : makeCache();
  const retriesOf = (call: AnyCall): number => call.retries ?? options.retries ?? 2;

  async function headersOf(call: AnyCall, accept: string): Promise<Headers> {
    const headers = new Headers({ accept });
    const { ifMatch, idempotencyKey: key } = call;
    const own = {
      "if-match": ifMatch,
      "idempotency-key": key ? JSON.stringify(key === true ? randomToken() : key) : undefined,
    };
    const common = typeof options.headers === "function" ? await options.headers() : options.headers;
    for (const [name, value] of [common, call.headers, own].flatMap((one) =>
      one instanceof Headers ? [...one] : Object.entries(one ?? {}),
    )) {
      if (value !== undefined && value !== null) headers.set(name, String(value));
    }
    return headers;
  }

  /** Sends a request until it has a final response, and has read as much of it as `read` does. */
  async function exchange<Read>(
    url: string,
    init: RequestInit & { headers: Headers },
    call: AnyCall,
    read: (response: Response) => Promise<Read>,
  ): Promise<[Response, Read]> {
    const { signal } = call;
    const hasKey = init.headers.has("idempotency-key");
    const retries = hasKey || init.method === "GET" || init.method === "QUERY" ? retriesOf(call) : 0;
    for (let attempt = 0; ; attempt++) {
      let wait: number | undefined;
      try {
        signal?.throwIfAborted();
        const response = await (options.fetch ?? fetch)(url, { ...init, signal, credentials: options.credentials });
        wait = attempt < retries ? waitAfter(response, attempt, hasKey) : undefined;
        if (wait === undefined) return [response, await read(response)];
        response.body?.cancel().catch(() => {});
      } catch (error) {
        if (attempt >= retries || signal?.aborted) throw error;
      }
      await sleep(wait ?? backoff(attempt, 200), signal);
    }
  }

  async function send(method: string, route: string, call: AnyCall = {}): Promise<Result<unknown>> {
    const url = urlOf(base, route, call.params, call.query);
    const headers = await headersOf(call, "application/json, */*;q=0.1");
    const key = method === "GET" && !headers.has("if-none-match") ? JSON.stringify([url, ...headers]) : undefined;
    const kept = key ? cache?.get(key) : undefined;
    if (kept) headers.set("if-none-match", kept.headers.get("etag") as string);
    // Left to itself, a browser would use a copy that is fresh by its age, and out of date.
    const request = {
      ...(IS_BROWSER && { cache: "no-cache" as const }),
      method,
      headers,
      body: bodyOf(call.input, headers),
    };
    const [response, sent] = await exchange(url, request, call, (one) => one.arrayBuffer());
    const isKept = kept !== undefined && response.status === 304;
    const [status, bytes] = isKept ? [200, kept.bytes] : [response.status, sent];
    const merged = new Headers(isKept ? kept.headers : response.headers);
    if (isKept) for (const [name, value] of response.headers) merged.set(name, value);
    if (key) cache?.set(key, status === 200 ? { headers: merged, bytes } : undefined);
    const head = { status, headers: merged, etag: merged.get("etag") ?? undefined };
    if (isKept || response.ok) return { ok: true, ...head, data: dataOf(bytes, merged) };
    return { ok: false, ...head, problem: problemOf(response, bytes) };
  }

  async function update(route: string, call: AnyCall, change: (now: unknown) => unknown): Promise<Result<unknown>> {
    const { idempotencyKey, attempts = options.attempts ?? 10, ...read } = call;
    for (let attempt = 1; ; attempt++) {
      const found = await send("GET", route, read);
      if (!found.ok) return found;
      if (found.etag?.[0] !== '"') {
        throw new Error(
          `update needs a strong ETag from ${route}, and got ${found.etag ?? "none"}. Give the resource generateETag, and keep proxies from compressing it.`,
        );
      }
      const saved = await send("PUT", route, { ...call, ifMatch: found.etag, input: await change(found.data) });
      if (saved.status !== 412 || attempt >= attempts) return saved;
      await sleep(backoff(attempt, 10), call.signal);
    }
  }

  async function* stream(route: string, call: AnyCall = {}): AsyncGenerator<unknown> {
    const url = urlOf(base, route, call.params, call.query);
    let lastId: string | undefined;
    const retries = call.retries ?? options.retries ?? RECONNECTIONS;
    for (let failures = 0, isFirst = true; ; isFirst = false) {
      const headers = await headersOf(call, "text/event-stream, application/x-ndjson;q=0.9, application/jsonl;q=0.9");
      if (lastId) headers.set("last-event-id", String.fromCharCode(...new TextEncoder().encode(lastId)));
      const [response] = await exchange(
        url,
        { method: "GET", headers },
        isFirst ? call : { ...call, retries },
        async () => {},
      );
      const opened = Date.now();
      // A proxy answers 502 or 504 while the server restarts.
      let canResume = response.ok || (!isFirst && [502, 504].includes(response.status));
      try {
        if (!response.ok) {
          const problem = problemOf(response, await response.arrayBuffer());
          throw Object.assign(new Error(`${problem.status} ${problem.title}`), { problem });
        }
        for await (const [json, id] of itemsOf(response)) {
          failures = 0;
          lastId = id;
          canResume = false;
          const item: unknown = JSON.parse(json);
          // With no id, starting again would repeat items.
          canResume = Boolean(id);
          yield item;
        }
        return;
      } catch (error) {
        // A connection that lasted was no failure, however quiet it was.
        if (Date.now() - opened > 1000) failures = 0;
        if (!canResume || call.signal?.aborted || failures >= retries) throw error;
      }
      await sleep(backoff(failures++, 200), call.signal);
    }
  }

  const by = (method: string) => (route: string, call?: AnyCall) => send(method, route, call);
  const methods = {
    get: by("GET"),
    query: by("QUERY"),
    post: by("POST"),
    put: by("PUT"),
    patch: by("PATCH"),
    delete: by("DELETE"),
  };
  return { ...methods, update, stream } as unknown as Client<Routes>;
}
