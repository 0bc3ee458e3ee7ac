import type { EventEmitter } from "node:events";
import { setImmediate } from "node:timers";
import { within } from "../../base/timers.ts";
import { LARGEST_IN_MEMORY } from "../../content/request/spool.ts";
import type { Walk } from "../../graph/walk/walk.ts";
import type { Service } from "../service.ts";
import { NodeInbound, type NodeRequest, type NodeResponse } from "./inbound.ts";
import { mergeEarlierHeaders, send } from "./send.ts";

/** A listener for `http`, `https` and `http2` servers, and middleware that calls `next` for an unknown path. */
export type Handler = (req: NodeRequest, res: NodeResponse, next?: (error?: unknown) => void) => void;

const LONGEST_CLEANUP_MS = 2000;

function mayBeSpooled({ length, headers }: NodeInbound): boolean {
  return length === undefined || length > LARGEST_IN_MEMORY || headers["content-encoding"] !== undefined;
}

/** Serves an app on Node's own servers. */
export class NodeHost {
  /** How many walks have yet to end, whether or not their clients are. */
  busy = 0;
  /** Servers that are closing, whose connections are not to be kept alive. */
  readonly closing = new Set<unknown>();
  /** Walks that may have an upload on disk. */
  readonly #uploads = new Map<Walk, NodeInbound>();
  readonly #service: Service;

  constructor(service: Service) {
    this.#service = service;
  }

  readonly handler: Handler = (req, res, next) => {
    const isMiddleware = typeof next === "function";
    const inbound = new NodeInbound(req, res, false, isMiddleware);
    const walk = this.#service.begin(inbound, isMiddleware);
    if (walk === undefined) next?.();
    else this.#serve(inbound, walk, isMiddleware);
  };

  readonly #expecting = (req: NodeRequest, res: NodeResponse): void => {
    const inbound = new NodeInbound(req, res, true, false);
    const walk = this.#service.begin(inbound, false) as Walk;
    this.#serve(inbound, walk, false);
  };

  attach(server: EventEmitter): void {
    if (!server.listeners("request").includes(this.handler)) server.on("request", this.handler);
    if (server.listeners("checkContinue").includes(this.#expecting)) return;
    server.on("checkContinue", this.#expecting);
    server.on("checkExpectation", this.#expecting);
  }

  /** Removes the uploads of requests whose connections have closed, even if their callbacks are still running. */
  async removeUploads(): Promise<void> {
    await Promise.all([...this.#uploads].map(([walk, { closed }]) => closed && this.#release(walk)));
  }

  async #release(walk: Walk): Promise<void> {
    walk.cleanup.run();
    // A generator that waits for ever never finishes closing.
    await within(LONGEST_CLEANUP_MS, walk.cleanup.finished);
    this.#uploads.delete(walk);
  }

  #serve(inbound: NodeInbound, walk: Walk, isMiddleware: boolean): void {
    const began = this.#service.onResponse === undefined ? 0 : performance.now();
    // A socket forgets its addresses when it closes, and an access log wants them even then.
    if (began !== 0) inbound.connection();
    this.busy++;
    if (mayBeSpooled(inbound)) this.#uploads.set(walk, inbound);
    // The walk waits until Node has read every socket that is ready, later in this same turn of the event loop. Small
    // content is then at hand, and a busy server answers many requests in a row, while its code is in the CPU's caches.
    setImmediate(() => {
      const answered = this.#service.answer(walk);
      if (answered === undefined) this.#respond(inbound, walk, began, isMiddleware);
      else answered.then(() => this.#respond(inbound, walk, began, isMiddleware));
    });
  }

  #respond(inbound: NodeInbound, walk: Walk, began: number, isMiddleware: boolean): void {
    this.busy--;
    const end = (bytes: number): void => {
      this.#service.end(walk, began, bytes);
      if (this.#uploads.size > 0 && this.#uploads.has(walk)) this.#release(walk);
    };
    // Other middleware, such as a timeout, may have answered meanwhile.
    if (inbound.closed || (isMiddleware && inbound.res.headersSent)) {
      end(0);
      return;
    }
    try {
      if (isMiddleware) mergeEarlierHeaders(inbound, walk);
      if (this.closing.size > 0 && this.closing.has((inbound.socket as { server?: unknown }).server)) {
        inbound.res.shouldKeepAlive = false;
      }
      send(inbound, walk, end);
    } catch (error) {
      walk.report(error);
      inbound.cutOff();
      end(0);
    }
  }
}
