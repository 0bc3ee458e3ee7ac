import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from "node:http";
import type { Http2ServerRequest, Http2ServerResponse, ServerHttp2Stream } from "node:http2";
import type { Socket } from "node:net";
import type { Readable } from "node:stream";
import { setImmediate } from "node:timers";
import type { TLSSocket } from "node:tls";
import { inThisContext } from "../../base/async-context.ts";
import type { Connection, Inbound } from "../../http/inbound.ts";
import { developersProblem } from "../../http/problems.ts";
import { authorityOf, originForm, pathOf } from "../../http/uri.ts";
import type { NodeHandshake } from "./handshake.ts";

export type NodeRequest = IncomingMessage | Http2ServerRequest;
export type NodeResponse = ServerResponse | Http2ServerResponse;

const NO_ERROR = 0;

/** A pipelined response that is still waiting for the socket hears nothing when that closes. */
const queued = new WeakMap<Socket, Set<() => void>>();

function whenSocketCloses(socket: Socket, listener: () => void): () => void {
  let listeners = queued.get(socket);
  if (listeners === undefined) {
    const all = new Set<() => void>();
    socket.once("close", () => {
      for (const each of all) each();
    });
    queued.set(socket, all);
    listeners = all;
  }
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/**
 * After a reset with no error code, Node waits for the stream to be read and written to its end, which cannot happen. It
 * tells of the reset by `aborted` while the response is open, and after that only by `end`.
 */
function destroyIfReset(this: ServerHttp2Stream): void {
  if (this.closed) setImmediate(() => this.destroy());
}

/** A request from Node's `http`, `https` or `http2`, perhaps by way of Connect or Express. */
export class NodeInbound implements Inbound {
  readonly raw: NodeRequest;
  readonly res: ServerResponse;
  /** Kept here, since `pipeline` takes it off a request that it destroys. */
  readonly socket: Socket;
  /** Only in HTTP/2. */
  readonly stream: ServerHttp2Stream | undefined;
  readonly method: string;
  url: string;
  mount: string;
  readonly headers: IncomingHttpHeaders;
  readonly length: number | undefined;
  readonly env = undefined;
  handshake: NodeHandshake | undefined = undefined;
  waiting: boolean;
  drained = false;
  isShielded = false;
  /** Whether the last byte of the response has been handed to Node. */
  answered = false;
  /** Whether it was this side that ended the exchange early. */
  isCutOff = false;
  readonly #authority: string | undefined;
  #opened = false;
  #connection: Connection | undefined;
  #aborter: AbortController | undefined;

  constructor(req: NodeRequest, res: NodeResponse, waiting: boolean, isMiddleware: boolean) {
    const { headers } = req;
    const stream = req.httpVersionMajor === 2 ? (req as Http2ServerRequest).stream : undefined;
    const declared = headers["content-length"];
    this.raw = req;
    this.res = res as ServerResponse;
    this.socket = req.socket as Socket;
    this.stream = stream?.on("aborted", destroyIfReset).on("end", destroyIfReset);
    this.method = req.method as string;
    this.headers = headers;
    if (stream?.endAfterHeaders) this.length = 0;
    else if (headers["transfer-encoding"] !== undefined) this.length = undefined;
    else this.length = declared !== undefined ? Number(declared) : stream === undefined ? 0 : undefined;
    this.waiting = waiting && this.length !== 0;
    this.url = originForm(req.url ?? "");
    this.#authority = authorityOf((req as { originalUrl?: string }).originalUrl ?? req.url ?? "");
    this.mount = "";
    if (!isMiddleware) return;
    // Express says what it took off the URL. Connect only keeps the original.
    const { baseUrl, originalUrl = this.url } = req as { baseUrl?: string; originalUrl?: string };
    const [whole, rest] = [pathOf(originForm(originalUrl)), pathOf(this.url)];
    this.mount = baseUrl ?? (whole.endsWith(rest) ? whole.slice(0, -rest.length) : rest === "/" ? whole : "");
    this.url = rest === "/" && whole === this.mount ? whole + this.url.slice(1) : this.mount + this.url;
  }

  get httpVersion(): string {
    return this.raw.httpVersion;
  }

  get headerLines(): readonly string[] {
    return this.raw.rawHeaders;
  }

  /** Whether nothing more can be written. */
  get closed(): boolean {
    const { stream } = this;
    return stream === undefined ? this.socket?.destroyed !== false : stream.destroyed || stream.closed;
  }

  get gone(): boolean {
    return !this.answered && this.closed;
  }

  get signal(): AbortSignal {
    if (this.#aborter === undefined) {
      this.#aborter = new AbortController();
      this.whenGone(inThisContext(() => this.isShielded || this.abort(undefined)));
    }
    return this.#aborter.signal;
  }

  abort(reason: unknown): void {
    this.#aborter ??= new AbortController();
    this.#aborter.abort(reason);
  }

  whenGone(listener: () => void): void {
    this.onClose(() => this.answered || listener());
  }

  /** Calls once, when the response has been sent or cut off: at once, if that is so already. */
  onClose(listener: () => void): void {
    const { res, stream } = this;
    if (this.closed || res.closed) listener();
    else if (stream !== undefined) stream.once("close", listener);
    else if (res.socket !== null) res.once("close", listener);
    else {
      const once = (): void => {
        forget();
        res.off("close", once);
        listener();
      };
      const forget = whenSocketCloses(this.socket, once);
      res.once("close", once);
    }
  }

  connection(): Connection {
    if (this.#connection !== undefined) return this.#connection;
    const { remoteAddress, remotePort, localAddress, localPort, encrypted = false } = this.socket as TLSSocket;
    const host = (this.headers[":authority"] as string | undefined) ?? this.#authority ?? this.headers.host;
    this.#connection = { secure: encrypted, host, remoteAddress, remotePort, localAddress, localPort };
    return this.#connection;
  }

  open(): Readable {
    const { raw } = this;
    if (!this.#opened && this.length !== 0 && raw.readableDidRead) {
      throw developersProblem(
        "The request body was already read by earlier middleware. Mount Pointsman before body parsers such as express.json().",
      );
    }
    this.#opened = true;
    if (this.waiting && !this.res.headersSent && !this.closed) {
      this.waiting = false;
      this.res.writeContinue();
    }
    return raw;
  }

  /** Ends the exchange so that the client cannot take what it has for the whole response. */
  cutOff(): void {
    const { socket } = this;
    const { httpVersionMinor } = this.raw;
    this.isCutOff = !this.closed;
    if (this.stream !== undefined) this.stream.destroy(new Error("The response was cut off."));
    // HTTP/1.0 marks the end of a body by closing, so only a reset can mark a failure.
    else if (httpVersionMinor === 0 && socket.remotePort !== undefined && !("encrypted" in socket))
      socket.resetAndDestroy();
    else socket.destroy();
    // Under serverless-http the response has a stand-in socket, so nothing else would tell it, or us, that it is over.
    const { res } = this;
    if (this.stream !== undefined || !res.socket || res.socket === socket) return;
    if (res.listenerCount("error") > 0) res.emit("error", new Error("The response was cut off."));
    res.emit("close");
  }

  /** Stops a client that has its answer from sending more. */
  hangUp(): void {
    if (this.stream === undefined) this.socket.destroy();
    else this.stream.close(NO_ERROR);
  }
}
