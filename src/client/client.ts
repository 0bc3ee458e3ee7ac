import { IS_BROWSER } from "./browser.ts";
import { makeCache } from "./cache.ts";
import { exchange, type Outgoing } from "./exchange.ts";
import { resultOf, unwrap } from "./result.ts";
import { readStream } from "./stream.ts";
import { randomToken } from "./text.ts";
import type { AnyCall, Client, ClientOptions, Result } from "./types.ts";
import { targetOf } from "./url.ts";
import { backoff, sleep } from "./waiting.ts";
import { type Feed, watch } from "./watch.ts";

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
  const feeds = new Map<string, Feed>();

  function outgoing(route: string, call: AnyCall = {}, method = call.method ?? "GET"): Outgoing {
    return { ...call, method, url: base + targetOf(route, call) };
  }

  async function send(method: string, route: string, call?: AnyCall): Promise<Result<unknown>> {
    return resultOf(await exchange(options, outgoing(route, call, method), cache));
  }

  async function update(route: string, call: AnyCall, change: (now: unknown) => unknown): Promise<Result<unknown>> {
    const { idempotencyKey, attempts = options.attempts ?? 10, method = "PUT", ...read } = call;
    for (let attempt = 1; ; attempt++) {
      const found = await send("GET", route, read);
      if (!found.ok) return found;
      if (found.etag?.[0] !== '"') {
        throw new Error(
          `update needs a strong ETag from ${route}, and got ${found.etag ?? "none"}. Add generateETag, and stop proxies compressing.`,
        );
      }
      const saved = await exchange(options, {
        ...outgoing(route, call, method),
        ifMatch: found.etag,
        input: await change(found.data),
        // A browser or a proxy may send a write again. The 412 to that would have the change applied twice.
        autoKey: `"pm-auto-${randomToken()}"`,
      });
      // A 412 from behind a redirect that was hidden from us may have come after the write.
      if (saved.status !== 412 || saved.response?.redirected || attempt >= attempts) return resultOf(saved);
      await sleep(backoff(attempt, 10), call.signal);
    }
  }

  async function* list(route: string, call: AnyCall = {}): AsyncGenerator<unknown> {
    let { cursor } = call;
    do {
      const page = await send(call.method ?? "GET", route, { ...call, cursor });
      yield* unwrap(page) as unknown[];
      cursor = page.next;
    } while (cursor);
  }

  const events = (route: string, call?: AnyCall) => readStream(options, outgoing(route, call));

  async function* stream(route: string, call?: AnyCall): AsyncGenerator<unknown> {
    for await (const { data } of events(route, call)) yield data;
  }

  const by = (method: string) => (route: string, call?: AnyCall) => send(method, route, call);
  return {
    get: by("GET"),
    query: by("QUERY"),
    post: by("POST"),
    put: by("PUT"),
    patch: by("PATCH"),
    delete: by("DELETE"),
    update,
    list,
    stream,
    events,
    watch: (route: string, call?: AnyCall) => watch(options, feeds, outgoing(route, call, "GET")),
    // For the keys of `pointsman/tanstack`.
    "~target": targetOf,
  } as unknown as Client<Routes>;
}
