import type { EventEmitter } from "node:events";
import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import { setImmediate } from "node:timers";
import { after } from "../../base/eventual.ts";
import { within } from "../../base/timers.ts";
import { LARGEST_IN_MEMORY } from "../../content/request/spool.ts";
import type { EventStream } from "../../content/response/items.ts";
import { concludeTaken } from "../../graph/respond/conclude.ts";
import type { Walk } from "../../graph/walk/walk.ts";
import { originForm } from "../../http/uri.ts";
import type { Service } from "../service.ts";
import { NodeHandshake } from "./handshake.ts";
import { NodeInbound, type NodeRequest, type NodeResponse } from "./inbound.ts";
import { mergeEarlierHeaders, send } from "./send.ts";
import { declineUpgrade, isWebSocketHandshake, responseOn } from "./upgrade.ts";

/** A listener for `http`, `https` and `http2` servers, and middleware that calls `next` for an unknown path. */
export type Handler = (req: NodeRequest, res: NodeResponse, next?: (error?: unknown) => void) => void;

/** Requests that wait for a `100 Continue` which Node has not sent. */
const uncontinued = new WeakSet<NodeRequest>();

const LONGEST_CLEANUP_MS = 2000;

function mayBeSpooled({ length, headers }: NodeInbound): boolean {
  return length === undefined || length > LARGEST_IN_MEMORY || headers["content-encoding"] !== undefined;
}

/** The connection is the `upgrade` callback's now, unless that failed half way. */
async function handOver(inbound: NodeInbound, walk: Walk): Promise<void> {
  const handshake = inbound.handshake as NodeHandshake;
  if (walk.status !== 101) inbound.socket.destroy();
  inbound.answered = true;
  inbound.res.detachSocket(inbound.socket);
  if (!handshake.isAnswered) await handshake.settled;
  // Bun's own WebSockets answer unseen, so there a silence does not show that the client left first.
  const isGivenUp = inbound.closed && process.versions.bun === undefined;
  if (walk.status === 101) concludeTaken(walk, handshake.status ?? (isGivenUp ? 499 : 101));
}

/** Serves an app on Node's own servers. */
export class NodeHost {
  /** How many walks have yet to end, whether or not their clients are. */
  #busy = 0;
  /** Servers that are closing, whose connections are not to be kept alive. */
  readonly closing = new Set<unknown>();
  /** Walks that may have an upload on disk. */
  readonly #uploads = new Map<Walk, NodeInbound>();
  readonly #upgraded = new Map<NodeInbound, EventEmitter>();
  readonly #eventStreams = new Map<NodeInbound, EventStream>();
  readonly #attached = new WeakSet<EventEmitter>();
  readonly #service: Service;
  #lastSocket: Socket | undefined;
  /** How many walks are waiting for the other sockets to be read. */
  #deferred = 0;

  constructor(service: Service) {
    this.#service = service;
  }

  readonly handler: Handler = (req, res, next) => {
    const isMiddleware = typeof next === "function";
    const isWaiting = req.headers.expect !== undefined && uncontinued.has(req);
    const inbound = new NodeInbound(req, res, isWaiting, isMiddleware);
    const walk = this.#service.begin(inbound, isMiddleware);
    if (walk === undefined) next?.();
    else this.#serve(inbound, walk, isMiddleware);
  };

  attach(server: EventEmitter): void {
    if (!server.listeners("request").includes(this.handler)) server.on("request", this.handler);
    if (this.#attached.has(server)) return;
    this.#attached.add(server);
    // It goes on as a `request` event, which is the only one that tracing tools watch.
    function withoutContinuing(req: NodeRequest, res: NodeResponse): void {
      uncontinued.add(req);
      server.emit("request", req, res);
    }
    server.on("checkContinue", withoutContinuing).on("checkExpectation", withoutContinuing);
    if (this.#service.hasUpgrades)
      server.on("upgrade", (req, socket, head) => this.#upgrade(server, req, socket, head));
  }

  #upgrade(server: EventEmitter, req: IncomingMessage, socket: Socket, head: Buffer): void {
    if (!isWebSocketHandshake(req) || !this.#service.upgrades(originForm(req.url ?? ""))) {
      if (server.listenerCount("upgrade") === 1) declineUpgrade(server, req, socket, head);
      return;
    }
    const res = responseOn(req, socket);
    if (res === undefined) return;
    const inbound = new NodeInbound(req, res, false, false);
    const walk = this.#service.begin(inbound, false) as Walk;
    inbound.handshake = new NodeHandshake(req, socket, head, walk);
    // Until then, nobody is listening for the signal that tells of `close()`.
    inbound.handshake.settled.then(() => {
      if (this.closing.has(server)) inbound.abort(undefined);
      else if (!socket.destroyed) this.#upgraded.set(inbound, server);
    });
    socket.once("close", () => {
      this.#upgraded.delete(inbound);
      inbound.abort(undefined);
    });
    this.#serve(inbound, walk, false);
  }

  /** Aborts the signal of each WebSocket, so that its owner can close it properly before it is cut. */
  warnUpgraded(server: EventEmitter): void {
    for (const [inbound, its] of this.#upgraded) if (its === server) inbound.abort(undefined);
  }

  /** Whether any walk, or any task of `afterCommit`, has yet to end. */
  get isBusy(): boolean {
    return this.#busy > 0 || this.#service.load.background > 0;
  }

  /** Cuts the event streams whose clients will reconnect and miss nothing, so that `close()` need not wait for them. */
  cutResumable(server: EventEmitter): void {
    for (const [inbound, { canResume }] of this.#eventStreams) {
      if (canResume && (inbound.socket as { server?: unknown }).server === server) inbound.cutOff();
    }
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
    const began = this.#service.isObserved ? performance.now() : 0;
    // A socket forgets its addresses when it closes, and an access log wants them even then.
    if (began !== 0) inbound.connection();
    this.#busy++;
    if (mayBeSpooled(inbound)) this.#uploads.set(walk, inbound);
    const isAlone = inbound.socket === this.#lastSocket && this.#deferred === 0;
    this.#lastSocket = inbound.socket;
    const answer = (): void => {
      if (!isAlone) this.#deferred--;
      const answered = this.#service.answer(walk);
      if (answered === undefined) this.#respond(inbound, walk, began, isMiddleware);
      else {
        const respond = (): void => this.#respond(inbound, walk, began, isMiddleware);
        answered.then(() => (walk.inContext === undefined ? respond() : walk.inContext(respond)));
      }
    };
    // The walk waits until Node has read every socket that is ready, later in this same turn of the event loop, so that
    // a busy server answers many requests in a row, while its code is in the CPU's caches. Two requests running from one
    // socket show that no other is ready. Either way, a small request body is at hand when the walk starts.
    if (isAlone) process.nextTick(answer);
    else {
      this.#deferred++;
      setImmediate(answer);
    }
  }

  #respond(inbound: NodeInbound, walk: Walk, began: number, isMiddleware: boolean): void {
    if (walk.overtime === undefined) this.#busy--;
    else walk.overtime.then(() => this.#busy--);
    const events = walk.method === "GET" ? walk.payload?.events : undefined;
    if (events !== undefined) this.#eventStreams.set(inbound, events);
    const end = (bytes: number): void => {
      if (events !== undefined) this.#eventStreams.delete(inbound);
      this.#service.end(walk, began, bytes, inbound.gone && !inbound.isCutOff);
      if (this.#uploads.size > 0 && this.#uploads.has(walk)) after(walk.overtime, () => this.#release(walk));
    };
    inbound.handshake?.conclude();
    if (walk.status === 101 || inbound.handshake?.isAnswered) {
      handOver(inbound, walk).then(() => end(0));
      return;
    }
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
