import type { Server as HttpServer } from "node:http";
import type { Http2SecureServer, Http2Server } from "node:http2";
import type { Awaitable } from "../base/eventual.ts";
import { formatTrace, type Trace, traceOf } from "../graph/engine/trace.ts";
import type { Stats } from "../graph/features/overload/state.ts";
import type { Admission } from "../resource/define/inference.ts";
import { type AppDescription, describeApp } from "./describe.ts";
import { Exchange } from "./fetch/host.ts";
import { type Handler, NodeHost } from "./node/host.ts";
import { type ListenOptions, listen, type RunningApp } from "./node/listen.ts";
import type { AppOptions } from "./options.ts";
import type { Routes } from "./routes.ts";
import { Service } from "./service.ts";

/** One request's response, and how it came about. */
export interface Explanation {
  response: Response;
  trace: Trace;
  /** The trace as `DEBUG=pointsman` prints it. */
  text: string;
}

/** What `createApp` returns. Each member works without `this`, so it can be passed on by itself. */
export interface App {
  /** Starts an HTTP server. */
  listen(options?: ListenOptions): Promise<RunningApp>;
  /** A listener for `http`, `https` and `http2` servers, and middleware that calls `next()` for an unknown path. */
  readonly handler: Handler;
  /** Serves all of a server's requests. Unlike `handler`, it holds back `100 Continue` until the request body is needed. */
  attach(server: HttpServer | Http2Server | Http2SecureServer): void;
  /**
   * Answers a request with no socket: for tests, and for Fetch hosts such as Bun, Deno and Cloudflare Workers. After a
   * Request, the arguments are the host's, and `env` is `ctx.request.env`. `fetch`'s options go only with a URL.
   */
  fetch(request: Request, env?: unknown, context?: unknown): Promise<Response>;
  fetch(url: string | URL, init?: RequestInit): Promise<Response>;
  /** As `fetch`, but with the request's path through the graph. */
  explain(request: Request): Promise<Explanation>;
  explain(url: string | URL, init?: RequestInit): Promise<Explanation>;
  /** Wakes those who watch this path or one above it, for a change that no request has made. */
  changed(path: string): void;
  /** What the app is busy with at this moment. */
  stats(): Stats;
  /** The routes, their definitions and their graphs, as data. */
  describe(): AppDescription;
}

/**
 * Builds an app. Any mistake in a route, a definition or an option throws now, with the key and the fix.
 *
 * @example await createApp({ "/api": routes, "/assets/*": staticFiles("public") }).listen({ port: 3000 });
 */
export function createApp<Auth extends Awaitable<Admission> = object | true>(
  routes: Routes,
  options: AppOptions<Auth> = {},
): App {
  const service = new Service(routes, options as unknown as AppOptions);
  const host = new NodeHost(service);
  return {
    listen: (where) => listen(host, where),
    handler: host.handler,
    attach: (server) => host.attach(server),
    fetch: async (input: Request | URL | string, second?: unknown, context?: unknown) =>
      new Exchange(service, input, second, context).answer(),
    async explain(input: Request | URL | string, init?: RequestInit) {
      const exchange = new Exchange(service, input, init);
      service.trace(exchange.walk);
      const response = await exchange.answer();
      const trace = traceOf(exchange.walk);
      return { response, trace, text: formatTrace(trace) };
    },
    changed: (path) => service.changed(path),
    stats: () => service.load.stats,
    describe: () => describeApp(service),
  };
}
