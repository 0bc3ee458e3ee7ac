import type { IncomingHttpHeaders } from "node:http";
import { Readable } from "node:stream";
import type { ReadableStream as NodeReadableStream } from "node:stream/web";
import { inThisContext } from "../base/async-context.ts";
import { ignore } from "../base/eventual.ts";
import { startTimer } from "../base/timers.ts";
import { isStreamed, type StreamedBody } from "../content/response/sources.ts";
import type { Walk } from "../graph/walk/walk.ts";
import { HeaderReader } from "../http/headers.ts";
import type { Connection, Inbound } from "../http/inbound.ts";
import { reasonPhrase } from "../http/problems.ts";
import type { Service } from "./service.ts";

class FetchInbound implements Inbound {
  readonly raw: Request;
  readonly method: string;
  url: string;
  mount = "";
  readonly httpVersion = "1.1";
  readonly headers: IncomingHttpHeaders;
  readonly headerLines = undefined;
  readonly length: number | undefined;
  readonly waiting = false;
  drained = false;
  readonly #target: URL;
  readonly #aborter = new AbortController();
  #content: Readable | undefined;

  constructor(request: Request) {
    this.raw = request;
    this.method = request.method;
    this.#target = new URL(request.url);
    this.url = this.#target.pathname + this.#target.search;
    this.headers = { host: this.#target.host, ...Object.fromEntries(request.headers) };
    const declared = this.headers["content-length"] ?? "";
    this.length = request.body === null ? 0 : /^\d+$/.test(declared) ? Number(declared) : undefined;
    if (request.signal.aborted) this.leave();
    else request.signal.addEventListener("abort", this.leave);
  }

  readonly leave = inThisContext((): void => {
    this.#aborter.abort();
    this.#content?.destroy();
  });

  /** The exchange is over. Content that was started on is let go, and other content is left to the host. */
  release(): void {
    this.raw.signal.removeEventListener("abort", this.leave);
    this.#content?.destroy();
  }

  get gone(): boolean {
    return this.signal.aborted;
  }

  get signal(): AbortSignal {
    return this.#aborter.signal;
  }

  whenGone(listener: () => void): void {
    if (this.gone) listener();
    else this.signal.addEventListener("abort", listener);
  }

  connection(): Connection {
    const unknown = { remoteAddress: undefined, remotePort: undefined, localAddress: undefined, localPort: undefined };
    return { secure: this.#target.protocol === "https:", host: this.headers.host, ...unknown };
  }

  open(): Readable {
    if (this.#content === undefined) {
      if (this.raw.bodyUsed) throw new TypeError("The Request's body was already read. Give app.fetch a clone.");
      this.#content = Readable.fromWeb(this.raw.body as NodeReadableStream).on("error", ignore);
      if (this.gone) this.#content.destroy();
    }
    return this.#content;
  }
}

/** Reads the source only as the Response's body is read. One that nobody reads is closed after `limits.stall`. */
function streamOf(
  source: StreamedBody,
  walk: Walk,
  inbound: FetchInbound,
  end: (bytes: number) => void,
): ReadableStream {
  const chunks = source.read()[Symbol.asyncIterator]();
  let bytes = 0;
  let isOver = false;
  let timer: NodeJS.Timeout | undefined;
  const watch = (): void => {
    timer = startTimer(inbound.leave, walk.plan.limits.stall).unref();
  };
  const finish = inThisContext((): void => {
    if (isOver) return;
    isOver = true;
    clearTimeout(timer);
    chunks.return?.().catch(ignore);
    end(bytes);
  });
  const read = inThisContext(() => chunks.next());
  return new ReadableStream(
    {
      start(controller) {
        const abort = (): void => {
          controller.error(inbound.signal.reason);
          finish();
        };
        watch();
        inbound.whenGone(abort);
      },
      async pull(controller) {
        clearTimeout(timer);
        try {
          const next = await read();
          if (isOver) return;
          if (next.done) {
            controller.close();
            finish();
            return;
          }
          bytes += next.value.length;
          watch();
          controller.enqueue(next.value);
        } catch (error) {
          if (isOver) return;
          walk.report(error);
          controller.error(new Error("The response was cut off."));
          finish();
        }
      },
      cancel: inbound.leave,
    },
    { highWaterMark: 0 },
  );
}

/** What `fetch` takes, though a path alone will do. */
export type Fetchable = Request | URL | string;

function requestOf(input: Fetchable, init: RequestInit | undefined): Request {
  // Some Fetch hosts pass an environment of their own as the second argument.
  if (typeof input !== "string" && !(input instanceof URL)) return input;
  return new Request(typeof input === "string" && input.startsWith("/") ? `http://localhost${input}` : input, init);
}

/** Serves one request with no socket. With `traced`, the walk keeps its steps even if nobody listens. */
export async function serveFetch(
  service: Service,
  input: Fetchable,
  init: RequestInit | undefined,
  traced: boolean,
): Promise<{ response: Response; walk: Walk }> {
  const began = performance.now();
  const inbound = new FetchInbound(requestOf(input, init));
  const walk = service.begin(inbound, false) as Walk;
  if (traced) service.trace(walk);
  await service.answer(walk);
  const end = (bytes: number): void => {
    inbound.release();
    service.end(walk, began, bytes);
  };
  const { body, status, responseHeaders, size = 0 } = walk;
  const statusText = walk.ctx.response.statusText ?? reasonPhrase(status);
  const head = { status, statusText, headers: [...new HeaderReader(responseHeaders)] };
  if (body !== undefined && isStreamed(body))
    return { response: new Response(streamOf(body, walk, inbound, end), head), walk };
  const response = new Response(body, head);
  end(body === undefined ? 0 : size);
  return { response, walk };
}
