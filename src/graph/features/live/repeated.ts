import { Readable } from "node:stream";
import type { Connection, Inbound } from "../../../http/inbound.ts";

/** A watcher's request, as one of its later walks sees it. Each has a signal of its own, so that none outlives its walk. */
export class RepeatedInbound implements Inbound {
  readonly method: string;
  url: string;
  mount: string;
  readonly httpVersion: string;
  readonly headers: Inbound["headers"];
  readonly headerLines: Inbound["headerLines"];
  readonly raw: Inbound["raw"];
  readonly env: unknown;
  readonly handshake = undefined;
  readonly length = 0;
  readonly waiting = false;
  gone = false;
  drained = false;
  isShielded = false;
  readonly #first: Inbound;
  #aborter: AbortController | undefined;

  constructor(first: Inbound) {
    this.method = first.method;
    this.url = first.url;
    this.mount = first.mount;
    this.httpVersion = first.httpVersion;
    this.headers = first.headers;
    this.headerLines = first.headerLines;
    this.raw = first.raw;
    this.env = first.env;
    this.#first = first;
  }

  get signal(): AbortSignal {
    this.#aborter ??= new AbortController();
    return this.#aborter.signal;
  }

  abort(reason: unknown): void {
    this.#aborter ??= new AbortController();
    this.#aborter.abort(reason);
  }

  leave(): void {
    this.gone = true;
    this.abort(undefined);
  }

  whenGone(listener: () => void): void {
    if (this.gone) listener();
    else this.signal.addEventListener("abort", () => this.gone && listener());
  }

  connection(): Connection {
    return this.#first.connection();
  }

  open(): Readable {
    return Readable.from([]);
  }
}
