import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import type { Http2ServerRequest } from "node:http2";
import type { Duplex, Readable } from "node:stream";
import type { Eventual } from "../base/eventual.ts";

/** The two ends of a connection. A Fetch host may know no addresses. */
export interface Connection {
  secure: boolean;
  host: string | undefined;
  remoteAddress: string | undefined;
  remotePort: number | undefined;
  localAddress: string | undefined;
  localPort: number | undefined;
}

/** A WebSocket handshake, whose connection has been taken from the HTTP parser. */
export interface Handshake {
  /** After this, the host writes a response only if nothing else has written to the socket. */
  take(): { request: IncomingMessage; socket: Duplex; head: Buffer };
}

/** What is needed of a web stream's reader. */
export interface WebReader {
  read(): Eventual<{ done: true } | { done: false; value: Uint8Array }>;
  cancel(): Promise<void>;
}

/** A request as any host presents it to the layers above. */
export interface Inbound {
  readonly method: string;
  /** The whole path and query, as sent. */
  url: string;
  /** The start of the path that the host's own router has used up. */
  mount: string;
  readonly httpVersion: string;
  readonly headers: IncomingHttpHeaders;
  /** Names and values by turns, as sent. */
  readonly headerLines: readonly string[] | undefined;
  readonly raw: IncomingMessage | Http2ServerRequest | Request;
  /** What a Fetch host passed beside the request. */
  readonly env: unknown;
  readonly handshake: Handshake | undefined;
  /** The declared size of the content: 0 for none, and `undefined` when only reading it can tell. */
  readonly length: number | undefined;
  /** Whether the client waits for `100 Continue`, which has not been sent. */
  readonly waiting: boolean;
  /** Whether the client left before it had the whole response. */
  readonly gone: boolean;
  /** Aborts when the client leaves. */
  readonly signal: AbortSignal;
  /** While this is set, the client's leaving does not abort `signal`. */
  isShielded: boolean;
  /** Set by the reader that has taken the last byte of the content. */
  drained: boolean;
  /** Aborts `signal`, although the client is still there. */
  abort(reason: unknown): void;
  /** Like listening to `signal`, which is slow to make. */
  whenGone(listener: () => void): void;
  connection(): Connection;
  /** The content. A client that waits for `100 Continue` is sent it now. */
  open(): Readable;
  /** A Fetch host's own stream, which costs far less than `open`, unless that has been called. */
  openWeb?(): WebReader | undefined;
}
