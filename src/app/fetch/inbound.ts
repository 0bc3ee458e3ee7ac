import type { IncomingHttpHeaders } from "node:http";
import { Readable } from "node:stream";
import type { ReadableStream as NodeReadableStream } from "node:stream/web";
import { inThisContext } from "../../base/async-context.ts";
import { ignore } from "../../base/eventual.ts";
import type { Connection, Inbound, WebReader } from "../../http/inbound.ts";
import { remoteOf } from "./addresses.ts";
import { mayReadWhole, wholeReader } from "./whole-body.ts";

function recordOf(headers: Headers & { toJSON?(): IncomingHttpHeaders }): IncomingHttpHeaders {
  // Bun has this, and it is much the quickest way there.
  if (headers.toJSON !== undefined) return headers.toJSON();
  const record: IncomingHttpHeaders = {};
  for (const [name, value] of headers) record[name] = value;
  return record;
}

/** A standard Request. What costs to make waits until it is needed. */
export class FetchInbound implements Inbound {
  readonly raw: Request;
  readonly env: unknown;
  readonly method: string;
  url: string;
  mount = "";
  readonly httpVersion = "1.1";
  readonly headers: IncomingHttpHeaders;
  readonly headerLines = undefined;
  readonly handshake = undefined;
  readonly length: number | undefined;
  readonly waiting = false;
  drained = false;
  readonly #isWhole: boolean;
  isShielded = false;
  #hasLeft = false;
  #isReleased = false;
  #listeners: (() => void)[] | undefined;
  #onAbort: (() => void) | undefined;
  #aborter: AbortController | undefined;
  #body: Readable | undefined;
  #reader: WebReader | undefined;

  constructor(request: Request, env: unknown) {
    const { url, method } = request;
    // A Request's URL is absolute, and in normal form.
    const hostStart = url.indexOf("//") + 2;
    const pathStart = url.indexOf("/", hostStart);
    const fragment = url.indexOf("#", pathStart);
    const headers = recordOf(request.headers);
    headers.host ??= url.slice(hostStart, pathStart);
    const declared = headers["content-length"];
    const length = declared !== undefined && /^\d+$/.test(declared) ? Number(declared) : undefined;
    const isRead = method === "GET" || method === "HEAD";
    this.#isWhole = !isRead && headers["transfer-encoding"] === undefined && mayReadWhole(request, env, length);
    this.raw = request;
    this.env = env;
    this.method = method;
    this.url = fragment === -1 ? url.slice(pathStart) : url.slice(pathStart, fragment);
    this.headers = headers;
    this.length = isRead || (!this.#isWhole && request.body === null) ? 0 : length;
  }

  /** The client has left, or has stopped reading. */
  leave(): void {
    this.#hasLeft = true;
    for (const listener of this.#listeners?.splice(0) ?? []) listener();
  }

  /** The exchange is over. A request body that was started on is let go, and any other is left to the host. */
  release(): void {
    this.#isReleased = true;
    if (this.#onAbort !== undefined) this.raw.signal.removeEventListener("abort", this.#onAbort);
    this.#letGoOfBody();
  }

  #letGoOfBody(): void {
    this.#body?.destroy();
    if (!this.drained) this.#reader?.cancel().catch(ignore);
  }

  /** Some hosts abort a Request's signal when its response has been sent. */
  get gone(): boolean {
    return this.#hasLeft || (!this.#isReleased && this.raw.signal.aborted);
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
    if (this.gone) listener();
    if (this.gone || this.#isReleased) return;
    if (this.#listeners === undefined) {
      this.#listeners = [];
      this.#onAbort = () => this.leave();
      this.raw.signal.addEventListener("abort", this.#onAbort);
    }
    this.#listeners.push(listener);
  }

  connection(): Connection {
    const secure = this.raw.url.startsWith("https:");
    return {
      secure,
      host: this.headers.host,
      ...remoteOf(this.raw, this.env),
      localAddress: undefined,
      localPort: undefined,
    };
  }

  #unread(): Request {
    if (this.raw.bodyUsed) throw new TypeError("The Request's body was already read. Give app.fetch a clone.");
    return this.raw;
  }

  open(): Readable {
    if (this.#body === undefined) {
      this.#body = Readable.fromWeb(this.#unread().body as NodeReadableStream).on("error", ignore);
      this.whenGone(() => this.#letGoOfBody());
    }
    return this.#body;
  }

  openWeb(): WebReader | undefined {
    if (this.#body !== undefined) return undefined;
    const request = this.#unread();
    this.#reader = this.#isWhole ? wholeReader(request) : (request.body as ReadableStream<Uint8Array>).getReader();
    return this.#reader;
  }
}
